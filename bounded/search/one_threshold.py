"""What the techniques share that need no solved game, because one threshold of a plant is all that is asked."""

from attrs import evolve

from bounded.automata.automaton import Automaton
from bounded.automata.buchi import co_buchi
from bounded.games.model_checking import model_checker
from bounded.games.translation import given_automaton
from bounded.machines.machine import Machine
from bounded.search.job import Knowledge
from bounded.search.state import PlantSearch
from bounded.specs.objective import opponent_of
from bounded.specs.question import CLASSICAL, Question
from bounded.specs.spec import Spec
from bounded.verify.judge import Judge

_MANY_PAIRS = 4


def has_wide_tree(search: PlantSearch) -> bool:
    """Whether the symbolic path has met a condition with many Streett or Rabin pairs."""
    from bounded.product.acceptance import pairs_in

    return search.product is not None and pairs_in(search.product.verdicts[0]) >= _MANY_PAIRS


def universal_automaton(spec: Spec, rank: int, player: str) -> Automaton:
    return given_automaton(spec, player) or co_buchi(spec.objective.threshold(rank, player), spec.alphabet)


def verified_counter_machine(search: PlantSearch, machine: Machine, rank: int) -> Machine:
    """Of the opponent, who is to keep the player below the rank."""
    opponent = opponent_of(search.question.player)
    question = Question(CLASSICAL, "own", opponent, search.spec.objective.top + 1 - rank)
    return Judge(model_checker(search.spec, opponent), question).verified(machine)


def news_of_loss(search: PlantSearch) -> Knowledge:
    return Knowledge(values=[0] if search.demanded_rank == 1 else None, claim=False, obstruction="value")


def report_lost(search: PlantSearch, counter: Machine | None) -> None:
    """The counter-machine is verified already."""
    search.tell(evolve(news_of_loss(search), exists=False, counter_machine=counter))
