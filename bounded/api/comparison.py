"""Compares goals and logics on specifications, for each value of their parameters."""

import contextlib
import functools
import json
import os
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from attrs import define, evolve, field

from bounded.api.batch import run_batch
from bounded.api.exporting import extension_of
from bounded.api.options import limits_of, method_of
from bounded.api.reading import reading_of
from bounded.api.rows import Entry, Row, columns_of, readings_under
from bounded.api.sweeps import Sweep, combinations, sweep_from
from bounded.base.errors import InputError, choose, did_you_mean, require_type
from bounded.base.files import AnyPath, ensure_writable, read_bytes, source_name, write_atomically
from bounded.base.limits import deep_recursion
from bounded.certificates.writing import certificate_text
from bounded.formats.loading import Reading, named_format, parameters_in
from bounded.formats.native.writer import spec_text
from bounded.reports.words import STOPS
from bounded.runtime.limits import INTERRUPT, Stopped
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import PLAYERS
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec
from solver_backends import DEFAULT

TABLES = ("both", "rows", "goals")
_EXTENSIONS = (".tex", ".svg", ".html", ".csv", ".json")

Names = str | Iterable[str] | None


class Subject(NamedTuple):
    """A specification to compare: the path of a file, or a way to get an object."""

    name: str
    origin: str | Callable[[], Spec]
    reading: Reading


@define
class Comparison:
    """Holds what is finished, so that Ctrl-C loses nothing of it."""

    pattern: Entry  # all but the specification
    sweep: Sweep
    logics: Sequence[str]
    jobs: int | None
    scheduler: str | None
    certificates: AnyPath | None
    outputs: Sequence[AnyPath]
    table: str
    warnings: list[str] = field(factory=list)
    _plan: list[Entry | Row] = field(factory=list)  # a row stands for a specification that could not be read
    _finished: list[tuple[int, Row]] = field(factory=list)

    @staticmethod
    def of(
        sweep: Sweep, *, goals: Names, logics: Names, player: str | None, timeout: float | None,
        max_memory: int | str | None, jobs: int | None, scheduler: str | None, certificates: AnyPath | None,
        outputs: Sequence[AnyPath], table: str, **method: Any,
    ) -> "Comparison":  # fmt: skip
        memory, named = limits_of(timeout, max_memory, jobs, 0).memory, _names("goals", goals)
        side, how = (
            choose("player", player or "system", PLAYERS),
            method_of(**method, certify=bool(certificates), shortens=False),
        )
        pattern = Entry("", b"", Reading(), columns_of(named), side, how, timeout, memory, bool(named))
        if logics is not None and not _names("logics", logics):
            raise InputError("give either --logic, or --logics with at least one of ltl, rltl and tolerant")
        settings = jobs, scheduler, certificates, outputs, choose("table", table, TABLES)
        return Comparison(pattern, sweep, _names("logics", logics), *settings)

    def plan(self, subjects: Sequence[Subject], protected: Sequence[AnyPath]) -> None:
        """All that can be known to go wrong before any work. No output may overwrite a `protected` file."""
        if self.logics:  # a mistake in the options is not one of each file
            if subjects[0].reading.logic:
                raise InputError("give either --logic, or --logics with at least one of ltl, rltl and tolerant")
            readings_under(self.logics, subjects[0].reading)
        read = [self._read(subject) for subject in subjects]
        known = {name for each in read if not isinstance(each, Row) for name in each[1]}
        # A single value that no file takes is a mistake, which each file then reports.
        strays = [name for name, values in self.sweep.items() if name not in known and len(values) == 1]
        for name in self.sweep.keys() - known - set(strays):
            self.warnings.append(f"warning: no file has the parameter '{name}'{did_you_mean(name, sorted(known))}")
        for each in read:
            self._plan += [each] if isinstance(each, Row) else self._entries(each[0], [*each[1], *strays])
        for path in self.outputs:
            extension_of(path, _EXTENSIONS)
            ensure_writable(path, *protected)
        if self.certificates:
            from bounded.certificates.proof_export import make_folder

            ensure_writable(make_folder(self.certificates) / "certificate.json")

    def _read(self, subject: Subject) -> tuple[Entry, list[str]] | Row:
        """With the names of its parameters. Each has the whole time, as its rows will."""
        limits = limits_of(self.pattern.timeout, self.pattern.memory, None, time.monotonic())
        try:
            return limits.run(functools.partial(self._entry, subject))
        except InputError as error:
            if not isinstance(subject.origin, str):
                raise
            return Row(subject.name, error=str(error))
        except Stopped as stop:
            if stop.reason == INTERRUPT:
                raise KeyboardInterrupt from None
            return Row(subject.name, error=f"{subject.name}: {STOPS[stop.reason]} before it was read")

    def _entry(self, subject: Subject) -> tuple[Entry, list[str]]:
        entry = evolve(self.pattern, name=subject.name, reading=subject.reading, params=subject.reading.params)
        if isinstance(subject.origin, str):
            content = read_bytes(subject.origin)
        else:
            spec = subject.origin()
            entry = evolve(entry, params=dict(spec.parameters) if isinstance(spec, BooleanPlant) else {})
            is_changed = self.logics or evolve(subject.reading, memory=None) != Reading()
            if not is_changed and not (self.sweep and isinstance(spec, Plant)):
                return evolve(entry, content=spec), []
            text, kind = _as_text(spec)
            content, entry = text.encode(), evolve(entry, reading=evolve(subject.reading, format=kind))
        names = parameters_in(content, entry.name, entry.reading) if self.sweep else []
        return evolve(entry, content=content), names

    def _entries(self, entry: Entry, names: Sequence[str]) -> Iterator[Entry]:
        for params in combinations(self.sweep, names):
            reading = evolve(entry.reading, params={**entry.reading.params, **params})
            readings = readings_under(self.logics, reading) if self.logics else ()
            yield evolve(entry, reading=reading, readings=readings, params={**entry.params, **params})

    def run(self, progress: Callable[[Row, int, int], None]) -> None:
        """`progress` gets each row, with the place of its specification and their number."""
        entries = [(place, each) for place, each in enumerate(self._plan) if isinstance(each, Entry)]
        self._finished += ((place, each) for place, each in enumerate(self._plan) if isinstance(each, Row))
        stems = self._stems([entry for _, entry in entries])
        with contextlib.closing(run_batch([entry for _, entry in entries], self.jobs, self.scheduler)) as batch:
            for index, row in batch:
                if self.certificates and row.certificate:
                    name = ".".join(
                        filter(None, [stems[index], row.logic if self.logics else None, row.goal, row.prefixes])
                    )
                    write_atomically(Path(self.certificates, f"{name}.json"), certificate_text(row.certificate))
                self._finished.append((entries[index][0], row := evolve(row, certificate=None)))
                progress(row, index, len(entries))

    def _stems(self, entries: Sequence[Entry]) -> list[str]:
        """Files of one name in several folders must not share their certificates, nor must the values of a sweep."""
        swept = [name for name, values in self.sweep.items() if len(values) > 1]
        parts = (
            [Path(each.name).stem, *(f"{n}={each.params[n]}" for n in swept if n in each.params)] for each in entries
        )
        stems = [re.sub(r"[^\w.=-]", "_", ".".join(each)) for each in parts]
        counts = Counter(stem.lower() for stem in stems)
        return [stem if counts[stem.lower()] == 1 else f"{stem}.{place}" for place, stem in enumerate(stems, 1)]

    @property
    def rows(self) -> list[Row]:
        return [row for _, row in sorted(self._finished, key=lambda pair: pair[0])]

    def write(self) -> None:
        from bounded.reports import comparison

        rows = self.rows
        writers: dict[str, Callable[[], str]] = {
            ".tex": lambda: comparison.as_latex(rows, self.table),
            ".svg": lambda: comparison.as_svg(rows),
            ".html": lambda: comparison.as_html(rows),
            ".csv": lambda: comparison.as_csv(rows),
            ".json": lambda: json.dumps({"rows": [row.to_json() for row in rows]}) + "\n",
        }
        for path in self.outputs:
            write_atomically(path, writers[Path(path).suffix.lower()]())


def _names(what: str, given: Names) -> list[str]:
    require_type(what, given, Iterable | None, "a text or a list of names")
    listed = [given] if isinstance(given, str) else list(given or ())
    for name in listed:
        require_type(f"each of the {what}", name, str, "a str")
    return re.findall(r"[^\s,;]+", ",".join(listed))


def _as_text(spec: Spec) -> tuple[str, str]:
    """For reading it anew in another way, with its format."""
    if not isinstance(spec, Plant):
        return spec_text(spec), "rltl"
    if spec.model.written is None:
        raise InputError(f"{spec.source} cannot be read anew with other options; give its path")
    text, kinds = spec.model.written
    return text, kinds[0]


@deep_recursion()
def compare(
    specs: Spec | AnyPath | Iterable[Spec | AnyPath] | Mapping[str, Spec | AnyPath],
    *,
    goals: Names = None,
    logics: Names = None,
    params: Mapping[str, int | str | Iterable[int]] | None = None,
    player: str = "system",
    solver: str = DEFAULT,
    max_states: int | None = None,
    translator: str = "builtin",
    allow_broken: bool = False,
    timeout: float | None = None,
    max_memory: int | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    certificates: AnyPath | None = None,
    output: AnyPath | Iterable[AnyPath] = (),
    table: str = "both",
    progress: Callable[[Row], None] | None = None,
    format: str | None = None,
    logic: str | None = None,
    semantics: str | None = None,
    initial: str | Sequence[str] | None = None,
    initial_all: bool = False,
    system_player: int | None = None,
    hard: str | Sequence[str] = (),
    up_to: str | None = None,
) -> list[Row]:
    """The rows of `bounded compare`, whose options the keywords are. `specs` has paths or loaded specifications; a
    dictionary names them. A parameter may have several values. `timeout` applies to each row, and `progress` gets each
    as it is finished. A file that cannot be read gives a row with the status "error"."""
    require_type("specs", specs, Spec | os.PathLike | Iterable, "specifications or paths")
    require_type("output", output, os.PathLike | Iterable, "a path or a list of them")
    require_type("certificates", certificates, str | os.PathLike | None, "the path of a folder")
    require_type("scheduler", scheduler, str | None, "an address")
    require_type("progress", progress, Callable | None, "a function")
    comparison = Comparison.of(
        sweep_from({} if params is None else params), goals=goals, logics=logics, player=player, timeout=timeout,
        max_memory=max_memory, jobs=jobs, scheduler=scheduler, certificates=certificates, table=table,
        outputs=[output] if isinstance(output, str | os.PathLike) else list(output),
        solver=solver, max_states=max_states, translator=translator, allow_broken=allow_broken,
    )  # fmt: skip
    reading = reading_of(format, logic, semantics, None, initial, initial_all, system_player, hard, up_to)
    reading = evolve(reading, hard=tuple(reading.hard), memory=comparison.pattern.memory)
    subjects = list(_subjects(specs, reading))
    if subjects:
        comparison.plan(subjects, [each.origin for each in subjects if isinstance(each.origin, str)])
    comparison.run(lambda row, *_: progress(row) if progress else None)
    comparison.write()
    return comparison.rows


def _subjects(specs: Any, reading: Reading) -> Iterator[Subject]:
    """Objects that nothing else would tell apart get numbers."""
    listed = [specs] if isinstance(specs, Spec | str | os.PathLike) else specs
    seen: Counter[str] = Counter()
    for name, given in listed.items() if isinstance(listed, Mapping) else ((None, each) for each in listed):
        require_type("a specification", given, Spec | str | os.PathLike, "a path, or what bounded.load gives")
        require_type("the name of a specification", name, str | None, "a str")
        if not isinstance(given, Spec):
            content = evolve(reading, format=reading.format or named_format(source_name(given))) if name else reading
            yield Subject(name or source_name(given), os.fspath(given), content)
            continue
        seen[key := f"{name or given.source} {given.parameters if isinstance(given, BooleanPlant) else ''}"] += 1
        numbered = (name or given.source) + f" ({seen[key]})" * (seen[key] > 1)
        yield Subject(numbered, functools.partial(lambda spec: spec, given), reading)
