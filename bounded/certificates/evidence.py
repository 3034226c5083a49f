"""The solved game as part of a certificate."""

from functools import partial
from typing import Any

import numpy as np

from bounded.base.unfolding import Unfolding
from bounded.bdd import operations as bdd
from bounded.games.symbolic.solution import SymbolicGame
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.games.symbolic.strategies import completed, controller_of, strategy_of
from bounded.logic.printer import show
from bounded.product.controller import BOUND, PLAYER, PREFERENCE, Controller, restarting
from bounded.product.ladder import Narrowing
from bounded.product.layout import LAYOUT
from bounded.specs.chains import ranks_in
from bounded.specs.digest import digest
from bounded.specs.margins import FAULTS
from bounded.specs.objective import NOMINAL
from bounded.specs.question import CONFLICT, STARVATION
from bounded.specs.spec import Spec
from bounded.verify.certificate import FORMAT
from bounded.verify.symbolic.arrangement import arrangement_of
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.symbolic.strong import Defeat
from bounded.verify.symbolic.summaries import SummaryChecker
from bounded.verify.witness import Regions, Witness


def evidence_of(spec: Spec, witness: Witness) -> dict[str, Any]:
    table = bdd.DecisionTable()

    def regions(entry: Regions) -> dict[str, Any]:
        return {"won": entry.won.astype(int).tolist(), "move": entry.move.tolist()}

    def rows(rank: int) -> list[list[tuple[int, ...]]]:
        return [[(table.number(guard), *rest) for guard, *rest in row] for row in witness.automata[rank].rows]

    evidence = {
        "format": FORMAT,
        "digest": digest(spec),
        "order": list(spec.numbered_names),
        "decisions": table.decisions,
        "nodes": witness.nodes.tolist() if isinstance(witness.nodes, np.ndarray) else witness.nodes,
        "thresholds": [
            {"rank": rank, "automaton": rows(rank), **regions(won)} for rank, won in witness.thresholds.items()
        ],
        "chains": [{"ranks": ranks_in(chain), **regions(entry)} for chain, entry in witness.chains.items()],
    }
    if witness.margins:
        margin, move = witness.margins
        evidence["faults"] = {"automaton": rows(FAULTS), "margin": margin.tolist(), "move": move.tolist()}
    if claims := witness.dependable:
        evidence["dependable"] = {
            "automata": [[key, rows(key)] for key in witness.automata if key not in witness.thresholds],
            "value": claims.value.tolist(),
            "margin": claims.margin.tolist(),
            "bounds": [bound.tolist() for bound in claims.bounds],
            "regions": [region.astype(int).tolist() for region in claims.regions],
            "strategy": _unfolding(claims.strategy),
            "defeats": list(map(_unfolding, claims.defeats)),
        }
    return evidence


def _unfolding(strategy: Unfolding) -> dict[str, Any]:
    steps = np.stack([strategy.sources, strategy.targets], axis=1)
    return {"nodes": strategy.nodes.tolist(), "steps": steps.tolist(), "marks": np.flatnonzero(strategy.marks).tolist()}


def controller_rows(strategy: Controller, table: bdd.DecisionTable) -> list[list[tuple[int, int]]]:
    return [[(table.number(guard), target) for guard, target in row] for row in strategy.plays]


def symbolic_evidence_of(
    solution: SymbolicSolution, checked: CheckedRegions, with_player: bool, obstruction: str | None = None
) -> dict[str, Any]:
    """`with_player` adds a strategy that gets the value and the margin, for a claim whose machine need not."""
    game, table = solution.game, bdd.DecisionTable()
    product, ladder = game.product, game.ladder
    checked.confirm()

    def rows(strategy: Controller) -> list[list[tuple[int, int]]]:
        return controller_rows(strategy, table)

    parts = []
    for shape, (automaton, _) in game.skeletons.made.items():
        guards = bdd.DecisionTable()
        edges = [[(guards.number(guard), *rest) for guard, *rest in row] for row in automaton.rows]
        parts.append({"shape": show(shape), "automaton": edges, "decisions": guards.decisions})
    player = None
    if with_player and (held := checked.plain.held()):
        last = held[-1].rank + (held[-1].margin is not None)  # the games of the margins end at `transient`
        rungs = [rung for rung in checked.plain.rungs if held[0].rank <= rung.rank <= last]
        player = rows(solution.players_controller(rungs))
    symbolic: dict[str, Any] = {
        "layout": LAYOUT,
        "formulas": arrangement_of(product.plant.objective),
        "ranks": game.ranks,
        "faults": game.has_margins,
        "parts": parts,
        "levels": sorted((number for group in product.layout.groups for number in group), key=product.manager.level),
        "scope": table.number(ladder.scope),
        "regions": [table.number(region) for region in ladder.regions.values()],
        "margins": None if ladder.nominal is None else [table.number(region) for region in ladder.margins],
        "opponent": rows(controller_of(solution.opponents_strategy(checked.unreached))) if checked.unreached else None,
        "player": player,
        "decisions": table.decisions,
    }
    if checked.question.goal.needs_summaries:
        symbolic |= {"strays": not product.stray.valid(), "summaries": None}
    if obstruction in (None, CONFLICT, STARVATION) and isinstance(checker := checked.regions, SummaryChecker):
        defeat = solution.defeat(checked.question.prefixes) if obstruction else None
        symbolic["summaries"] = _summaries(checker, defeat, table)
    if game.is_gracious:
        symbolic |= {"conduct": None, "spoiler": None}
    if narrowing := ladder.narrowing:
        strategies = {
            kind: [rows(solution.witness(kind, index)) if is_needed else None for index, is_needed in enumerate(needed)]
            for kind, needed in _witnesses_needed(game, narrowing).items()
        }
        bounds = [list(map(table.number, regions)) for regions in narrowing.bounds]
        enough = list(map(table.number, narrowing.enough))
        symbolic["conduct"] = {"bounds": bounds, "enough": enough, "strategies": strategies}
    if game.ruthless and game.can_only_spoil:
        spoiler = controller_of(completed(product, strategy_of(game.moves, [game.ruthless])))
        symbolic["spoiler"] = {"region": table.number(game.ruthless.won), "strategy": rows(spoiler)}
    plant = product.plant
    return {"format": FORMAT, "digest": digest(plant), "order": list(plant.numbered_names), "symbolic": symbolic}


def winning_strategy_of(solution: SymbolicSolution, checked: CheckedRegions) -> dict[str, Any]:
    """It shows that the goal can be met, where a machine would be too large to list."""
    table, strategy = bdd.DecisionTable(), controller_of(completed(checked.product, solution.strategy_for(checked)))
    checked.confirm_player(restarting(strategy) if checked.question.overridable else strategy)
    return {"strategy": controller_rows(strategy, table), "decisions": table.decisions}


def _summaries(checker: SummaryChecker, defeat: Defeat | None, table: bdd.DecisionTable) -> dict[str, Any]:
    """Of the chains' games, just those that the checker has asked for."""
    rows = partial(controller_rows, table=table)
    games = [
        {"ranks": ranks_in(chain), "won": table.number(won), "player": rows(player), "opponent": rows(opponent)}
        for chain, (won, player, opponent) in checker.safe_games.items()
    ]
    trap = {"lost": table.number(defeat.lost), "opponent": rows(defeat.opponent)} if defeat else None
    return {"player": rows(checker.player), "chains": games, "trap": trap}


def _witnesses_needed(game: SymbolicGame, narrowing: Narrowing) -> dict[str, list[bool]]:
    """The opponent needs no strategy against a claim that could not be better."""
    product, owed = game.product, game.ladder.scope & game.ladder.regions[game.names.index(NOMINAL)]
    return {
        PLAYER: [bool(narrowing.bounds or narrowing.enough)],
        BOUND: [product.meet(owed, ~bounds[0]) for bounds in narrowing.bounds],
        PREFERENCE: [product.meet(owed, ~enough) for enough in narrowing.enough],
    }
