"""What a refutation on a window needs beside its clauses: the strategies that show the regions to be exact."""

from typing import Any

from bounded.base.numbering import Numbering
from bounded.bdd.operations import DecisionTable
from bounded.certificates.evidence import controller_rows
from bounded.certificates.refutation import refutation_by
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.games.symbolic.strategies import controller_of
from bounded.search.techniques.windows.pumping import Pumping
from bounded.search.techniques.windows.view import as_texts
from bounded.verify.rules.window import check_exact, rungs_to_defend
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.witness import confirming


def exactness(solution: SymbolicSolution, checked: CheckedRegions) -> dict[str, Any]:
    table, lost = DecisionTable(), rungs_to_defend(checked.plain, checked.question)
    player = solution.players_controller(checked.demanded)
    opponent = controller_of(solution.opponents_strategy(lost)) if lost else None
    with confirming("the solved game"):
        check_exact(checked.plain, checked.question, player, opponent)
    return {
        "player": controller_rows(player, table),
        "opponent": controller_rows(opponent, table) if opponent else None,
        "decisions": table.decisions,
    }


def pumping_refutation(pumping: Pumping) -> dict[str, Any]:
    nodes = Numbering[int]()
    stages = [[*as_texts([inputs]), list(map(nodes, sorted(possible)))] for inputs, possible in pumping.stages]
    window = {"positions": as_texts(nodes.items), "nodes": list(range(len(nodes))), "roots": [0]}
    refutation = refutation_by("pumping", pumping.bound - 1, stages=stages, held=pumping.held)
    return {**refutation, "window": {**window, "observations": [], "outputs": [], "needs": []}}
