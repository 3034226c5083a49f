"""Turns `--ins` and `--outs` into head lines, by ltlsynt's rules."""

import re
import warnings

from bounded.base.errors import InputError, Place
from bounded.base.files import tidy
from bounded.formats.native.heads import Heads
from bounded.formats.native.lines import name_list
from bounded.logic.names import QUOTED_NAME, canonical, quote

_OPTIONS = {"inputs": "--ins", "outputs": "--outs"}
_NAME_OR_PATTERN = re.compile(rf"{QUOTED_NAME}|(?<![^\s,;])/(?P<pattern>.*?)/(?=\s*(?:[,;]|$)|\s)")

Patterns = list[tuple[re.Pattern[str], Place]]


def declare_signals(heads: Heads, inputs: str | None, outputs: str | None) -> None:
    """A `/regex/` stands for the formula's propositions in which it is found, unless a list names them."""
    if inputs is None and outputs is None:
        _declare_by_first_letter(heads)
        return
    patterns: dict[str, Patterns] = {}
    named: set[str] = set()
    for key, listed in (("inputs", inputs), ("outputs", outputs)):
        if listed is not None:
            place = Place(f"<{_OPTIONS[key]}>")
            names, patterns[key] = _split(tidy(listed), place)
            heads.add(key, names, place)
            named.update(map(canonical, name_list(names, place, "a signal")))
    if not any(patterns.values()):
        return
    propositions = _propositions(heads, named)
    side: dict[str, str] = {}
    for key, listed_patterns in patterns.items():
        for pattern, place in listed_patterns:
            found = _matching(pattern, list(propositions))
            if not found:
                heads.warn(place, f"/{pattern.pattern}/ matches no proposition of the formula")
            found = [name for name in found if canonical(name) not in named]
            for name in found:
                if side.setdefault(name, key) != key:
                    raise InputError(f"'{name}' matches both --ins and --outs", propositions[name])
            heads.add(key, ",".join(map(quote, found)), place)


def _propositions(heads: Heads, known: set[str]) -> dict[str, Place]:
    loop = Heads(heads.source, {"formula": heads.entries["formula"]})
    loop.objective(known, False, "ltl")
    return loop.mentions


def _declare_by_first_letter(heads: Heads) -> None:
    propositions = _propositions(heads, set())
    for name, place in propositions.items():
        if name[0] not in "ioIO":
            raise InputError(f"is '{name}' an input or an output? Give --ins or --outs", place)
    heads.add("inputs", ",".join(quote(name) for name in propositions if name[0] in "iI"), Place("<--ins>"))


def _split(listed: str, place: Place) -> tuple[str, Patterns]:
    """The list with its patterns blanked out, which keeps the columns of the names, and those patterns."""
    patterns: Patterns = []

    def blank(match: re.Match[str]) -> str:
        if match["pattern"] is None:
            return match[0]
        at = place.after(listed[: match.start()])
        patterns.append((_compiled(match["pattern"], at), at))
        return " " * len(match[0])

    return _NAME_OR_PATTERN.sub(blank, listed), patterns


def _compiled(pattern: str, place: Place) -> re.Pattern[str]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # Python only warns of `[[:digit:]]`, and reads it as something else
            return re.compile(pattern)
    except (re.error, OverflowError, Warning) as error:
        raise InputError(f"cannot read the regular expression /{pattern}/: {error}", place) from None


def _matching(pattern: re.Pattern[str], names: list[str]) -> list[str]:
    """ltlsynt lower-cases its lists, so scripts may hold a pattern that only fits in another case."""
    in_any_case = re.compile(pattern.pattern, re.IGNORECASE)
    exact = [name for name in names if pattern.search(canonical(name))]
    return exact or [name for name in names if in_any_case.search(canonical(name))]
