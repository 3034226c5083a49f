"""The solved game as a witness for the verifier, and as part of a certificate."""

from typing import Any

import numpy as np

from bounded.bdd import operations as bdd
from bounded.games.listed import ListedGame
from bounded.specs.chains import ranks_in
from bounded.specs.digest import digest
from bounded.specs.margins import FAULTS
from bounded.specs.spec import Spec
from bounded.verify.certificate import FORMAT
from bounded.verify.witness import Regions, Witness


def witness_of(solved: ListedGame, with_summaries: bool) -> Witness:
    thresholds = {rank: Regions(*solved.regions(rank)) for rank in solved.automata}
    chains = {chain: Regions(*safe) for chain, safe in solved.safe_regions().items()} if with_summaries else {}
    automata, margins = dict(solved.automata), None
    if solved.faults:
        automata[FAULTS], margins = solved.faults, solved.all_margins()
    return Witness(solved.player, automata, solved.positions(), thresholds, chains, margins)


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
    return evidence
