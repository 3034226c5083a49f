"""Checks the options of a search, which the commands and the library share."""

import math
import re
from typing import TYPE_CHECKING, Any

from bounded.base.errors import InputError, choose, require_type
from bounded.runtime.limits import Limits
from bounded.search.job import Method
from bounded.specs.question import DEPENDABLE, RESILIENT, Goal, ask
from bounded.specs.spec import Spec
from solver_backends import DEFAULT, NAMES, canonical_name

if TYPE_CHECKING:
    from bounded.runtime.cluster import Cluster

ENGINES = ("sat", "explicit", "symbolic")
ENCODINGS = ("tuned", "plain")
MEASURES = ("states", "circuit")
TRANSLATORS = ("builtin", "spot")


def require_spec(spec: object) -> None:
    require_type("the specification", spec, Spec, "what bounded.load, bounded.loads or Game.from_function gives")


def goal_of(spec: Spec, player: str, name: str | None) -> Goal:
    """The goal whose values and margins are to be shown. Only `dependable` has others than the chain of thresholds."""
    return ask(spec, name and choose("goal", name, (DEPENDABLE.name, RESILIENT.name)), player=player).goal


def parse_size(size: int | str) -> int:
    """Bytes, from a number or from a text such as 500M or 2GiB."""
    match = re.fullmatch(r"\s*([0-9]{1,15}(?:\.[0-9]+)?)\s*(?:([kmgt])i?)?b?\s*", str(size).lower())
    if not match or not float(match[1]):
        raise InputError(f"'{size}' is no size; write it like 500M or 2G")
    return int(float(match[1]) * 1024 ** " kmgt".index(match[2] or " ")) or 1


def _positive(name: str, number: Any, whole: bool) -> None:
    kinds = int if whole else int | float
    if number is not None and (not isinstance(number, kinds) or isinstance(number, bool) or not number > 0):
        raise InputError(f"{name} must be a positive {'whole ' * whole}number, not {number!r}")


def method_of(
    engine: str = "sat", solver: str = DEFAULT, encoding: str = "tuned", translator: str = "builtin",
    max_states: int | None = None, minimize: str = "states", **flags: bool,
) -> Method:  # fmt: skip
    _positive("max_states", max_states, whole=True)
    engine, translator = choose("engine", engine, ENGINES), choose("translator", translator, TRANSLATORS)
    if engine != "sat" and max_states:
        raise InputError(f"the {engine} engine does not search, so it cannot keep to a number of states")
    if translator == "spot":
        from bounded.formats.hoa.spot import spot_translator

        spot_translator()
    solver = choose("solver", canonical_name(str(solver).lower()), NAMES)
    encoding, minimize = choose("encoding", encoding, ENCODINGS), choose("minimize", minimize, MEASURES)
    return Method(engine, solver, encoding, translator, max_states, minimize=minimize, **flags)  # type: ignore[arg-type]


def limits_of(timeout: float | None, max_memory: int | str | None, jobs: int | None, started: float) -> Limits:
    _positive("timeout", timeout, whole=False)
    _positive("jobs", jobs, whole=True)
    deadline = None if timeout is None or math.isinf(timeout) else started + timeout
    return Limits(deadline, None if max_memory is None else parse_size(max_memory), jobs)


def connect(scheduler: str, deadline: float | None = None) -> "Cluster":
    from bounded.runtime.cluster import Cluster, Unavailable

    try:
        return Cluster(scheduler, deadline)
    except Unavailable as error:
        raise InputError(str(error)) from None
