"""Gives a TLSF file its meaning: one formula over its signals."""

import itertools
from collections.abc import Callable, Collection, Mapping

from bounded.base.errors import InputError, Place, choose, did_you_mean
from bounded.base.limits import MAX_SIGNALS
from bounded.formats.tlsf.evaluation import Bus, EnumValue, Evaluator, matches
from bounded.formats.tlsf.overlaps import overlapping_guards
from bounded.formats.tlsf.syntax import Declaration, Parser
from bounded.logic.bounds import applied, operator
from bounded.logic.formula import FALSE, TRUE, Formula, atom, conjuncts, junction, make, replace_atoms, subformulas
from bounded.specs.boolean_plant import SEMANTICS, BooleanPlant
from bounded.specs.objective import TOLERANT, Objective, Sides, require_safety


def read_tlsf(
    text: str,
    source: str,
    parameters: Mapping[str, int],
    logic: str | None,
    semantics: str | None,
    as_ltlsynt: bool = False,
) -> BooleanPlant:
    """`semantics` replaces the file's TARGET. With `as_ltlsynt`, its SEMANTICS is ignored."""
    parser = Parser(text, source)
    syntax, evaluator = parser.file(), Evaluator(parser)
    given, strict, target = _semantics(parser)
    target = semantics or target
    if as_ltlsynt:
        given, strict = target, False
    for name, value in parameters.items():
        if name not in syntax.parameters:
            raise InputError(f"there is no parameter '{name}'{did_you_mean(name, syntax.parameters)}", Place(source))
        evaluator.globals[name] = value
    _declare_enums(parser, evaluator)
    sections: dict[str, list[Formula]] = {
        name: [] for name in ("INITIALLY", "PRESET", "REQUIRE", "ASSERT", "ASSUME", "GUARANTEE")
    }
    declared: dict[str, None] = {}
    inputs, outputs = (
        tuple(
            bit for entry in syntax.signals[side] for bit in _declare(entry, evaluator, declared, sections[invariants])
        )
        for side, invariants in (("INPUTS", "REQUIRE"), ("OUTPUTS", "ASSERT"))
    )
    for section, entries in syntax.sections.items():
        sections[section] += [evaluator.typed(Formula, entry, {}) for entry in entries]
    parts = {name: _all(*entries) for name, entries in sections.items()}
    formula = _assemble(parts, strict)
    sides = _sides(sections)
    if logic == TOLERANT:
        _require_safe_duties(parser, parts, strict)
    if given != target:
        delayed, others = (inputs, outputs) if target == "mealy" else (outputs, inputs)
        retimed = _retiming(formula, delayed, set(others), evaluator.ranged)
        formula, sides = retimed(formula), Sides(*(tuple(map(retimed, side)) for side in sides))
    warnings = overlapping_guards(evaluator, inputs)
    if logic == "rltl":
        warnings += _joined_invariants(parser, parts)
    places = {op: parser.place(node.token) for op, node in evaluator.counting.items()}
    objective = Objective(formula, logic=logic or "ltl", sides=sides, places=places)
    return BooleanPlant(objective, inputs, outputs, target, source, tuple(warnings), parameters=dict(parameters))


def _sides(sections: dict[str, list[Formula]]) -> Sides:
    """Each entry of an invariant section stands under a G of its own."""

    def side(first: str, invariants: str, rest: str) -> tuple[Formula, ...]:
        entries = (*sections[first], *map(_always, sections[invariants]), *sections[rest])
        return tuple(dict.fromkeys(part for entry in entries for part in conjuncts(entry) if part is not TRUE))

    return Sides(side("INITIALLY", "REQUIRE", "ASSUME"), side("PRESET", "ASSERT", "GUARANTEE"))


def _require_safe_duties(parser: Parser, parts: dict[str, Formula], strict: bool) -> None:
    """These bind the system even after an assumption has failed."""
    places = {name: parser.place(token) for name, token in parser.syntax.headings.items()}
    require_safety(parts["PRESET"], "PRESET", places.get("PRESET"))
    lasting = _assemble({**parts, "ASSUME": FALSE, "GUARANTEE": TRUE}, strict=True) if strict else parts["PRESET"]
    require_safety(lasting, "what a Strict file asserts", places.get("ASSERT"))
    require_safety(_implies(parts["INITIALLY"], lasting), "PRESET, given INITIALLY,", places.get("INITIALLY"))


def _joined_invariants(parser: Parser, parts: dict[str, Formula]) -> list[str]:
    """In plain LTL, `G (a & b)` is `G a & G b`. Read robustly, it is not."""
    for section, remedy in (("ASSERT", "GUARANTEE"), ("REQUIRE", "ASSUME")):
        if len(conjuncts(parts[section])) > 1 and (heading := parser.syntax.headings.get(section)):
            return [
                f"{parser.place(heading)}: warning: one G stands over all invariants of {heading.text}, so read "
                f"robustly a step counts only if it meets them all; to grade each alone, give it its own G in {remedy}"
            ]
    return []


def _semantics(parser: Parser) -> tuple[str, bool, str]:
    def words(key: str, choices: tuple[str, ...]) -> list[str]:
        tokens = parser.syntax.info.get(key, [])
        for token in tokens:
            if token.text.lower() == "finite":
                parser.fail(
                    "Finite semantics (LTL on finite words) is a different problem, and is not supported", token
                )
        found = [choose(key.lower(), token.text, choices, parser.place(token)) for token in tokens]
        if len(set(found) & set(SEMANTICS)) != 1:
            parser.fail(f"INFO needs a line '{key}: Mealy' or '{key}: Moore'", (tokens or parser.tokens)[0])
        return sorted(found)

    semantics = words("SEMANTICS", (*SEMANTICS, "strict"))
    return semantics[0], "strict" in semantics, words("TARGET", SEMANTICS)[0]


def _declare_enums(parser: Parser, evaluator: Evaluator) -> None:
    for values in parser.syntax.enums.values():
        listed = [(token, pattern) for token, patterns in values.items() for pattern in patterns]
        for (other, first), (token, second) in itertools.combinations(listed, 2):
            if len(first) != len(second):
                parser.fail("the patterns of an enum must have one width", token)
            if all("*" in pair or pair[0] == pair[1] for pair in zip(first, second)):
                parser.fail(f"a pattern of '{token.text}' overlaps one of '{other.text}'", token)
        evaluator.globals.update({token.text: EnumValue(tuple(patterns)) for token, patterns in values.items()})


def _declare(
    entry: Declaration, evaluator: Evaluator, declared: dict[str, None], invariants: list[Formula]
) -> list[str]:
    parser, name = evaluator.parser, entry.name.text
    patterns = tuple(itertools.chain(*parser.syntax.enums[entry.enum.text].values())) if entry.enum else ()
    width = len(patterns[0]) if patterns else evaluator.typed(int, entry.width, {}) if entry.width else None
    if not 0 <= (width or 0) < MAX_SIGNALS - len(declared):
        parser.fail(f"a bus cannot have a negative width, and the limit is {MAX_SIGNALS:,} signals", entry.name)
    bits = [name] if width is None else [f"{name}_{index}" for index in range(width)]
    if name in evaluator.globals or name in evaluator.definitions or any(bit in declared for bit in bits):
        parser.fail(f"'{name}' is declared twice", entry.name)
    declared.update(dict.fromkeys(bits))
    bus = Bus(tuple(map(atom, bits)))
    evaluator.globals[name] = atom(name) if width is None else bus
    if patterns and sum(2 ** pattern.count("*") for pattern in patterns) < 2 ** len(bits):
        invariants.append(matches(bus, patterns))
    return bits


def _all(*parts: Formula) -> Formula:
    return junction("&", (part for part in parts if part is not TRUE))


def _implies(premise: Formula, conclusion: Formula) -> Formula:
    return conclusion if TRUE in (premise, conclusion) else make("->", premise, conclusion)


def _always(invariant: Formula) -> Formula:
    return TRUE if invariant is TRUE else make("G", invariant)


def _assemble(part: dict[str, Formula], strict: bool) -> Formula:
    assumed, invariant = _all(_always(part["REQUIRE"]), part["ASSUME"]), _always(part["ASSERT"])
    if not strict:
        return _implies(part["INITIALLY"], _all(part["PRESET"], _implies(assumed, _all(invariant, part["GUARANTEE"]))))
    if TRUE not in (part["REQUIRE"], invariant):
        invariant = make("W", part["ASSERT"], make("!", part["REQUIRE"]))
    return _implies(part["INITIALLY"], _all(part["PRESET"], invariant, _implies(assumed, part["GUARANTEE"])))


def _retiming(
    formula: Formula, delayed: Collection[str], others: set[str], ranged: set[str]
) -> Callable[[Formula], Formula]:
    """Shift one side by a step. Like the reference converter, take an X off the other side if all of it has one.

    That converter decides before it expands F[a:b] and G[a:b], so the `ranged` signals count as having none.
    """
    parts = subformulas(formula)
    without_next = {formula.name, *ranged, *(arg.name for part in parts if part.op[0] != "X" for arg in part.args)}
    if without_next & others:
        delays = {name: make("X", atom(name)) for name in delayed}
        return lambda part: replace_atoms(part, delays)

    def without_delays(whole: Formula) -> Formula:
        new: dict[Formula, Formula] = {}
        for part in subformulas(whole):
            if part.op[0] == "X" and part.args[0].name in others:
                steps = part.ahead - 1
                new[part] = applied(operator("X", steps, steps), part.args[0])
            else:
                new[part] = make(part.op, *(new[arg] for arg in part.args), name=part.name)
        return new[whole]

    return without_delays
