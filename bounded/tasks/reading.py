"""Reading specifications, for programs."""

from collections.abc import Mapping, Sequence

from bounded.base.errors import InputError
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
) -> Spec:
    """Read a specification from a file. The keywords are the options that every command takes."""
    return load_file(path, _reading(format, logic, semantics, params, initial, initial_all))


def loads(
    text: str,
    *,
    format: str | None = None,
    logic: str | None = None,
    semantics: str | None = None,
    params: Mapping[str, int] | None = None,
    initial: str | Sequence[str] | None = None,
    initial_all: bool = False,
) -> Spec:
    """Read a specification from a string."""
    return load_text(text, "<text>", _reading(format, logic, semantics, params, initial, initial_all))


def _reading(
    format: str | None, logic: str | None, semantics: str | None, params: Mapping[str, int] | None,
    initial: str | Sequence[str] | None, initial_all: bool,
) -> Reading:  # fmt: skip
    if not all(type(value) is int for value in (params or {}).values()):
        raise InputError("a parameter must be a whole number")
    return Reading(
        format, logic, semantics, params or {}, [initial] if isinstance(initial, str) else initial, initial_all
    )
