"""Spot as an oracle."""

import json
import subprocess
from pathlib import Path

from bounded.bdd import operations as bdd
from support import missing, output_of, program


def automaton_hoa(automaton, names, rejecting=False):
    """With `rejecting`, the Büchi automaton of a universal co-Büchi automaton's rejecting runs."""
    top = max((edge.colour for row in automaton.rows for edge in row), default=0) + 1
    acceptance = "f"
    for colour in range(top + 1):
        acceptance = f"Fin({colour}) & ({acceptance})" if colour % 2 else f"Inf({colour}) | ({acceptance})"
    lines = [
        "HOA: v1",
        f"States: {len(automaton)}",
        "Start: 0",
        f"AP: {len(names)} " + " ".join(f'"{name}"' for name in names),
    ]
    lines += [f"Acceptance: {top + 1} {'Inf(1)' if rejecting else acceptance}", "--BODY--"]
    for state, row in enumerate(automaton.rows):
        lines.append(f"State: {state}")
        for guard, colour, target in row:
            label = " | ".join(
                "&".join("!" * (not v) + str(i) for i, v in cube.items()) or "t" for cube in bdd.cover(guard)
            )
            lines.append(f"[{label}] {target} {{{colour}}}")
    return "\n".join([*lines, "--END--", ""])


def spot_python(script, text):
    """Runs a script with Spot's Python bindings, which are installed beside its programs."""
    python = Path(program("ltl2tgba")).resolve().with_name("python")
    if (
        not python.exists()
        or subprocess.run([python, "-c", "import spot"], capture_output=True, check=False).returncode
    ):
        missing("Spot's Python module")
    return output_of(python, "-c", "import json, sys, spot\ngiven = json.load(sys.stdin)\n" + script, text=text)


def inequivalent(pairs):
    """The formulas whose automaton, in HOA, has another language."""
    script = """
for formula, hoa in given:
    ours = spot.automaton(hoa)
    if ours.intersects(spot.translate(f"!({formula})")) or spot.complement(ours).intersects(spot.translate(formula)):
        print(formula)
"""
    return spot_python(script, json.dumps(pairs)).splitlines()


def violated(triples):
    """The formulas that their machine, given as a kind and a file, does not satisfy."""
    script = """
for formula, kind, path in given:
    machine = spot.automaton(path) if kind == "hoa" else spot.aiger_circuit(path).as_automaton()
    if machine.is_empty() or machine.intersects(spot.translate(f"!({formula})", dict=machine.get_dict())):
        print(formula, path)
"""
    return spot_python(script, json.dumps(triples)).splitlines()
