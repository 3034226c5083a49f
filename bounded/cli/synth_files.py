"""The files that `bounded synth` writes, checked before the search and written after it."""

import os
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field

from bounded.base.errors import InputError
from bounded.base.files import ensure_writable, write_together

if TYPE_CHECKING:
    from bounded.api.controllers import Controllers
    from bounded.api.exporting import Export
    from bounded.api.results import Result
    from bounded.runtime.limits import Limits
    from bounded.search.job import Job
    from bounded.specs.spec import Spec

_SHARE_FOR_EXPORTS, _MOST_FOR_EXPORTS = 0.1, 10.0  # of the time limit; seconds
_GRACE = 1.0  # seconds past the time limit in which a machine that was found is still written


def check_outputs(spec: "Spec", paths: Sequence[str], given: dict[str, Any]) -> None:
    machines = [*given["outputs"], *filter(None, [given["counter_strategy"]])]
    if given["circuit"]:
        from bounded.api.exporting import has_circuits

        if given["as_json"] or not has_circuits(spec):
            hint = "; --hide-status stands for --hoa" * given["hide_status"]
            raise InputError(f"--aiger and --hoa are for plants and signals, and do not go with --json{hint}")
    if given["certificate"]:
        ensure_writable(given["certificate"], *paths)
        if os.path.realpath(given["certificate"]) in map(os.path.realpath, machines):
            raise InputError(f"cannot write both the certificate and the machine to {given['certificate']}")
    for path in machines:
        from bounded.api.exporting import ensure_exportable

        ensure_exportable(spec, path, *paths)
    if given["export"]:
        from bounded.certificates.proof_export import make_folder

        ensure_writable(make_folder(given["export"]) / "clauses.cnf")


def are_wanted(given: dict[str, Any]) -> bool:
    return any(given[option] for option in ("outputs", "certificate", "export", "counter_strategy"))


def has_netlist(given: dict[str, Any]) -> bool:
    return (
        any(Path(path).suffix.lower() in (".aag", ".aig", ".v") for path in given["outputs"])
        or given["circuit"] == ".aag"
    )


def leaving_time(limits: "Limits", given: dict[str, Any]) -> "Limits":
    """The limits of the search, which must not use up the time of the exports."""
    if not (given["timeout"] and (are_wanted(given) or given["circuit"])):
        return limits
    return evolve(limits, reserve=min(given["timeout"] * _SHARE_FOR_EXPORTS, _MOST_FOR_EXPORTS))


@define
class Delivery:
    written: list[str] = field(factory=list)
    circuit: bytes = b""  # for standard output
    complaints: list[str] = field(factory=list)
    stopped: str | None = None
    size: dict[str, int] | None = None  # of the netlist, if one was written


def deliver(job: "Job", result: "Result", limits: "Limits", given: dict[str, Any]) -> Delivery:
    """Each file is made within the limits, and then written whole."""
    delivery = Delivery()
    if not are_wanted(given) and not given["circuit"]:
        return delivery
    from bounded.reports.words import STOPS
    from bounded.runtime.limits import Stopped

    halfway = None if limits.deadline is None else (time.monotonic() + limits.deadline) / 2
    limits, exports = limits.shifted(_GRACE), _Exports(job, result, given, halfway)
    planned = exports.planned()
    missing = [path for path in given["outputs"] if path not in planned]
    if missing:
        delivery.complaints.append(f"There is no machine, so {', '.join(missing)} was not written.")
    if given["counter_strategy"] and not result.counter_machine:
        delivery.complaints.append(f"{_why_no_counter(result)}, so {given['counter_strategy']} was not written.")
    if given["certificate"] and not result.certificate:
        delivery.complaints.append(f"Nothing was proved in time, so {given['certificate']} was not written.")
    try:
        if given["circuit"] and result.machine:
            delivery.circuit = limits.run(exports.circuit)
        for name, make in list(planned.items()):
            export = limits.run(make)
            write_together(export.files)
            delivery.written.append(export.note)
            del planned[name]
        delivery.size = exports.size()
    except Stopped as stop:
        delivery.stopped = stop.reason
        delivery.complaints.append(
            f"error: {STOPS[stop.reason]}, so {', '.join(planned) or 'the circuit'} was not written"
        )
    return delivery


def _why_no_counter(result: "Result") -> str:
    if result.obstruction in ("conflict", "starvation"):
        return (
            f"The opponent cannot keep the {result.player} from its value: the {result.obstruction} is in what the "
            "goal asks beyond that. There is no counter-strategy"
        )
    if result.exists:
        return "A strategy exists and there is no counter-strategy"
    if result.exists is None:
        return "It is not known whether there is a counter-strategy"
    return "A counter-strategy exists, but no small one was found"


class _Exports:
    def __init__(self, job: "Job", result: "Result", given: dict[str, Any], deadline: float | None) -> None:
        """The deadline is for making circuits smaller."""
        self.job, self.result, self.given, self.deadline = job, result, given, deadline

    @cached_property
    def _controllers(self) -> "Controllers":
        from bounded.api.controllers import Controllers

        assert self.result.machine
        goal, as_gates = self.job.question.goal, self.job.method.minimize == "circuit"
        return Controllers(self.result.machine, self.given["monitor"], self.deadline, goal=goal, as_gates=as_gates)

    def planned(self) -> dict[str, Callable[[], "Export"]]:
        """By path. Those that need no further solving come first."""
        from bounded.api.controllers import Controllers
        from bounded.api.exporting import PICTURES, remarks_on, render

        result, given = self.result, self.given
        planned: dict[str, Callable[[], Export]] = {}
        if given["certificate"] and result.certificate:
            planned[given["certificate"]] = self._certificate
        for path in sorted(given["outputs"], key=lambda path: Path(path).suffix.lower() in PICTURES):
            if result.machine:
                planned[path] = partial(render, self._controllers, path, self._remarks, given["name"])
            elif result.dilemma and Path(path).suffix.lower() in PICTURES:
                planned[path] = partial(self._dilemma, path)
        if (path := given["counter_strategy"]) and (counter := result.counter_machine):
            planned[path] = partial(
                render, Controllers(counter, deadline=self.deadline), path, partial(remarks_on, counter), given["name"]
            )
        if given["export"] and result.certificate:
            planned[given["export"]] = self._proofs
        return planned

    def circuit(self) -> bytes:
        is_alarming = self.result.breaches or self.result.spoils or self.result.nominal is False
        remarks = self._remarks() if is_alarming else []
        return self._controllers.circuit(self.given["circuit"], remarks)

    def size(self) -> dict[str, int] | None:
        return self._controllers.netlist.counts if self.result.machine and has_netlist(self.given) else None

    def _remarks(self) -> list[str]:
        from bounded.api.exporting import remarks_on
        from bounded.cli.synth_text import headline
        from bounded.reports.words import outlook_lines

        result = self.result
        assert result.machine
        best = outlook_lines(self.job.spec, result.player, result.value, beside_machine=True)
        return remarks_on(result.machine, result.grade, best, headline(self.job, result))

    def _certificate(self) -> "Export":
        from bounded.api.exporting import Export
        from bounded.certificates.writing import certificate_text

        path = self.given["certificate"]
        assert self.result.certificate
        return Export({path: certificate_text(self.result.certificate)}, path)

    def _proofs(self) -> "Export":
        from bounded.api.exporting import Export
        from bounded.certificates.proof_export import proof_files

        assert self.result.certificate
        files = proof_files(self.job.spec, self.result.certificate, self.given["export"])
        return Export(files, ", ".join(map(str, files)))

    def _dilemma(self, path: str) -> "Export":
        from bounded.api.drawing import Picture, note_on
        from bounded.api.exporting import Export

        picture = Picture(
            self.job.spec,
            None,
            "dilemma",
            player=self.result.player,
            prefixes=self.result.prefixes,
            goal=self.job.question.goal,
        )
        return Export({path: picture.text_for(path)}, note_on(path))
