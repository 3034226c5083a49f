"""The circuits for the competition's instances with a known size, beside ltlsynt's."""

import csv
import re
import shutil
import statistics
from typing import NamedTuple

from benchmarks.bench import BOUNDED, PUBLIC, Bench, Run, measure, row
from benchmarks.deciding import Instance, ltlsynt_on

_SECONDS, _MEGABYTES = 20, 4096
_STARTING = 1  # seconds of those, for the interpreter and for writing
_MODES = {"states": [], "circuit": ["--minimize", "circuit"]}


class Sizes(NamedTuple):
    known: int
    found: dict[str, int | None]  # by mode, and for ltlsynt
    checking: float  # the longest, in seconds


def instances() -> list[tuple[Instance, int]]:
    with open(PUBLIC / "competition/index.tsv", newline="") as file:
        return [
            (Instance(PUBLIC / "competition" / e["file"], re.findall(r"\w+=\w+", e["params"]), e["status"]), int(size))
            for e in csv.DictReader(file, delimiter="\t")
            if (size := e["smallest_circuit"]) != "-"
        ]


def _size(run: Run) -> int | None:
    header = re.search(r"^aag \d+ \d+ (\d+) \d+ (\d+)", run.output, re.MULTILINE)
    return int(header[1]) + int(header[2]) if header and run.code == 0 else None


def sizes_on(bench: Bench, instance: Instance, known: int) -> Sizes:
    spec = [instance.path, *(word for setting in instance.params for word in ("--param", setting))]
    found, checking = {}, 0.0
    for mode, options in _MODES.items():
        command = *BOUNDED, "synth", *spec, *options, "--aiger", "--jobs", 1, "--timeout", _SECONDS - _STARTING
        run = measure(*command, cutoff=_SECONDS, megabytes=_MEGABYTES)
        found[mode] = _size(run)
        if found[mode] is not None:
            (path := bench.folder / "circuit.aag").write_text(run.output)
            check = measure(*BOUNDED, "check", *spec, path, cutoff=90, megabytes=_MEGABYTES)
            if check.code != 0:
                raise SystemExit(f"the circuit for {instance.name} does not pass the check")
            checking = max(checking, check.seconds)
    theirs = measure(*ltlsynt_on(instance, bench.folder), "--aiger", cutoff=_SECONDS, megabytes=_MEGABYTES)
    found["ltlsynt"] = _size(theirs)
    row(instance.name[-34:], known, *found.values(), checking)
    return Sizes(known, found, checking)


def summarise(results: list[Sizes]) -> None:
    for tool in (*_MODES, "ltlsynt"):
        ratios = [max(size, 1) / each.known for each in results if (size := each.found[tool]) is not None]
        print(f"{tool}: {len(ratios)} of {len(results)} circuits; over the known size ", end="")
        print(f"{statistics.geometric_mean(ratios):.2f} in the geometric mean, and at worst {max(ratios):.1f}")
    print(f"the longest check of one of ours took {max(each.checking for each in results):.1f} s")


def circuits(bench: Bench) -> None:
    """Latches plus gates within 20 s on one core, with each --minimize and beside ltlsynt. Ours are checked."""
    if not PUBLIC.exists() or not shutil.which("ltlsynt"):
        print("skipped: it needs ltlsynt, and the public data in BOUNDED_BENCHMARKS")
        return
    row("instance", "known", *_MODES, "ltlsynt", "check s")
    summarise([sizes_on(bench, *each) for each in instances()])
