"""Files with which outside tools confirm a certificate's claim, and the README that says how.

A game that can be listed is exported whole, as the verifier rebuilds it. For a plant or signals of any size, what the
claim says of all plays is exported as circuits besides. The README names whatever no command covers.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bounded.base.errors import InputError
from bounded.base.files import AnyPath, Files
from bounded.certificates.export import automata, games, plays
from bounded.certificates.export.extended_game import Nodes
from bounded.certificates.export.plants import PlantExport
from bounded.certificates.export.readme import Readme
from bounded.certificates.export.step import Step
from bounded.codegen.comments import inert
from bounded.formats.json.strategy import strategy_from_json
from bounded.games.solving import solve_explicitly
from bounded.machines.machine import Machine
from bounded.runtime import effort
from bounded.specs.arena import Arena
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.margins import FAULTS
from bounded.specs.plant import Plant
from bounded.specs.question import CONFLICT, EXISTS, SPOILING, STARVATION
from bounded.specs.spec import Spec
from bounded.verify.certificate import Claim, in_order, read_claim, read_witness
from bounded.verify.explicit.facts import Facts

_ONLY_BY_GAMES = (CONFLICT, STARVATION, SPOILING)  # no circuit speaks of these, so listing is worth more
_FOR_LISTING, _FOR_THOSE = 15_000_000, 60_000_000  # effort
_MOST_FOR_THOSE = 1_000_000  # observations in range


def make_folder(folder: AnyPath) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    return Path(folder)


def proof_files(spec: Spec, certificate: dict[str, Any], folder: AnyPath, may_list: bool = True) -> Files:
    """Of a certificate that holds. Without `may_list`, a symbolic one is treated as too large to list."""
    spec, stated = in_order(spec, certificate["order"]), certificate["claim"]
    claim, player, objective = read_claim(spec, stated), stated["player"], spec.objective
    machine = strategy_from_json(spec, certificate["strategy"]) if claim.states else None
    facts = None
    if "symbolic" not in certificate:
        facts = Facts(spec, read_witness(spec, player, certificate))
    elif may_list:
        allowance = _FOR_THOSE if claim.obstruction in _ONLY_BY_GAMES else _FOR_LISTING
        facts = effort.if_affordable(allowance, lambda: _listed(spec, claim, bool(stated.get("value"))))
    keys = list(facts.witness.automata if facts else range(1, objective.top + 1))
    meanings = {} if objective.automaton else automata.meanings_of(spec, player, keys)
    words, readme = automata.vocabulary_of(spec, meanings), Readme()
    sources = ["the automaton" if objective.automaton else "the formulas"]
    sources += ["the physics"] * isinstance(spec, Plant) + ["the arena"] * isinstance(spec, Arena)
    readme.trusted.append(f"that the files have {' and '.join(sources)} of the specification")
    if facts:
        has_margins = bool(stated.get("margin") or (machine and claim.question.goal.keeps_margin))
        nodes = Nodes(facts, _needs_summaries(claim), has_margins and FAULTS in keys)
        readme.steps += _steps_on_games(nodes, claim, machine)
        _add_automata(readme, facts, words, meanings)
        if machine or nodes.with_margins or facts.obligations:
            readme.trusted.append("that the other games are built from the same nodes, by the rules stated above")
        if facts.obligations and spec.preferences:
            readme.trusted.append("which moves each preference picks; that is a matter of shortest paths, and no game")
    if isinstance(spec, BooleanPlant):
        value = int(facts.value[facts.product.roots[0]]) if facts else None
        PlantExport(spec, stated, machine, value).add_to(readme, words)
    if (claim.lower_bound or 1) > 1:
        _add_refutation(readme, certificate["refutation"])
    return {Path(folder, name): text for name, text in readme.files(spec, certificate, words.legend).items()}


def _needs_summaries(claim: Claim) -> bool:
    is_settled = claim.states or claim.status == EXISTS or claim.obstruction in (CONFLICT, STARVATION)
    return claim.question.goal.needs_summaries and bool(is_settled)


def _listed(spec: Spec, claim: Claim, states_value: bool) -> Facts | None:
    is_within_reach = isinstance(spec, Plant) and spec.model.dynamics.count(spec.motion.in_range) <= _MOST_FOR_THOSE
    if not ((is_within_reach and claim.obstruction in _ONLY_BY_GAMES) or spec.is_listable()):
        return None
    question = claim.question
    ranks = [question.fixed_rank] if question.fixed_rank and claim.states and not states_value else None
    solved = solve_explicitly(spec, question.player, ranks=ranks, goal=question.goal)
    return Facts(spec, solved.witness(_needs_summaries(claim)))


def _steps_on_games(nodes: Nodes, claim: Claim, machine: Machine | None) -> Iterator[Step]:
    if machine:
        yield plays.step_on_machine(nodes, machine, claim.question)
    elif claim.status == "none" and not nodes.with_summaries:
        yield games.step_on_missed_value(nodes, claim)
    if nodes.with_summaries:
        yield from games.steps_on_strong_strategies(nodes, claim)
    yield from games.steps_on_values(nodes)


def _add_automata(readme: Readme, facts: Facts, words: automata.Vocabulary, meanings: automata.Meanings) -> None:
    spec, witness = words.spec, facts.witness
    if meanings:
        readme.steps.append(step := automata.step_on_automata(words, witness.player, witness.automata, meanings))
        if sum(name.endswith(".ltl") for name in step.files) < len(meanings):
            readme.uncovered.append("the automata without a formula beside them, which was too long to write out")
    if meanings and isinstance(spec, Arena):
        readme.steps.append(automata.step_on_arena(spec, words, witness.player, sorted(witness.thresholds)))
    else:
        rounds = "; a step is three nodes, and letters that have the same effect share theirs" * (not spec.vertices)
        readme.trusted.append(f"that the threshold games are the specification paired with the automata{rounds}")


def _add_refutation(readme: Readme, refutation: dict[str, Any]) -> None:
    names, families = refutation["variables"], refutation["families"]
    clauses = [clause for family in families for clause in family["clauses"]]
    lines = [f"c {number} {inert(' '.join(map(str, name)))}" for number, name in enumerate(names, 1)]
    lines += [f"p cnf {len(names)} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
    rules = ", ".join(dict.fromkeys(family["rule"] for family in families))
    readme.trusted.append(f"that a smaller machine would satisfy the clauses. The manual has their rules: {rules}")
    readme.steps.append(
        Step(
            "The lower bound on the states: the clauses are unsatisfiable. Any SAT solver shows that. For hard ones, "
            "`drat-trim clauses.cnf proof.drup` checks our proof instead.",
            ["berkeley-abc -c '&glucose clauses.cnf' | grep UNSATISFIABLE"],
            {"clauses.cnf": "\n".join(lines) + "\n", "proof.drup": "\n".join(refutation["proof"]) + "\n"},
        )
    )
