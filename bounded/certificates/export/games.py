"""The parity games that establish what can be had at each node, and those whose loss is the claim `none`."""

import re
from collections.abc import Iterator

import numpy as np

from bounded.base.kernels import Array
from bounded.certificates.export.extended_game import Nodes
from bounded.certificates.export.parity_games import Game, game_step
from bounded.certificates.export.plays import Walks
from bounded.certificates.export.step import Step
from bounded.specs.chains import first_of, rest_of
from bounded.specs.margins import FAULTS
from bounded.specs.objective import BROKEN, NOMINAL
from bounded.specs.question import EXISTS, SPOILING
from bounded.specs.watched import HOLDING
from bounded.verify.certificate import Claim
from bounded.verify.explicit.dependable import Doubt, Obligations
from bounded.verify.explicit.margins import recovery_colours

_OFFER, _AWAITING = 2, 1  # weak colours


def steps_on_values(nodes: Nodes) -> Iterator[Step]:
    facts = nodes.facts
    games = {
        f"threshold-{nodes.rank_names[rank]}": _threshold(nodes, rank) for rank in sorted(facts.witness.thresholds)
    }
    yield game_step(
        "The value after every prefix. Player 0 wins threshold-V.pg at the nodes where V can be enforced. At the "
        "start, the opponent picks an initial node. These games do not say whether the goal can be met.",
        games,
    )
    if nodes.with_summaries and (chains := [chain for chain in facts.witness.chains if _is_whole(nodes, chain)]):
        yield game_step(
            "Where the player can rule out all plays with a worse chain of values than the one in the file's name. At "
            "the start, the opponent picks any node that has the first value.",
            {f"safe-{nodes.chain_name(chain)}": _safe(nodes, chain) for chain in chains},
        )
    if facts.obligations:
        yield from _steps_on_obligations(nodes, facts.obligations)
    elif nodes.with_margins:
        yield from _steps_on_margins(nodes)


def _threshold(nodes: Nodes, rank: int) -> Game:
    won = nodes.facts.witness.thresholds[rank].won
    return Game(nodes.roots, nodes.plain(nodes.product.colours[rank], won=won), bool(won[nodes.roots].all()))


def _is_whole(nodes: Nodes, chain: int) -> bool:
    facts = nodes.facts
    return not chain or (chain in facts.witness.chains and chain >> len(nodes.rank_names) == 0
                         and first_of(chain) in nodes.product.colours and _is_whole(nodes, rest_of(chain)))  # fmt: skip


def _safe(nodes: Nodes, chain: int) -> Game:
    facts, rank, rest = nodes.facts, first_of(chain), rest_of(chain)
    outcome, won, level = (
        -(facts.before != facts.after).astype(np.int8),
        facts.witness.chains[chain].won,
        facts.value == rank,
    )
    if rest:
        onwards = (facts.value == first_of(rest)) & facts.witness.chains[rest].won
        outcome[(facts.after > first_of(rest)) | onwards[nodes.edges.targets]] = 1
    vertex = nodes.plain(nodes.product.colours[rank], outcome, won)
    return Game(np.flatnonzero(level).tolist(), vertex, bool(won[level].all()))


def _steps_on_margins(nodes: Nodes) -> Iterator[Step]:
    facts, sources, targets = nodes.facts, nodes.edges.sources, nodes.edges.targets
    nominal = nodes.rank_names.index(NOMINAL)
    if not (at_stake := facts.value == nominal).any():
        return
    margin, is_fault = facts.margin.astype(np.int64), nodes.product.colours[FAULTS][targets]
    loses = (facts.after < nominal) | ((margin[sources] >= 0) & (margin[targets] + is_fault < margin[sources]))
    kept = nodes.plain(
        recovery_colours(nodes.product, facts.value, facts.margin, facts.colours), -loses.astype(np.int8)
    )
    raised = nodes.plain(
        nodes.product.colours[nominal + 1], np.sign(2 * (margin[targets] - margin[sources]) + is_fault)
    )
    entries = np.flatnonzero(at_stake).tolist()
    yield game_step(
        "The margins in the names. From every node of the value nominal, the player can keep margin plus faults from "
        "falling, and recover once the faults stop. From none can he get more than its margin.",
        {"margins-kept": Game(entries, kept, True), "margins-raised": Game(entries, raised, False, player_picks=True)},
    )


def _gracious(nodes: Nodes, entries: Array, colours: Array, allowed: Array, outcome: Array | None) -> Game:
    """An obliging game of the goal `dependable`, as won from all entries."""
    demands = nodes.facts.obligations
    assert demands
    enter, vertex = nodes.obliging(colours, demands.weak_colours, allowed, demands.helps, outcome)
    return Game(list(map(enter, np.flatnonzero(entries).tolist())), vertex, True)


def _steps_on_obligations(nodes: Nodes, demands: Obligations) -> Iterator[Step]:
    def doubted(doubt: Doubt) -> Game:
        game = _gracious(nodes, doubt.region, doubt.colours, doubt.allowed, doubt.gain)
        return game._replace(is_won=False, player_picks=True)

    if HOLDING in nodes.product.colours:
        yield game_step(
            "The prospects: the best that the two players together can still do for the assumptions, after every "
            "prefix. A vertex asks whether they can hold, or can come to hold within so many further faults.",
            {"prospects": Walks.on_safe_nodes(nodes, demands).prospects_game(demands)},
        )
    if demands.owed.any():
        lost = -(~demands.left).astype(np.int8)
        yield game_step(
            "What is claimed for the goal dependable can be had. From every node of at least nominal, the player wins "
            "the obliging game in which a step loses that gives up value, margin, a bound or a preference.",
            {"obliging": _gracious(nodes, demands.owed, demands.colours, demands.left, lost)},
        )
    subjects = ("-".join(re.findall(r"\w+", doubt.subject)[1:]) for doubt in demands.doubts)  # without the article
    doubts = {
        f"obliging-{number}-{name}": doubt for number, (name, doubt) in enumerate(zip(subjects, demands.doubts), 1)
    }
    if games := {name: doubted(doubt) for name, doubt in doubts.items() if doubt.region.any()}:
        yield game_step(
            "No more can be had. For each demand in turn, on the moves that the earlier ones leave, the player picks a "
            "node and tries to do better there than is claimed, graciously. He loses.",
            games,
        )


def strong_game(nodes: Nodes, prefixes: str, conflicts_lose: bool) -> tuple[Game, bool]:
    """The obliging games of all regions as one, and whether any conflict is in it. Its winner is left to be stated."""
    facts, edges = nodes.facts, nodes.edges
    can_rise = facts.summary != np.uint8(1) << facts.value
    in_region = facts.summary[edges.sources] == facts.summary[edges.targets]
    outcome = np.where(facts.conflicts[edges.sources], -1 if conflicts_lose else 1, ~can_rise[edges.targets])
    weak = np.where(facts.awaiting & ~facts.conflicts, _AWAITING, _OFFER)
    enter, vertex = nodes.obliging(facts.colours, weak, in_region, in_region, outcome)
    entries = nodes.roots if prefixes == "own" else range(edges.size)
    return Game(list(map(enter, entries)), vertex, True), bool(facts.conflicts.any())


def steps_on_strong_strategies(nodes: Nodes, claim: Claim) -> Iterator[Step]:
    """Also where one exists."""
    question = claim.question
    is_settled = question.goal.best_summary_always and (
        claim.states or claim.status == EXISTS or claim.obstruction in ("conflict", "starvation")
    )
    verdict = f" {question.prefixes} {claim.obstruction or 'exists'}" if is_settled else ""
    yield Step(
        "The best summaries in the names"
        + (", and whether a strongly adaptive strategy exists" if is_settled else "")
        + ". The script works that out anew from the threshold games alone, by the definitions.",
        [f"python3 summaries.py {','.join(nodes.rank_names)}{verdict}"],
        {},
    )
    if not is_settled:
        return
    game, has_conflicts = strong_game(nodes, question.prefixes, conflicts_lose=True)
    game = game._replace(is_won=not claim.obstruction)
    start = "an initial node" if question.prefixes == "own" else "any node"
    rules = (
        f"The opponent picks {start}. The player must keep the best summary with each move, meet the threshold of the "
        "final value, and keep the next bad move within reach: he names a way to it, and the opponent follows or "
        "strays. He loses at a conflict, where the best summary is not made of the best summaries after it."
    )
    if not claim.obstruction:
        yield game_step(f"A strongly adaptive strategy exists: player 0 wins. {rules}", {"obliging": game})
        return
    step = game_step(f"THE CLAIM. No strongly adaptive strategy exists: player 1 wins. {rules}", {"claim": game})
    yield step._replace(files={**step.files, "obliging.pg": step.files["claim.pg"]})
    if has_conflicts and question.prefixes == "own":
        lenient = strong_game(nodes, "own", conflicts_lose=False)[0]._replace(is_won=claim.obstruction == "conflict")
        yield game_step(
            f"The obstruction is {claim.obstruction}: the same game where a conflict counts as won is "
            f"{'won' if lenient.is_won else 'lost too'}.",
            {"conflicts-forgiven": lenient},
        )


def step_on_missed_value(nodes: Nodes, claim: Claim) -> Step:
    facts, demands = nodes.facts, nodes.facts.obligations
    rank = 1 if claim.obstruction == BROKEN else claim.question.required
    says = (
        f"THE CLAIM. From an initial node that the opponent picks, the player cannot enforce {nodes.rank_names[rank]}"
    )
    if not demands or not facts.witness.thresholds[rank].won[nodes.roots].all():
        return game_step(f"{says}: player 1 wins.", {"claim": _threshold(nodes, rank)})
    allowed = demands.helps & demands.left if rank > demands.nominal + 1 else demands.helps
    game = _gracious(nodes, nodes.edges.marking(nodes.product.roots), nodes.product.colours[rank], allowed, None)
    says += " graciously: player 1 wins this obliging game. The player must keep the prospect of the "
    says += "assumptions. He names a way on which they get it, and the opponent follows or strays."
    says += " By threshold-nominal.pg, he could win by spoiling them." * (claim.obstruction == SPOILING)
    return game_step(says, {"claim": game._replace(is_won=False)})
