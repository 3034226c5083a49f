"""TLSF 1.1, basic and full."""
