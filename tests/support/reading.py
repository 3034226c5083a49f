"""For the tests of the readers: small inputs, and the games that ltlsynt makes of formulas."""

from bounded.formats.loading import Reading, load_file, load_text
from bounded.logic.bounds import unfolded
from bounded.logic.parser import parse_formula
from support import ROOT, output_of, program

FAULTS = ROOT / "tests/faults"

CLEAN = """formula: G safe & G F a
initial: hall
hall: system {safe} -> door, a
door: environment {} -> hall, a
a: environment {a, safe} -> hall
"""
BODY = CLEAN.partition("\n")[2]


def fault(name, **reading):
    return load_file(FAULTS / name, Reading(**reading))


def tlsf(guarantee, definitions="", semantics="Mealy", target="Mealy", outputs="o; p;", more="", **reading):
    text = (
        f"INFO {{ SEMANTICS: {semantics} TARGET: {target} }} GLOBAL {{ DEFINITIONS {{ {definitions} }} }} "
        f"MAIN {{ INPUTS {{ a; b; }} OUTPUTS {{ {outputs} }} {more} GUARANTEE {{ {guarantee} }} }}"
    )
    return load_text(text, "<text>", Reading(**reading))


def means(spec, formula):
    return unfolded(spec.objective.formula) is unfolded(parse_formula(formula))


FORMULAS = [
    "G (a <-> X !b)",
    "G (a <-> b)",
    "G (X a <-> b)",
    "G (a <-> X X b)",
    "G F a <-> G F b",
    "F G a <-> G F b",
    "F G a <-> F G b",
    "(G F a <-> G F b) & G (a -> X b)",
    "G (a -> F b) & G (b -> X !b)",
    "(a U b) & G F !b",
    "G F a & G b",
    "(G F a -> G F b) & (F G a -> F G !b)",
    "F a <-> F b",
    "G (a | !a | b)",
]


def ltlsynt(formula, semantics, *options):
    whole = ("--decompose=no", "--polarity=no", "--global-equivalence=no", "--bypass=no")
    arguments = ("-f", formula, "--ins=a", "--outs=b", f"--semantics={semantics}", *whole, *options)
    return output_of(program("ltlsynt"), *arguments, codes=(0, 1))
