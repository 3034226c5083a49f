"""Picks the reader for a specification, and applies the options that every command takes."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from attrs import evolve, field, frozen

from bounded.base.errors import InputError, Place, choose, did_you_mean
from bounded.base.files import AnyPath, decode, read_bytes, source_name, tidy
from bounded.base.limits import deep_recursion
from bounded.bdd.native import growing
from bounded.formats.native.heads import Heads
from bounded.formats.native.signal_options import declare_signals
from bounded.logic.formula import junction
from bounded.logic.names import QUOTED_NAME, Spellings
from bounded.logic.parser import parse_with_mentions
from bounded.logic.past import PAST_FUNCTIONS
from bounded.specs.boolean_plant import SEMANTICS
from bounded.specs.objective import LOGICS, TOLERANT, Objective, require_safety
from bounded.specs.spec import Spec

FORMATS = {"game": "native", "rltl": "native", "tlsf": "tlsf", "ehoa": "hoa", "hoa": "hoa", "pg": "pgsolver",
           "gm": "pgsolver", "pgsolver": "pgsolver", "plant": "plant", "structuredslugs": "structuredslugs",
           "slugsin": "slugsin"}  # fmt: skip
_OPENINGS = {"tlsf": r"(?m)^\s*INFO\s*\{", "hoa": r"\A\s*HOA: *v1", "pgsolver": r"\A\s*parity +[0-9]+ *;",
             "structuredslugs": r"(?m)^\s*\[(INPUT|OUTPUT)\]\s*$"}  # fmt: skip
# A head that only plants have, a variable with a type or a length, or a loop, a comparison or a past term in a formula.
_LIKE_A_PLANT = (
    r"(?mi)^\s*(?:(?:const|state|memory|define|next|system|environment|prefer)\s*:"
    r"|(?:in|out)puts?\s*:[^#\n]*[:\[]|(?:assume|guarantee|hard)\s*:[^#\n]*"
    rf"(?:\bfor\b|[^<]=[^>]|\b(?:{'|'.join(PAST_FUNCTIONS)})\())"
)
_RATHER_A_PLANT = rf"{QUOTED_NAME}|(?:#|//).*|(=[01]|/\*)"  # signals may have these too, but under another logic
_VERTEX_LINE = r"(?i):[ \t]*(?:sys|system|env|environment)[ \t]*(?:\{|silent\b)"
_MODELLED = ("plant", "structuredslugs", "slugsin")


@frozen
class Reading:
    """How to read a specification. What is None is left to the file."""

    format: str | None = None
    logic: str | None = None
    semantics: str | None = None
    params: Mapping[str, int] = field(factory=dict)
    initial: Sequence[str] | None = None
    initial_all: bool = False
    system_player: int | None = None  # of a PGSolver game; by default player 0
    hard: Sequence[str] = ()  # further hard constraints
    up_to: str | None = None
    memory: int | None = None  # the limit that the specification's BDD manager follows
    as_ltlsynt: bool = False  # the text is TLSF, and means the plain formula for a TARGET machine


def load_file(path: AnyPath, reading: Reading) -> Spec:
    return load_bytes(read_bytes(path), source_name(path), reading)


def load_bytes(content: bytes, source: str, reading: Reading) -> Spec:
    return load_text(decode(content, source), source, _for_file(reading, source))


def _for_file(reading: Reading, source: str) -> Reading:
    return reading if reading.format or reading.as_ltlsynt else evolve(reading, format=named_format(source))


@deep_recursion()
def parameters_in(content: bytes, source: str, reading: Reading) -> list[str]:
    """The names that `params` may set. Only the syntax is read."""
    text = tidy(decode(content, source))
    kind = _kind_under(_for_file(reading, source), text, source)
    if kind == "tlsf":
        from bounded.formats.tlsf.syntax import Parser

        return list(Parser(text, source).file().parameters)
    if kind == "plant":
        from bounded.formats.plant.syntax import parse_plant
        from bounded.formats.plant.tokens import PlantScanner

        return [constant.name.text for constant in parse_plant(PlantScanner(text, source, ())).constants]
    return []


def require_loadable(path: AnyPath, text: str, kinds: Sequence[str]) -> None:
    """Refuse to save a text under a name with which it would be read as none of these kinds."""
    source = source_name(path)
    named = named_format(source)
    if (FORMATS[named] if named else _kind_of(text, source)) not in kinds:
        endings = " or ".join(f".{ending}" for ending, kind in FORMATS.items() if kind == kinds[0])
        raise InputError(f"under the name {source} this would be read in another format; end the name in {endings}")


def named_format(source: str) -> str | None:
    extension = Path(source).suffix.lower()[1:]
    return extension if extension in FORMATS else None


@deep_recursion()
@growing
def load_text(text: str, source: str, reading: Reading) -> Spec:
    """Without a format, the text's opening decides."""
    text = tidy(text)
    logic = reading.logic and choose("logic", reading.logic, LOGICS)
    semantics = reading.semantics and choose("semantics", reading.semantics, SEMANTICS)
    kind = _kind_under(reading, text, source)
    _refuse_foreign_options(kind, reading, Place(source))
    if logic not in (None, "ltl") and kind in ("hoa", "pgsolver"):
        raise InputError(
            "this game has no formula, so it cannot be read as robust LTL or with tolerance", Place(source)
        )
    from bounded.formats.native.reader import read_native

    spec: Spec
    if kind == "tlsf":
        from bounded.formats.tlsf.reader import read_tlsf

        spec = read_tlsf(text, source, reading.params, logic, semantics, reading.as_ltlsynt)
    elif kind == "hoa":
        from bounded.formats.hoa.game import read_hoa_game

        spec = read_hoa_game(text, source, semantics, reading.memory)
    elif kind == "pgsolver":
        from bounded.formats.pgsolver.reader import read_pgsolver

        spec = read_pgsolver(text, source, reading.system_player or 0)
    elif kind in _MODELLED:
        from bounded.formats.plant.loading import load_plant

        spec = load_plant(kind, text, source, reading.params, logic, reading.hard)
        reading = evolve(reading, hard=())
    else:
        spec = read_native(text, source, logic, semantics)
    return _adjusted(spec, reading)


def _kind_under(reading: Reading, text: str, source: str) -> str:
    if reading.format:
        return FORMATS[choose("format", reading.format.lstrip("."), FORMATS)]
    return "tlsf" if reading.as_ltlsynt else _kind_of(text, source)


def _kind_of(text: str, source: str) -> str:
    kind = next((kind for kind, opening in _OPENINGS.items() if re.search(opening, text[:20_000])), None)
    return kind or ("plant" if _is_plant(text, source) else "native")


def _is_plant(text: str, source: str) -> bool:
    """A game may have a vertex named `state`, and a signal may be named `r[0]`. What reads as those is no plant."""
    if not re.search(_LIKE_A_PLANT, text[:20_000]) or re.search(_VERTEX_LINE, text[:20_000]):
        return False
    if any(match[1] for match in re.finditer(_RATHER_A_PLANT, text)):
        return True
    from bounded.formats.native.reader import read_native

    try:
        read_native(text, source, None, None)
    except InputError:
        return True
    return False


def _refuse_foreign_options(kind: str, reading: Reading, place: Place | None) -> None:
    if reading.params and kind not in ("tlsf", "plant"):
        raise InputError("only a TLSF file or a plant has parameters", place)
    if reading.as_ltlsynt and kind != "tlsf":
        raise InputError("only a TLSF file can be read as 'ltlsynt --tlsf' reads it", place)
    if reading.system_player is None:
        return
    if type(reading.system_player) is not int or reading.system_player not in (0, 1):
        raise InputError(f"the system player must be 0 or 1, not {reading.system_player!r}")
    if kind != "pgsolver":
        raise InputError("only a PGSolver game has numbered players, of which one is chosen as the system", place)


def _adjusted(spec: Spec, reading: Reading) -> Spec:
    if reading.semantics:
        spec = spec.under_semantics(choose("semantics", reading.semantics, SEMANTICS))
    if reading.initial is not None or reading.initial_all:
        spec = spec.started_at(reading.initial)
        if reading.initial_all == (reading.initial is not None) or not spec.initial_names:
            raise InputError("give either at least one initial vertex, or all of them")
    if reading.hard:
        spec = spec.changed(objective=_hardened(spec, reading.hard))
    if reading.up_to is not None:
        spec = spec.changed(objective=spec.objective.cut_at(reading.up_to))
    return spec.within(reading.memory)


def _hardened(spec: Spec, texts: Sequence[str]) -> Objective:
    objective, known = spec.objective, {*spec.alphabet.atoms, *spec.objective.propositions}
    if objective.automaton:
        raise InputError("this game has no formula, so nothing can be added to it", Place(spec.source))
    parts, places = list(objective.hard_lines), objective.places
    for text in map(tidy, texts):
        place, spellings = Place("<--hard>"), Spellings(known)
        parsed = parse_with_mentions(text, place, known, spellings, closed=True)
        for name, offset in parsed.mentions.items():
            if name not in known:
                cause = f"the specification has no proposition '{name}'{did_you_mean(name, sorted(known))}"
                raise InputError(cause, place.after(text[:offset]))
        if objective.logic == TOLERANT:
            require_safety(parsed.formula, "a hard constraint", place)
        places = {**parsed.places, **places}
        parts.append(parsed.formula)
    return evolve(objective, hard=junction("&", parts), places=places)


@deep_recursion()
def load_formula(
    formula: str, inputs: str | None, outputs: str | None, reading: Reading, place: Place | None = None
) -> Spec:
    """A specification from the command line, in plain LTL unless the reading says otherwise.

    `place` is where the formula stands, if it comes from a file.
    """
    _refuse_foreign_options("native", reading, None)
    place = place or Place("<formula>")
    heads = Heads(place.source)
    heads.add("formula", tidy(formula), place)
    declare_signals(heads, inputs, outputs)
    spec = heads.signals(reading.logic or "ltl", reading.semantics)
    return _adjusted(spec, reading)
