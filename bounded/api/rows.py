"""The rows of `compare`: what each asks, and what it says."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import asdict, evolve, field, fields_dict, frozen

from bounded.api.results import result_of
from bounded.base.errors import InputError, choose
from bounded.base.version import VERSION
from bounded.formats.loading import Reading
from bounded.search.job import Job, Knowledge, Method
from bounded.search.sharing import Answer
from bounded.specs.margins import Margin
from bounded.specs.objective import BROKEN, LTL, RLTL, TOLERANT, Objective
from bounded.specs.question import GOALS, Question, ask
from bounded.specs.spec import Spec

Column = tuple[str | None, str | None]  # a goal and a prefix mode; None is the default of `synth`

_FROM_RESULT = ("goal", "prefixes", "status", "states", "lower_bound", "explicit_states", "value", "summary",
                "obstruction", "margin", "nominal", "exists", "certificate")  # fmt: skip


@frozen
class Row(Mapping[str, Any]):
    """A row of `compare --json`, whose fields are both attributes and keys."""

    spec: str
    vertices: int | None = None
    goal: str | None = None
    prefixes: str | None = None
    status: str = "error"
    states: int | None = None
    lower_bound: int | None = None
    explicit_states: int | None = None
    value: dict[str, str] | None = None
    summary: dict[str, list[str]] | None = None
    obstruction: str | None = None
    solver: str | None = None
    version: str = VERSION
    seconds: float | None = None
    logic: str | None = None
    margin: dict[str, Margin] | None = None
    nominal: bool | None = None
    params: dict[str, int] = field(factory=dict)
    cpu_seconds: float | None = None  # None if a limit ended the row
    game_nodes: int | None = None  # where the game was listed
    game_bits: int | None = None  # of a position, where it was built symbolically
    automata_states: int | None = None  # of the thresholds if the game was listed, and else of their parts
    exists: bool | None = None  # whether any machine does, which may be known before one is found
    error: str | None = None
    stopped: str | None = None  # why the search for this row ended early
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        data = asdict(self, recurse=False)
        del data["certificate"]
        return {key: value for key, value in data.items() if value is not None or key not in ("error", "stopped")}

    def __getitem__(self, key: str) -> Any:
        if key == "certificate" or key not in fields_dict(Row):
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.to_json())

    def __len__(self) -> int:
        return len(self.to_json())


@frozen
class Entry:
    """One specification of a batch, with its content, since the machine that runs it may not see the file."""

    name: str
    content: bytes | Spec
    reading: Reading
    columns: tuple[Column, ...]
    player: str
    method: Method
    timeout: float | None  # for each row
    memory: int | None  # for all processes together
    goals_were_named: bool = False  # then one that this specification does not have is an error, and else left out
    readings: tuple[Reading, ...] = ()  # one for each logic, in place of `reading`
    params: Mapping[str, int] = field(factory=dict)  # as its rows show them
    answers: tuple[Answer, ...] = ()  # of the rows that are done


def columns_of(goals: Sequence[str] | None) -> tuple[Column, ...]:
    """From names such as `strong` or `adaptive/own`; weaker questions come first."""
    if goals and any(name.lower().partition("/")[0] == "default" for name in goals):
        if len(goals) > 1:
            raise InputError("the goal 'default' stands alone")
        prefixes = goals[0].partition("/")[2]
        return ((None, choose("prefix mode", prefixes, ("own", "all")) if prefixes else None),)
    wanted = set()
    for name in goals or GOALS:
        goal, _, prefixes = name.strip().partition("/")
        modes = [choose("prefix mode", prefixes, ("own", "all"))] if prefixes else ["own", "all"]
        wanted |= {(choose("goal", goal, [*GOALS, "default"]), mode) for mode in modes}
    return tuple((goal, mode) for goal in GOALS for mode in ("own", "all") if (goal, mode) in wanted)


def readings_under(logics: Sequence[str], reading: Reading) -> tuple[Reading, ...]:
    """Plain LTL comes first, since its answers serve the others. A cut applies to the logics that have its value."""
    order = (LTL, RLTL, TOLERANT)
    named = {choose("logic", logic, order) for logic in logics}
    values = {logic: (BROKEN, *Objective(logic=logic).rank_names()) for logic in order if logic in named}
    known = dict.fromkeys(value for names in values.values() for value in names)
    cut = reading.up_to and choose("value", reading.up_to, known)
    return tuple(evolve(reading, logic=logic, up_to=cut if cut in names else None) for logic, names in values.items())


def needs_tolerance(column: Column) -> bool:
    return column[0] is not None and GOALS[column[0]].keeps_margin


def question_of(spec: Spec, column: Column, player: str) -> Question:
    """Plain LTL is won or lost: a machine that only gets the losing value is no answer."""
    best = spec.objective.rank_names(player)[-1] if spec.objective.logic == "ltl" else None
    return ask(spec, *column, player, best)


def error_row(entry: Entry, error: BaseException) -> Row:
    cause = str(error) if isinstance(error, InputError) else f"internal error: {error!r}"
    return Row(entry.name, logic=entry.reading.logic, params=dict(entry.params), error=cause)


def refused_rows(entry: Entry, spec: Spec, columns: list[Column]) -> Iterator[Row]:
    """Takes the columns that do not apply off the list."""
    for column in list(columns):
        try:
            question_of(spec, column, entry.player)
        except InputError as error:
            columns.remove(column)
            if entry.goals_were_named:
                row = Row(entry.name, spec.vertices, *column, logic=spec.objective.logic, params=dict(entry.params))
                yield evolve(row, error=f"{entry.name}: {error}")


def row_of(entry: Entry, spec: Spec | None, column: Column, known: Knowledge, seconds: float) -> Row:
    row = Row(
        entry.name,
        None,
        *column,
        status="unknown",
        solver=entry.method.solver,
        seconds=round(seconds, 3),
        logic=entry.reading.logic,
        params=dict(entry.params),
    )
    if spec is not None:
        result = result_of(Job(spec, question_of(spec, column, entry.player), entry.method), known, seconds)
        shared = {name: getattr(result, name) for name in _FROM_RESULT}
        row = evolve(row, vertices=spec.vertices, logic=spec.objective.logic, **shared)
    return evolve(row, stopped=known.stopped if row.status in ("unknown", "found") else None)
