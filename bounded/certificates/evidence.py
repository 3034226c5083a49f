"""The solved game as a witness for the verifier, and as part of a certificate."""

from typing import Any

import numpy as np

from bounded.base import bdd
from bounded.games.solved import SolvedGame
from bounded.specs.chains import ranks_in
from bounded.specs.digest import digest
from bounded.specs.spec import Spec
from bounded.verify.certificate import FORMAT
from bounded.verify.witness import Regions, Witness


def witness_of(solved: SolvedGame, with_summaries: bool) -> Witness:
    thresholds = {rank: Regions(*solved.regions(rank)) for rank in solved.automata}
    chains = {chain: Regions(*safe) for chain, safe in solved.safe_regions().items()} if with_summaries else {}
    return Witness(solved.player, solved.automata, solved.positions(), thresholds, chains)


def evidence_of(spec: Spec, witness: Witness) -> dict[str, Any]:
    table = bdd.DecisionTable()

    def regions(entry: Regions) -> dict[str, Any]:
        return {"won": entry.won.astype(int).tolist(), "move": entry.move.tolist()}

    thresholds = [
        {
            "rank": rank,
            "automaton": [[(table.number(guard), *rest) for guard, *rest in row] for row in automaton.rows],
            **regions(witness.thresholds[rank]),
        }
        for rank, automaton in witness.automata.items()
    ]
    return {
        "format": FORMAT,
        "digest": digest(spec),
        "order": list(spec.numbered_names),
        "decisions": table.decisions,
        "nodes": witness.nodes.tolist() if isinstance(witness.nodes, np.ndarray) else witness.nodes,
        "thresholds": thresholds,
        "chains": [{"ranks": ranks_in(chain), **regions(entry)} for chain, entry in witness.chains.items()],
    }
