"""Public formulas and specifications, beside Spot's ltl2tgba and ltlsynt."""

import json
import re
import statistics
import time

from benchmarks.analysis import spot_python
from benchmarks.bench import BOUNDED, PUBLIC, Bench, measure, row
from bounded.automata.alphabet import Alphabet
from bounded.automata.translator import translate
from bounded.logic.formula import atoms
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show
from bounded.logic.thresholds import thresholds

_MINIMISING = 10  # seconds


def _ready() -> bool:
    if not PUBLIC.exists():
        print("skipped: the public data is missing; set BOUNDED_BENCHMARKS")
    return PUBLIC.exists() and spot_python() is not None


def translation(bench: Bench) -> None:
    """The parity automata of the four thresholds of 142 real formulas, beside ltl2tgba's."""
    if not _ready():
        return
    texts, ours, times = [], [], []
    for line in (PUBLIC / "formulas.txt").read_text().splitlines():
        formula, started = parse_formula(line), time.monotonic()
        alphabet = Alphabet.of_signals(atoms(formula))  # one BDD manager for a problem, as in a synthesis
        ours += [len(translate(threshold, alphabet)) for threshold in thresholds(formula)]
        times.append(time.monotonic() - started)
        texts += map(show, thresholds(formula))
    (listing := bench.folder / "thresholds.ltl").write_text("\n".join(texts) + "\n")
    run = measure("ltl2tgba", "--deterministic", "--parity", "--complete", "--stats=%s", "-F", listing)
    theirs = list(map(int, run.output.split()))
    row("", "seconds", "states", "median", "largest")
    for name, seconds, sizes in (("ours", sum(times), ours), ("Spot", run.seconds, theirs)):
        row(name, seconds, sum(sizes), statistics.median(sizes), max(sizes))
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    print(f"{sum(t < 5 for t in times)} of {len(times)} formulas within 5 s, the slowest in {max(times):.2f} s")
    print(f"ours over Spot's: geometric mean {statistics.geometric_mean(ratios):.2f}; ", end="")
    print(f"{sum(r < 1 for r in ratios)} smaller, {ratios.count(1)} equal, {sum(r > 1 for r in ratios)} larger")


def tlsf(bench: Bench) -> None:
    """The TLSF files that ltlsynt solves in 5 s: our verdict within 60 s and 4 GB, and our size after 10 s."""
    if not _ready():
        return
    row("file", "ltlsynt s", "verdict s", "its states", "ours", "status")
    times, ratios, minimal, total, realizable = [], [], 0, 0, 0
    for entry in map(json.loads, (PUBLIC / "tlsf/ltl.jsonl").read_text().splitlines()):
        spelling = {name: name.lower() for name in entry["ins"] + entry["outs"]}
        formula = show(parse_formula(entry["formula"], spelling))
        (path := bench.folder / "formula.ltl").write_text(
            re.sub(r"\w+", lambda word, s=spelling: s.get(word[0], word[0]), formula)
        )
        theirs = measure(
            "ltlsynt", "-F", path, *(f"--{side}={','.join(entry[side]).lower()}" for side in ("ins", "outs")), cutoff=5
        )
        if theirs.code not in (0, 1):
            continue
        total, realizable = total + 1, realizable + (theirs.code == 0)
        command = (*BOUNDED, "synth", PUBLIC / f"tlsf/{entry['name']}.tlsf")
        verdict = measure(*command, "--realizability", cutoff=60, megabytes=4096)
        if verdict.code not in (None, 3, theirs.code):
            raise SystemExit(f"ltlsynt disagrees on {entry['name']}")
        times += [verdict.seconds] * (verdict.code == theirs.code)
        its_states, result = None, {"states": None, "status": "none" if verdict.code == 1 else "unknown"}
        if verdict.code == 0:
            its_states = int(re.findall(r"States: (\d+)", theirs.output)[0])
            result = json.loads(measure(*command, "--json", "--timeout", max(_MINIMISING, 2 * verdict.seconds)).output)
            ratios += [result["states"] / its_states] if result["states"] else []
            minimal += result["status"] == "minimal"
            if result["status"] == "minimal" and result["states"] > its_states:
                raise SystemExit(f"ltlsynt has a smaller machine for {entry['name']}")
        row(entry["name"], theirs.seconds, verdict.seconds, its_states, result["states"], result["status"])
    print(f"ltlsynt solves {total}; we decide {len(times)} within 60 s and {sum(t <= 5 for t in times)} within 5 s")
    print(f"{minimal} of {realizable} machines proved minimal; our states over its states: ", end="")
    print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, {sum(r > 1 for r in ratios)} larger")
