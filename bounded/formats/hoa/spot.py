"""Spot's `ltl2tgba` as a translator, for those who have it."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable

from bounded.automata.alphabet import Alphabet
from bounded.automata.automaton import Automaton
from bounded.base.errors import InputError
from bounded.formats.hoa.automata import Hoa
from bounded.logic.bounds import require_short, unfolded
from bounded.logic.formula import Formula, atom, atoms, replace_atoms
from bounded.logic.printer import show, written_size
from bounded.runtime.effort import SLICE, spend
from bounded.runtime.processes import die_with_parent_hook

_LONGEST = 5_000_000


def spot_translator() -> Callable[[Formula, Alphabet], Automaton]:
    program = shutil.which("ltl2tgba")
    if program is None:
        raise InputError(
            "--translator spot needs Spot's ltl2tgba on the PATH; install it with: conda install -c conda-forge spot"
        )

    def translate(formula: Formula, alphabet: Alphabet) -> Automaton:
        require_short(formula)
        if written_size(formula := unfolded(formula)) > _LONGEST:
            raise InputError("a threshold is too long to write out for Spot; use the built-in translator")
        names = {f"p{index}": name for index, name in enumerate(atoms(formula))}
        text = show(replace_atoms(formula, {name: atom(short) for short, name in names.items()}))
        hoa = Hoa(_run([program, "--deterministic", "--parity", "--complete", "--file=-"], text), "<ltl2tgba>")
        hoa.body(
            alphabet.manager, [alphabet.atoms.get(names[short], alphabet.manager.false) for short in hoa.propositions]
        )
        return hoa.parity_automaton()

    return translate


def _run(command: list[str], text: str) -> str:
    """Waits in slices, so that other techniques go on and an interrupt ends the program."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as answer:
        given.write(text.encode() + b"\n")
        given.seek(0)
        with subprocess.Popen(
            command, stdin=given, stdout=answer, stderr=answer, preexec_fn=die_with_parent_hook()
        ) as process:
            try:
                while process.returncode is None:
                    try:
                        process.wait(0.02)
                    except subprocess.TimeoutExpired:
                        spend(SLICE)
            finally:
                process.kill()
        answer.seek(0)
        output = answer.read().decode(errors="replace")
    if process.returncode:
        raise InputError(f"ltl2tgba failed: {' '.join(output.split())[:300]}")
    return output
