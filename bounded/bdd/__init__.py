"""Binary decision diagrams: the manager, its operations, bit vectors, and sifting."""
