"""Reading specifications, for programs."""

import os
from collections.abc import Iterable, Mapping, Sequence

from bounded.api.long_operators import admitted
from bounded.api.objects import Game, Plant, Signals, public
from bounded.base.errors import InputError, require_type
from bounded.base.files import AnyPath
from bounded.formats.loading import Reading, load_file, load_text
from bounded.specs.spec import Spec


def load(
    path: AnyPath,
    *,
    format: str | None = None,
    logic: str | None = None,
    semantics: str | None = None,
    params: Mapping[str, int] | None = None,
    initial: str | Sequence[str] | None = None,
    initial_all: bool = False,
    system_player: int | None = None,
    hard: str | Sequence[str] = (),
    up_to: str | None = None,
) -> Game | Signals | Plant:
    """Read a specification from a file. The keywords are the options that every command takes."""
    require_type("the path", path, str | os.PathLike, "a text or a path")
    spec = load_file(
        path, reading_of(format, logic, semantics, params, initial, initial_all, system_player, hard, up_to)
    )
    return _public(spec)


def loads(
    text: str,
    *,
    format: str | None = None,
    logic: str | None = None,
    semantics: str | None = None,
    params: Mapping[str, int] | None = None,
    initial: str | Sequence[str] | None = None,
    initial_all: bool = False,
    system_player: int | None = None,
    hard: str | Sequence[str] = (),
    up_to: str | None = None,
) -> Game | Signals | Plant:
    """Read a specification from a string."""
    require_type("the text", text, str, "a str")
    spec = load_text(
        text, "<text>", reading_of(format, logic, semantics, params, initial, initial_all, system_player, hard, up_to)
    )
    return _public(spec)


def _public(spec: Spec) -> Game | Signals | Plant:
    outer = public(admitted(spec))
    assert isinstance(outer, Game | Signals | Plant)
    return outer


def reading_of(
    format: str | None, logic: str | None, semantics: str | None, params: Mapping[str, int] | None,
    initial: str | Sequence[str] | None, initial_all: bool, system_player: int | None,
    hard: str | Sequence[str], up_to: str | None,
) -> Reading:  # fmt: skip
    for name, setting in (("format", format), ("logic", logic), ("semantics", semantics), ("up_to", up_to)):
        require_type(name, setting, str | None, "a str")
    require_type("params", params, Mapping | None, "a dictionary from names to numbers")
    require_type("initial", initial, Iterable | None, "a vertex's name or a list of them")
    require_type("hard", hard, Iterable, "a formula or a list of them")
    hard = [hard] if isinstance(hard, str) else list(hard)
    for formula in hard:
        require_type("a hard constraint", formula, str, "a str")
    if initial is not None:
        initial = [initial] if isinstance(initial, str) else list(initial)
    for name in (*(params or ()), *(initial or ())):
        require_type("the name of a parameter or a vertex", name, str, "a str")
    if not all(isinstance(value, int) for value in (params or {}).values()):
        raise InputError("a parameter must be a whole number")
    return Reading(
        format,
        logic,
        semantics,
        {name: int(value) for name, value in (params or {}).items()},
        initial,
        initial_all,
        system_player=system_player,
        hard=hard,
        up_to=up_to,
    )
