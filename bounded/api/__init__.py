"""What users do with a specification. These functions neither print nor exit."""
