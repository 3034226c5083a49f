"""What a refutation on a window needs beside its clauses: the strategies that show the regions to be exact."""

from typing import Any

from bounded.bdd.operations import DecisionTable
from bounded.certificates.evidence import controller_rows
from bounded.games.symbolic.solved import SymbolicSolution
from bounded.games.symbolic.strategies import controller_of
from bounded.verify.rules.window import check_exact, rungs_to_defend
from bounded.verify.symbolic.checked_game import CheckedRegions
from bounded.verify.witness import confirming


def exactness(solution: SymbolicSolution, checked: CheckedRegions) -> dict[str, Any]:
    table, lost = DecisionTable(), rungs_to_defend(checked.regions, checked.question)
    player = solution.players_controller(checked.demanded)
    opponent = controller_of(solution.opponents_strategy(lost)) if lost else None
    with confirming("the solved game"):
        check_exact(checked.regions, checked.question, player, opponent)
    return {
        "player": controller_rows(player, table),
        "opponent": controller_rows(opponent, table) if opponent else None,
        "decisions": table.decisions,
    }
