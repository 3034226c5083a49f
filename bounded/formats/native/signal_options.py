"""Turns `--ins` and `--outs` into head lines, by ltlsynt's rules."""

import re
import warnings

from bounded.base.errors import InputError, Place
from bounded.base.files import tidy
from bounded.formats.native.heads import Heads
from bounded.formats.native.lines import name_list
from bounded.logic.lexer import is_reserved, tokenize
from bounded.logic.names import QUOTED_NAME, canonical, quote

_OPTIONS = {"inputs": "--ins", "outputs": "--outs"}
_NAME_OR_PATTERN = re.compile(rf"{QUOTED_NAME}|(?<![^\s,;])/(?P<pattern>.*?)/(?=\s*(?:[,;]|$)|\s)")
_SPLIT_BY_SPOT = re.compile(r"[FGX]+(?=[^\W\d]|\.)")

Lists = dict[str, dict[str, Place]]  # the names under each head
Patterns = list[tuple[re.Pattern[str], Place]]


def declare_signals(heads: Heads, inputs: str | None, outputs: str | None) -> None:
    if inputs is None and outputs is None:
        _refuse_doubtful_words(heads, set())
        _declare_by_first_letter(heads)
        return
    names: dict[str, dict[str, Place]] = {}
    patterns: dict[str, Patterns] = {}
    for key, listed in (("inputs", inputs), ("outputs", outputs)):
        if listed is not None:
            place = Place(f"<{_OPTIONS[key]}>")
            rest, patterns[key] = _split(tidy(listed), place)
            names[key] = name_list(rest, place, "a signal")
            heads.add(key, "", place)
    names = _in_the_formulas_case(heads, names)
    if any(patterns.values()):
        _add_matches(heads, patterns, names)
    for key, side in names.items():
        for name, place in side.items():
            heads.add(key, quote(name), place)
    _refuse_doubtful_words(heads, _all_of(names))


def _all_of(names: Lists) -> set[str]:
    return {canonical(name) for side in names.values() for name in side}


def _in_the_formulas_case(heads: Heads, names: Lists) -> Lists:
    """ltlsynt lower-cases its lists, so `--ins=R` declares `r`. Here it does where the formula has no `R`."""
    named = _all_of(names)
    lowered = {name: name.lower() for name in named if name.lower() not in named}
    lowered = {name: lower for name, lower in lowered.items() if not is_reserved(lower)}
    if not lowered:
        return names
    used = set(map(canonical, _propositions(heads, {*named, *lowered.values()})))
    meant = {name: lower for name, lower in lowered.items() if name not in used and lower in used}
    return {key: {meant.get(name, name): at for name, at in side.items()} for key, side in names.items()}


def _add_matches(heads: Heads, patterns: dict[str, Patterns], names: Lists) -> None:
    """A `/regex/` stands for the formula's propositions in which it is found, unless a list names them."""
    named = _all_of(names)
    propositions = _propositions(heads, named)
    side: dict[str, str] = {}
    for key, listed_patterns in patterns.items():
        for pattern, place in listed_patterns:
            found = _matching(pattern, list(propositions))
            if not found:
                heads.warn(place, f"/{pattern.pattern}/ matches no proposition of the formula")
            for name in (name for name in found if canonical(name) not in named):
                if side.setdefault(name, key) != key:
                    raise InputError(f"'{name}' matches both --ins and --outs", propositions[name])
                names[key].setdefault(name, place)


def _refuse_doubtful_words(heads: Heads, declared: set[str]) -> None:
    """Spot reads `Xreq` as `X req`, and `Fault` as `F ault`. Only a list or quotes can tell which is meant."""
    ((text, place),) = heads.entries["formula"]
    for token in tokenize(text.rstrip().rstrip(",; "), place, declared, closed=False):
        word, is_bare = token.text, text.startswith(token.text, token.offset)
        if token.kind == "name" and is_bare and word not in declared and (split := _SPLIT_BY_SPOT.match(word)):
            apart = " ".join([*split[0], word[split.end() :]])
            raise InputError(
                f"'{word}' could be a name or, as ltlsynt reads it, '{apart}'. For the operator, write the space; "
                f"for the name, list it in --ins or --outs, or write {quote(word)}",
                place.after(text[: token.offset]),
            )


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
