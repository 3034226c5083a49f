"""Specifications over signals with finite margins."""

# After a knock, `cutting` is off until `fit`, which may be set in two steps at most.
SIGNALS = """logic: tolerant
inputs: knock
outputs: fit, cutting
hard: G (fit -> X G (fit -> X G !fit))
hard: G (knock -> (!cutting W fit))
assume: G !knock
guarantee: G cutting
"""
