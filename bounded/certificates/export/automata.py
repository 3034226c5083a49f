"""Formulas in Spot's syntax, and the automata of a certificate beside them in HOA, over the same propositions."""

import functools
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from bounded.automata.automaton import Automaton, Edge
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.certificates.export.step import Step
from bounded.codegen.hoa import Labels
from bounded.logic.formula import FALSE, Formula, atom, atoms, junction, make, replace_atoms
from bounded.logic.invariants import Invariant
from bounded.logic.printer import show, written_size
from bounded.specs.arena import SILENT, Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import FAULTS
from bounded.specs.objective import SYSTEM
from bounded.specs.spec import Spec
from bounded.specs.watched import ANY_VIOLATION, HOLDING, RECOVERING, counted_invariants

Meanings = Mapping[int, Formula | list[Invariant]]  # by key: what an automaton accepts, or whose failures it marks

_LONGEST = 2_000_000  # operators and names of a formula, in which shared parts must be written out
_MARK, _MARKED = "\0mark", "marked"  # its name here, which no user's can be, and in the files
_SAFE_NAME = re.compile(rf"(?!(?:true|false|xor|{_MARKED}|p\d+)$)[a-z][a-z0-9_]*")
_FILES = {FAULTS: "faults", HOLDING: "assumptions-hold", RECOVERING: "assumptions-recover", ANY_VIOLATION: "violations"}


class Vocabulary:
    """Names that every tool and shell takes as they are. Conditions and other names become p0, p1, ..."""

    def __init__(self, spec: Spec, formulas: Sequence[Formula]) -> None:
        used = atoms(*formulas)
        self.names = {name: name if _SAFE_NAME.fullmatch(name) else f"p{n}" for n, name in enumerate(used)}
        self.spec = spec

    @property
    def legend(self) -> dict[str, str]:
        return {short: name for name, short in self.names.items() if short != name}

    def text(self, formula: Formula) -> str | None:
        """None if it is too long."""
        if written_size(formula) > _LONGEST:
            return None
        names = {**self.names, _MARK: _MARKED}
        return show(replace_atoms(formula, {name: atom(short) for name, short in names.items()})) + "\n"

    @functools.cached_property
    def _translation(self) -> tuple[list[int], Callable[[Bdd], Bdd]]:
        """The variable of each proposition, and the way from the alphabet's letters to their propositions.
        One that is just a bit of the letter keeps its variable."""
        alphabet = self.spec.alphabet
        manager = alphabet.manager.twin(alphabet.manager.memory)
        meanings = manager.copies(alphabet.atoms.get(name, alphabet.manager.false) for name in self.names)
        bits = {manager.variable(bit): bit for bit in range(alphabet.width)}
        variables, definitions = [], []
        for name, meaning in zip(self.names, meanings):
            variables.append(bits.pop(meaning) if meaning in bits else manager.number(("proposition", name)))
            definitions.append(manager.variable(variables[-1]).equiv(meaning))
        hidden, meant = manager.variables(bits.values()), manager.all_of(definitions)
        return variables, lambda letters: bdd.exists_both(hidden, manager.copies([letters])[0], meant)

    def hoa(self, automaton: Automaton, title: str, as_marker: bool = False) -> str:
        """A marker accepts all its runs, and has its colour as a further proposition."""
        variables, translated = self._translation
        labels, body = Labels({variable: number for number, variable in enumerate(variables)}), []
        for state, row in enumerate(automaton.rows):
            body.append(f"State: {state}")
            for guard, colour, target in row:
                label = labels.of(translated(guard)) or "f"
                mark = f"({label})&{'' if colour else '!'}{len(variables)}"
                body.append(f"[{mark}] {target} {{0}}" if as_marker else f"[{label}] {target} {{{colour}}}")
        sets = 1 if as_marker else max((edge.colour for row in automaton.rows for edge in row), default=0) + 1
        acceptance = "Inf(0)"
        for colour in range(1, sets):
            acceptance = f"Fin({colour}) & ({acceptance})" if colour % 2 else f"Inf({colour}) | ({acceptance})"
        names = [*self.names.values(), *[_MARKED] * as_marker]
        head = ["HOA: v1", f'name: "{title}"', f"States: {len(automaton)}", "Start: 0"]
        head.append(" ".join(["AP:", str(len(names)), *(f'"{name}"' for name in names)]))
        head += [f"acc-name: parity max even {sets}", f"Acceptance: {sets} {acceptance}", *labels.aliases()]
        return "\n".join([*head, "--BODY--", *body, "--END--", ""])


def threshold_name(spec: Spec, player: str, rank: int) -> str:
    return f"threshold-{spec.objective.rank_names(player)[rank]}"


def meanings_of(spec: Spec, player: str, keys: Sequence[int]) -> Meanings:
    objective = spec.objective
    others: dict[int, Formula | list[Invariant]] = {}
    if min(keys) < 0:
        others = {
            **counted_invariants(spec),
            HOLDING: objective.assumptions_hold,
            RECOVERING: objective.assumptions_recover,
        }
    return {key: objective.threshold(key, player) if key > 0 else others[key] for key in keys}


def vocabulary_of(spec: Spec, meanings: Meanings) -> Vocabulary:
    groups = ([each] if isinstance(each, Formula) else [one.body for one in each] for each in meanings.values())
    return Vocabulary(spec, [formula for group in groups for formula in group])


def _marking(invariants: Sequence[Invariant]) -> Formula:
    """That just those steps are marked which complete a failure of one of the invariants."""

    def later(formula: Formula, steps: int) -> Formula:
        return functools.reduce(lambda inner, _: make("X", inner), range(steps), formula)

    def at(step: int) -> Formula:
        failures = [later(make("!", each.body), step - each.depth) for each in invariants if each.depth <= step]
        return make("<->", later(atom(_MARK), step), junction("|", failures) if failures else FALSE)

    deepest = max((each.depth for each in invariants), default=0)
    return junction("&", [*map(at, range(deepest)), make("G", at(deepest))])


def step_on_automata(words: Vocabulary, player: str, automata: Mapping[int, Automaton], meanings: Meanings) -> Step:
    spec, true = words.spec, words.spec.manager.true
    files, commands = {"letters.hoa": words.hoa(Automaton(((Edge(true, 0, 0),),)), "the letters that exist")}, []
    for key, automaton in automata.items():
        name = threshold_name(spec, player, key) if key > 0 else _FILES.get(key, f"violations-{ANY_VIOLATION - key}")
        meaning, among = meanings[key], "letters.hoa"
        files[f"{name}.hoa"] = words.hoa(automaton, name, as_marker=not isinstance(meaning, Formula))
        if not (text := words.text(meaning if isinstance(meaning, Formula) else _marking(meaning))):
            continue
        files[f"{name}.ltl"] = text
        if not all(spec.manager.any_of(edge.guard for edge in row).valid() for row in automaton.rows):
            runs = Automaton(tuple(tuple(edge._replace(colour=0) for edge in row) for row in automaton.rows))
            files[among := f"{name}.runs.hoa"] = words.hoa(runs, "its runs: it was built only along the arena's paths")
        commands += [
            f"ltl2tgba --negate -F {name}.ltl | autfilt -q -v --intersect={name}.hoa",
            f"ltl2tgba -F {name}.ltl | autfilt --product={among} | autfilt -q --included-in={name}.hoa",
        ]
    says = "Each automaton accepts just the words of the formula beside it, among the letters that exist. "
    says += "threshold-V.ltl is the plain LTL formula of the plays that give the player V or better."
    says += f" Those of faults and violations set the proposition '{_MARKED}' at each." * (FAULTS in automata)
    return Step(says, commands, files)


def step_on_arena(arena: Arena, words: Vocabulary, player: str, ranks: Sequence[int]) -> Step:
    labels = [[words.names[name] for name in label if name in words.names] for label in arena.labels]
    described = zip(arena.names, arena.owned_by(player).tolist(), arena.letter.tolist())
    rows = [
        json.dumps([name, int(not is_own), None if letter == SILENT else labels[letter], arena.successors(vertex)])
        for vertex, (name, is_own, letter) in enumerate(described)
    ]
    text = f'{{"initial": {arena.initial.tolist()}, "vertices": [\n' + ",\n".join(rows) + "\n]}\n"
    names = [threshold_name(arena, player, rank) for rank in ranks]
    return Step(
        "The threshold games are the products of the arena and these automata. arena.json lists each vertex with its "
        "name, owner, label and successors; the player is 0.",
        [f"python3 product.py arena.json {name}.hoa {name}.pg" for name in names],
        {"arena.json": text},
    )


def steps_on_realizability(
    spec: BooleanPlant, words: Vocabulary, player: str, verdicts: Mapping[int, bool]
) -> Iterator[Step]:
    """Over signals, an outside tool can do it all: whether the player can enforce each of these ranks."""
    commands, files = [], {}
    own = ",".join(short for name, short in words.names.items() if name in spec.signals_of(player))
    other = ",".join(short for name, short in words.names.items() if name not in spec.signals_of(player))
    options = f"--ins={other} --outs={own} --semantics={'Moore' if spec.moves_first(player) else 'Mealy'}"
    for rank, is_won in verdicts.items():
        if text := words.text(spec.objective.threshold(rank, player)):
            files[name := f"{threshold_name(spec, player, rank)}.ltl"] = text
            commands.append(f"ltlsynt --realizability -F {name} {options} | grep -x {'' if is_won else 'UN'}REALIZABLE")
    if commands:
        who = "system" if player == SYSTEM else "environment"
        yield Step(f"What the {who} can enforce from the start, from the formulas alone.", commands, files)
