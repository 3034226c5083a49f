"""The verdicts on a sample of SYNTCOMP's LTL track, beside ltlsynt's."""

import csv
import re
import shutil
from pathlib import Path
from typing import NamedTuple, cast

import bounded
from benchmarks.bench import BOUNDED, PUBLIC, Bench, measure, row
from benchmarks.cactus import cactus_plot
from bounded.base.limits import deep_recursion
from bounded.logic.formula import atom, replace_atoms
from bounded.logic.printer import show
from bounded.specs.boolean_plant import BooleanPlant

_SECONDS, _MEGABYTES = 10, 4096
_VERDICTS = {0: "realizable", 1: "unrealizable"}


class Instance(NamedTuple):
    path: Path
    params: list[str]
    status: str

    @property
    def values(self) -> dict[str, int]:
        return {name: int(value) for name, value in (setting.split("=") for setting in self.params)}

    @property
    def name(self) -> str:
        return " ".join([self.path.stem, *self.params])


def instances() -> list[Instance]:
    with open(PUBLIC / "competition/index.tsv", newline="") as file:
        return [
            Instance(PUBLIC / "competition" / e["file"], re.findall(r"\w+=\w+", e["params"]), e["status"])
            for e in csv.DictReader(file, delimiter="\t")
        ]


@deep_recursion()
def ltlsynt_on(instance: Instance, folder: Path) -> list[object]:
    """It is given the plain formula, so unlike ours its time leaves out the reading of TLSF."""
    spec = cast(BooleanPlant, bounded.load(instance.path, params=instance.values))
    short = {name: f"s{number}" for number, name in enumerate(spec.order)}
    formula = replace_atoms(spec.objective.formula, {name: atom(new) for name, new in short.items()})
    (path := folder / "formula.ltl").write_text(show(formula) + "\n")
    outputs = ",".join(short[name] for name in spec.outputs)
    return ["ltlsynt", "-F", path, f"--outs={outputs}", f"--semantics={spec.semantics.title()}"]


def deciding(bench: Bench) -> None:
    """270 instances of the competition: the verdict within 10 s on one core, beside ltlsynt, with a cactus plot."""
    if not PUBLIC.exists() or not shutil.which("ltlsynt"):
        print("skipped: it needs ltlsynt, and the public data in BOUNDED_BENCHMARKS")
        return
    row("instance", "bounded s", "ltlsynt s", "verdict", "its index says")
    solved: dict[str, list[float]] = {"bounded": [], "ltlsynt": []}
    alone = dict.fromkeys(solved, 0)
    far_behind = []
    for instance in instances():
        settings = [word for setting in instance.params for word in ("--param", setting)]
        ours = [*BOUNDED, "synth", instance.path, *settings, "--realizability", "--jobs", 1]
        commands = ours, [*ltlsynt_on(instance, bench.folder), "--realizability"]
        runs = [measure(*command, cutoff=_SECONDS, megabytes=_MEGABYTES) for command in commands]
        decided = {tool: run for tool, run in zip(solved, runs) if run.code in _VERDICTS and run.output}
        verdicts = {_VERDICTS[cast(int, run.code)] for run in decided.values()}
        if len(verdicts) > 1:
            raise SystemExit(f"ltlsynt disagrees on {instance.name}")
        for tool, run in decided.items():
            solved[tool].append(run.seconds)
            alone[tool] += len(decided) == 1
        if "ltlsynt" in decided and runs[0].seconds > 10 * runs[1].seconds + 1:
            far_behind.append(instance.name)
        times = (decided[tool].seconds if tool in decided else None for tool in solved)
        row(instance.name[-34:], *times, min(verdicts, default=None), instance.status)
    for tool, times in solved.items():
        print(f"{tool} decides {len(times)}, and {alone[tool]} of them alone")
    print(f"ours over ltlsynt's: {len(solved['bounded']) / len(solved['ltlsynt']):.2f}")
    print(f"ours takes over 10 times its time plus 1 s on: {'; '.join(far_behind) or 'none'}")
    (plot := bench.folder / "deciding.svg").write_text(cactus_plot(solved))
    print(f"The cactus plot is {plot}")
