"""What a user is told of a game that is solved for the goal `dependable`: its bounds, the preferences that are set
aside, and why it can be won only by spoiling."""

import bisect
from collections.abc import Sequence

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games.symbolic.moves import best_moves
from bounded.games.symbolic.narrowing import Narrower
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.stages import Stage, Task
from bounded.games.symbolic.strategies import Row, completed, controller_of, strategy_of
from bounded.logic.formula import Formula, atoms
from bounded.logic.thresholds import thresholds
from bounded.logic.words import Word, holds_on
from bounded.product.product import SymbolicProduct
from bounded.specs.conduct import Conduct, SetAside, Spoiling, ViolationBound
from bounded.verify.symbolic.conduct import ConductChecker
from bounded.verify.symbolic.plays import Lasso, PlaySet, Point, Situations, without


def conduct_of(game: SymbolicGame, narrower: Narrower) -> Conduct:
    product, plant = game.product, game.product.plant
    plays = PlaySet(product, [[(narrower.kept, 0)]])
    bounds = []
    for guarantee, regions in zip(plant.objective.invariant_guarantees, narrower.narrowing.bounds):
        at_start = next((k for k, region in enumerate(regions) if not product.meet(product.start, ~region)), None)
        after_fault = _worst_after_a_fault(plays, game.ladder.scope, regions)
        bounds.append(ViolationBound(plant.show_formula(guarantee.written), at_start, after_fault))
    set_aside = (SetAside(plant.preferences[i].text, _defeated(game, *lost)) for i, lost in narrower.set_aside.items())
    return Conduct(tuple(bounds), tuple(set_aside))


def _worst_after_a_fault(plays: PlaySet, scope: Bdd, bounds: Sequence[Bdd]) -> int | None:
    """Of the faults that the plays reach, by bisection. What leads to a worse one is then known to be out of reach."""
    product, among = plays.product, plays.everywhere(scope)

    def is_enough(bound: int) -> bool:
        nonlocal among
        worse, ring = plays.able_to(product.fault & scope & ~product.advanced.kept(bounds[bound])), Situations()
        for ring in plays.rings(worse, among, may_leap=True):
            if product.meet(ring[0], product.start):
                return False
        among = without(among, ring)
        return True

    last = len(bounds) - 1
    return bisect.bisect_left(range(last), True, key=is_enough) if is_enough(last) else None


def _defeated(game: SymbolicGame, task: Task, stage: Stage) -> str | None:
    """What fails on the best play that the preferred moves get against the opponent's strategy."""
    product, objective = game.product, game.product.plant.objective
    assert task.permitted is not None
    plays = PlaySet(product, controller_of(strategy_of(game.moves, [stage], is_player=False)).plays)
    lasso = _best_play(plays.taking(task.permitted), {0: product.start & ~stage.won}, task.condition, game.ladder.scope)
    word = _word(product, [], lasso)
    promised, assumed = (_failing(side, word) for side in (objective.guarantees, objective.assumptions))
    blamed = assumed[0] or promised[0] or promised[1] or assumed[1]
    return product.plant.show_formula(blamed) if blamed else None


def spoiling_of(game: SymbolicGame, checker: ConductChecker) -> Spoiling:
    """A play of a strategy that wins on the plain chain. It helps wherever it can, and so does the environment."""
    product, scope, prospects = game.product, game.ladder.scope, checker.prospects
    assert game.ruthless
    assert product.assumed
    strategy = completed(product, strategy_of(game.moves, [game.ruthless]))
    rows = controller_of([Row(best_moves(product.own, row.moves, [prospects.helping]), row.jumps) for row in strategy])
    plays, everywhere = PlaySet(product, rows.plays), dict.fromkeys(range(len(strategy)), scope)
    blocked = (situations for situations, _ in prospects.blocked(plays, game.ruthless.won))
    if reached := next(filter(None, (plays.path({0: product.start}, each, everywhere) for each in blocked)), None):
        prefix, at = reached
    else:
        reached = plays.path({0: product.start}, plays.able_to(~prospects.helping), everywhere)
        assert reached
        step, at = plays.taking(~prospects.helping).step(reached[1], everywhere)
        prefix = [*reached[0], step]
    lasso = _best_play(plays, at, product.assumed[0] & product.assumed[1], scope)
    for_ever, once = _failing(product.plant.objective.assumptions, _word(product, prefix, lasso))
    blamed = for_ever or once
    shown = map(product.shown, (prefix + lasso.stem, lasso.cycle))
    return Spoiling(product.plant.show_formula(blamed) if blamed else None, *shown)


def _best_play(plays: PlaySet, start: Situations, condition: Bdd, scope: Bdd) -> Lasso:
    """One with as many marks and traps as can be had in favour of the condition."""
    manager = plays.product.acceptance.manager
    wanted = manager.true
    for variable in map(manager.variable, bdd.support(condition)):
        for literal in (variable, ~variable):
            helps = bdd.given(condition, ~literal).imp(bdd.given(condition, literal)).valid()
            if helps and plays.exists(start, wanted & literal, scope):
                wanted &= literal
    lasso = plays.example(start, wanted, scope)
    assert lasso
    return lasso


def _word(product: SymbolicProduct, prefix: list[Point], lasso: Lasso) -> Word:
    """Of the atoms in the objective, which may look ahead."""
    plant, stem = product.plant, prefix + lasso.stem
    meanings = {name: plant.meaning(name) for name in atoms(*plant.objective.assumptions, *plant.objective.guarantees)}
    steps, width = stem + lasso.cycle * (plant.primes + 1), len(plant.order)
    letters = []
    for time in range(len(stem) + len(lasso.cycle)):
        ahead = enumerate(steps[time : time + plant.primes + 1])
        bits = {later * width + bit for later, step in ahead for bit in step if bit < width}
        letters.append(frozenset(name for name, meaning in meanings.items() if bdd.holds(meaning.function, bits)))
    return Word(tuple(letters[: len(stem)]), tuple(letters[len(stem) :]))


def _failing(formulas: Sequence[Formula], word: Word) -> tuple[Formula | None, Formula | None]:
    """The first that does not even come to hold, and the first that does not hold."""
    return (
        next((each for each in formulas if not holds_on(thresholds(each)[2], word)), None),
        next((each for each in formulas if not holds_on(each, word)), None),
    )
