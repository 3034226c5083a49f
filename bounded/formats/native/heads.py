"""The head lines of a specification, from a file or from the command line, and the objective that they give."""

import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple

from attrs import define, evolve, field

from bounded.base.errors import InputError, Place, choose, did_you_mean
from bounded.base.limits import MAX_SIGNALS
from bounded.formats.native.lines import name_list
from bounded.logic import past
from bounded.logic.formula import Formula, atoms, conjuncts, subformulas
from bounded.logic.names import Spellings
from bounded.logic.parser import parse_with_mentions
from bounded.logic.printer import show
from bounded.specs.boolean_plant import SEMANTICS, BooleanPlant
from bounded.specs.objective import LOGICS, TOLERANT, Objective, require_safety

FORMULA_KEYS = ("formula", "assume", "guarantee", "hard")
KEYS = {
    **{key: key for key in (*FORMULA_KEYS, "logic", "initial", "inputs", "outputs", "semantics")},
    **dict.fromkeys(("assumption", "assumptions", "assumes"), "assume"),
    **{"guarantees": "guarantee", "input": "inputs", "output": "outputs", "init": "initial"},
}

_MOST_LISTED = 5
_MOST_COMPARISONS = 50_000  # of names, in the search for misspellings


class Entry(NamedTuple):
    text: str
    place: Place


@define
class Heads:
    source: str
    entries: dict[str, list[Entry]] = field(factory=dict)
    mentions: dict[str, Place] = field(factory=dict)  # where each proposition first stands
    warnings: list[str] = field(factory=list)
    spellings: Spellings = field(factory=Spellings)
    places: dict[str, Place] = field(factory=dict)  # of the operators that count steps

    def add(self, key: str, text: str, place: Place) -> None:
        self.entries.setdefault(key, []).append(Entry(text, place))

    def warn(self, place: Place, message: str) -> None:
        self.warnings.append(f"{place}: warning: {message}")

    def warn_of_places(self, found: Sequence[tuple[Place, str]]) -> None:
        """One warning for all places of a kind, with the message of the first."""
        if found:
            (place, message), more = found[0], len(found) - 1
            lines = list(dict.fromkeys(str(at.line) for at, _ in found[1:]))
            others = f" (and {more:,} more like it, in {'lines' if len(lines) > 1 else 'line'} {_listed(lines)})"
            self.warn(place, message + others if more else message)

    def warn_of_names(self, names: Sequence[str], message: str) -> None:
        """One warning for all propositions of a kind. The message is about the first."""
        others = _listed([f"'{name}'" for name in names[1:]])
        self.warn(self.mentions[names[0]], f"{message} (likewise {others})" if others else message)

    def refuse(self, key: str, cause: str) -> None:
        if key in self.entries:
            raise InputError(cause, self.entries[key][0].place)

    def setting(self, key: str, choices: Collection[str], default: str) -> str:
        values = [choose(key, text.strip(' ,;"'), choices, place) for text, place in self.entries.get(key, ())]
        if len(set(values)) > 1:
            raise InputError(f"'{key}:' is given twice, with different values", self.entries[key][-1].place)
        return values[0] if values else default

    def names(self, key: str, what: str) -> dict[str, Place] | None:
        if key not in self.entries:
            return None
        lists = (name_list(*entry, what) for entry in self.entries[key])
        return {self.spellings(name): at for names in lists for name, at in names.items()}

    def objective(self, known: Collection[str], closed: bool, logic: str | None) -> Objective:
        entries = self.entries
        logic = logic or self.setting("logic", LOGICS, "rltl")
        if len(entries.get("formula", ())) > 1:
            raise InputError(
                "'formula:' is given twice; for several parts write 'guarantee:' lines", entries["formula"][1].place
            )
        if "formula" in entries:
            for key in ("assume", "guarantee"):
                self.refuse(key, f"'{key}:' replaces 'formula:'; write that line as 'guarantee:'")
        elif "guarantee" not in entries:
            self.refuse("assume", "something is assumed, but nothing is guaranteed")
            if "hard" not in entries:
                raise InputError("there is no 'formula:' or 'guarantee:' line", Place(self.source))
        parts = {
            key: [(self._formula(entry, known, closed), entry.place) for entry in entries.get(key, ())]
            for key in FORMULA_KEYS
        }
        assumed, promised, hard = (
            [part for key in keys for part, _ in parts[key]]
            for keys in (["assume"], ["formula", "guarantee"], ["hard"])
        )
        for formula, place in parts["hard"] if logic == TOLERANT else ():
            require_safety(formula, "a 'hard:' line", place)
        objective = evolve(Objective.of_parts(assumed, promised, hard, logic), places=self.places)
        self._warn_of_pitfalls(objective, parts)
        return objective

    def _formula(self, entry: Entry, known: Collection[str], closed: bool) -> Formula:
        text = entry.text.rstrip().rstrip(",; ")
        parsed = parse_with_mentions(text, entry.place, known, self.spellings, closed)
        self.places = parsed.places | self.places
        place, at = entry.place, 0
        for name, offset in parsed.mentions.items():
            place, at = place.after(text[at:offset]), offset
            self.mentions.setdefault(name, place)
        return parsed.formula

    def _warn_of_pitfalls(self, objective: Objective, parts: dict[str, list[tuple[Formula, Place]]]) -> None:
        assumptions, assumed = set(objective.assumptions), set(atoms(*objective.assumptions))
        unconditional = "'hard:' does not depend on the assumptions; it must hold even when they fail"
        self.warn_of_places([(at, unconditional) for hard, at in parts["hard"] if assumed.intersection(atoms(hard))])
        if objective.logic != "rltl":
            return
        negations, without_always = [], []
        shown = functools.partial(show, limit=60)
        for formula, place in (*parts["formula"], *parts["assume"], *parts["guarantee"]):
            for part in subformulas(formula):
                if part.op == "!" and part.args[0].op == "F":
                    negations.append((place, f"'{shown(part)}' is all or nothing; for graded values write 'G !...'"))
            for part in conjuncts(formula.args[0] if formula.op == "->" else formula):
                if part in assumptions and not part.has_greatest:
                    message = f"the assumption '{shown(part)}' has no G, so it is all or nothing"
                    without_always.append((place, message))
        self.warn_of_places(negations)
        self.warn_of_places(without_always)

    def _warn_of_undeclared(self, names: Sequence[str], declared: Collection[str], side: str) -> None:
        """Of the names that fill a list that was left out, those that may be misspelled or glued to an operator."""
        unused = [name for name in declared if name not in self.mentions]
        compared = _MOST_COMPARISONS // max(len(unused), 1)
        hints = {
            name: past.glued_hint(name, self.mentions) or (did_you_mean(name, unused) if number < compared else "")
            for number, name in enumerate(names)
        }
        if odd := [name for name in names if hints[name] or name[0] in "FGX"]:
            self.warn_of_names(odd, f"'{odd[0]}' is read as the name of an {side}{hints[odd[0]]}")

    def signals(self, logic: str | None, semantics: str | None) -> BooleanPlant:
        """A list that is left out holds the remaining propositions."""
        self.refuse("initial", "a specification over signals has no initial vertices")
        inputs, outputs = self.names("inputs", "a signal"), self.names("outputs", "a signal")
        declared = {**(inputs or {}), **(outputs or {})}
        for name, place in (outputs or {}).items():
            if name in (inputs or ()):
                raise InputError(f"the signal '{name}' is both an input and an output", place)
        closed = inputs is not None and outputs is not None
        objective = self.objective(declared, closed, logic)
        rest = {name: place for name, place in self.mentions.items() if name not in declared}
        if closed and rest:
            name = next(iter(rest))
            hint = past.glued_hint(name, declared) or did_you_mean(name, declared)
            raise InputError(f"'{name}' is neither an input nor an output{hint}", rest[name])
        if len(declared) + len(rest) > MAX_SIGNALS:
            raise InputError(f"there are more than {MAX_SIGNALS:,} signals", Place(self.source))
        self._warn_of_undeclared(list(rest), declared, "input" if inputs is None else "output")
        ins, outs = (tuple(rest if given is None else given) for given in (inputs, outputs))
        semantics = semantics or self.setting("semantics", SEMANTICS, "mealy")
        return BooleanPlant(objective, ins, outs, semantics, self.source, tuple(self.warnings))


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
