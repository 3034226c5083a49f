"""Solves one threshold of a plant part by part: by the explicit path, and by a search for each part.

The parts are conjuncts that share none of the player's signals. If he loses one, he loses the whole. If he wins each,
his machines set different signals and read only the opponent's, so side by side they win the whole.
Physics can tie any signals together, so a plant that has them is one part.
"""

import functools
from collections.abc import Collection, Iterator

from attrs import evolve

from bounded.base.components import components
from bounded.games.listed import ListedGame
from bounded.games.solving import solve_explicitly
from bounded.logic.formula import Formula, atoms, make
from bounded.logic.nnf import Normaliser, build
from bounded.machines.diagram import DiagramMachine, side_by_side
from bounded.runtime import effort
from bounded.runtime.scheduler import UPPER
from bounded.search.job import Job, Knowledge
from bounded.search.one_threshold import report_lost, verified_counter_machine
from bounded.search.state import PlantSearch, SignalSearch, search_for
from bounded.search.technique import Technique, is_tuned
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import LTL, SYSTEM, Objective
from bounded.specs.question import CLASSICAL, Question

_ALLOWANCE = 1_000_000  # nested implications can have exponentially many pieces
_MOST_PARTS = 64
_FOR_ALL_SEARCHES = 8  # their share
_ON_A_PART = frozenset({"co_buchi"})


@Technique("parts", PlantSearch, UPPER, share=3, applies=lambda search: bool(search.question.fixed_rank))
def solve_by_parts(search: PlantSearch) -> None:
    spec, player = search.spec, search.question.player
    machines = []
    for solved in _solved_parts(search):
        if not solved.initial_values[0]:
            if not search.needs_game:
                counter = solved.counter_machine(1).quickly_merged().on(spec)
                report_lost(search, verified_counter_machine(search, counter, search.demanded_rank))
            return
        machine = solved.machine(Question(CLASSICAL, "own", player, 1))
        assert isinstance(machine, DiagramMachine)
        machines.append(machine)
    if not machines:
        return
    if len(machines) > 1:
        machines = [machine.quickly_merged() for machine in machines]
    search.offer_explicit(functools.reduce(side_by_side, machines).on(spec))


def _is_hard(search: SignalSearch) -> bool:
    """Under plain LTL the verdict comes first. A robust one may well need this machine."""
    may_be_won = bool(search.known.verdict) or search.spec.objective.logic != LTL
    return may_be_won and search.scheduler.spent >= search.tuning.effort_until_hard


@Technique(
    "parts",
    SignalSearch,
    share=_FOR_ALL_SEARCHES,
    applies=lambda search: bool(search.question.fixed_rank) and is_tuned(search) and not search.method.verdict_only,
    ready=_is_hard,
)
def search_by_parts(search: SignalSearch) -> None:
    """Parts whose games are too large to list may still have small machines. Those are far easier to find one by one
    than their product is. It takes no side, since the searches that it starts run on that of the lower bounds."""
    if len(parts := _parts(search)) == 1:
        return
    from bounded.search.plan import start_techniques  # which lists this one too

    tuning = evolve(search.tuning, only=_ON_A_PART)
    method = evolve(search.method, explain=False, certify=False, must_check=False, tuning=tuning)
    question, found = Question(CLASSICAL, "own", search.question.player, 1), [Knowledge() for _ in parts]

    def combine() -> None:
        machines = [known.machine for known in found if isinstance(known.machine, DiagramMachine)]
        search.consider(functools.reduce(side_by_side, machines).on(search.spec).quickly_merged())

    def take(news: Knowledge) -> None:
        if news.machine and all(known.machine for known in found):
            search.scheduler.start(combine, weight=_FOR_ALL_SEARCHES, wanted=is_wanted)

    def is_wanted() -> bool:
        return search.known.machine is None and search.known.exists is not False and search.is_wanted()

    def start(part: BooleanPlant, known: Knowledge) -> None:
        own = search_for(Job(part, question, method), known, take, search.scheduler, search.translator, None, True)
        start_techniques(own, _FOR_ALL_SEARCHES / len(parts), lambda: is_wanted() and not known.settled(method))

    for part, known in zip(parts, found):
        start(part, known)


def _solved_parts(search: PlantSearch) -> Iterator[ListedGame]:
    """Nothing, if there is one part and the game is being solved anyway."""
    parts = _parts(search)
    for part in parts if len(parts) > 1 or not search.needs_game else ():
        yield solve_explicitly(part, search.question.player, search.translator, [1])


def _parts(search: PlantSearch) -> list[BooleanPlant]:
    """Each as a specification in which the player has only that part's signals."""
    spec, player, rank = search.spec, search.question.player, search.demanded_rank
    written = spec.signals_of(player)
    whole = spec.objective.threshold(rank, player)
    parts = independent_parts(whole, set(written)) if search.free_signals(player) else [whole]

    def narrowed(part: Formula) -> BooleanPlant:
        mentioned = set(atoms(part) if len(parts) > 1 else written)
        own = tuple(name for name in written if name in mentioned)
        objective = Objective(part if player == SYSTEM else make("!", part), None, LTL, spec.objective.automaton)
        return spec.changed(objective=objective, **{"outputs" if player == SYSTEM else "inputs": own})

    return list(map(narrowed, parts))


def independent_parts(formula: Formula, written: Collection[str]) -> list[Formula]:
    """Formulas whose conjunction is the given one."""
    pieces = effort.within(_ALLOWANCE, lambda: _pieces(Normaliser()(formula), written)) or [formula]
    links: dict[Formula | str, list[Formula | str]] = {piece: [] for piece in pieces}
    for piece in pieces:
        for name in [name for name in atoms(piece) if name in written] or [""]:
            links[piece].append(name)
            links.setdefault(name, []).append(piece)
    component = components(links, links.__getitem__)
    groups: dict[int, list[Formula]] = {}
    for piece in pieces:
        groups.setdefault(component[piece] % _MOST_PARTS, []).append(piece)
    return [build("&", *group) for group in groups.values()] if len(groups) > 1 else [formula]


def _pieces(formula: Formula, written: Collection[str]) -> list[Formula]:
    if formula.op == "&":
        return [piece for arg in formula.args for piece in _pieces(arg, written)]
    if formula.op in ("G", "X"):
        return [build(formula.op, piece) for piece in _pieces(formula.args[0], written)]
    if formula.op == "|":  # an assumption on the opponent's signals alone is handed to every piece
        duties = [arg for arg in formula.args if any(name in written for name in atoms(arg))]
        if len(duties) == 1:
            excuses = [arg for arg in formula.args if arg is not duties[0]]
            return [build("|", *excuses, piece) for piece in _pieces(duties[0], written)]
    return [formula]
