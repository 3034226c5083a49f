"""When a technique applies to a question, when it is ready to run, and how long it is wanted."""

import math
from collections.abc import Callable
from typing import cast

from bounded.logic.thresholds import top_and_plain
from bounded.search.one_threshold import demanded_rank, needs_game
from bounded.search.state import Search
from bounded.search.techniques.dropping import has_machine_to_shrink
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import LTL, RLTL, SYSTEM

Condition = Callable[[Search], bool]

EASY, _EASY_ARENA = 300_000, 2_000_000  # effort
_VERY_WIDE = 200  # temporal subformulas


def always(_: Search) -> bool:
    return True


def is_solved(search: Search) -> bool:
    return search.is_solved


def has_goal(search: Search) -> bool:
    return search.is_solved or search.verify_on_goal is not None


def may_need_many_states(search: Search) -> bool:
    """On an arena, probing is the better way to rule out one state, and the library often needs no more than two."""
    lower, spent = search.known.lower, search.scheduler.spent
    drags_on = lower > 1 and spent > _EASY_ARENA if search.spec.vertices else spent > EASY
    return has_goal(search) and (lower >= search.tuning.cliques_from or drags_on)


def size_is_open(search: Search) -> bool:
    return search.is_open(search.known.lower)


def may_be_memoryless(search: Search) -> bool:
    return search.is_open(1)


def has_first_machine(search: Search) -> bool:
    return search.is_solved and (search.known.machine is not None or "explicit" not in search.tuning.techniques)


def may_drop_a_state(search: Search) -> bool:
    return has_goal(search) and has_machine_to_shrink(search)


def tuned_without_game(search: Search) -> bool:
    return is_tuned(search) and not needs_game(search)


def has_machine_to_beat(search: Search) -> bool:
    return bool(search.known.exists) and search.known.upper(search.method) < math.inf and not search.method.verdict_only


def has_game(search: Search) -> bool:
    return search.is_solved or search.regions is not None


def is_tuned(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "tuned"


def is_plain(search: Search) -> bool:
    return search.method.engine == "sat" and search.method.encoding == "plain"


def needs_exact(search: Search) -> bool:
    """The textbook encoding has no rules, so its bounds need this one's proofs."""
    return is_tuned(search) or (is_plain(search) and search.method.certify)


def is_classical(search: Search) -> bool:
    fits = is_tuned(search) or (is_plain(search) and not needs_game(search))
    return fits and not search.question.goal.adapts


def one_threshold(search: Search) -> bool:
    return bool(search.question.fixed_rank)


def without_game(search: Search) -> bool:
    return search.method.engine == "sat" and not needs_game(search)


def rank_is_known(search: Search) -> bool:
    return bool(demanded_rank(search))


def is_undecided(search: Search) -> bool:
    return search.known.exists is None


def has_no_machine(search: Search) -> bool:
    return search.known.machine is None


def may_be_simplified(search: Search) -> bool:
    plant = cast(BooleanPlant, search.spec)
    is_formula = not plant.has_physics and not plant.objective.automaton
    is_formula &= not search.is_auxiliary or plant.objective.logic == LTL or plant.objective.width > _VERY_WIDE
    return is_formula and is_tuned(search) and not needs_game(search) and search.question.player == SYSTEM


def is_hard(search: Search) -> bool:
    return search.scheduler.spent >= search.tuning.effort_until_hard


def is_hard_to_translate(search: Search) -> bool:
    return search.spec.objective.width > _VERY_WIDE or (is_hard(search) and not search.has_product)


def harder_than_one_threshold(search: Search) -> bool:
    return is_tuned(search) and search.question.fixed_rank is None and not on_windows(search)


def top_is_another_question(search: Search) -> bool:
    objective = search.spec.objective
    reads_plainly = objective.logic == RLTL and not objective.up_to and all(top_and_plain(objective.formula))
    return harder_than_one_threshold(search) and not (reads_plainly and has_plain_reading(search))


def may_be_constant(search: Search) -> bool:
    return is_tuned(search) and not search.is_auxiliary and not cast(BooleanPlant, search.spec).has_physics


def has_plain_reading(search: Search) -> bool:
    asks_more = search.spec.objective.logic != LTL and search.question.player == SYSTEM
    return is_tuned(search) and asks_more and not search.is_auxiliary and not on_windows(search)


def game_is_of_use(search: Search) -> bool:
    """With a machine at the top value and for its own prefixes, one threshold is all that is left to ask."""
    known = search.known
    at_top = known.values == [search.spec.objective.top] and known.machine is not None and known.is_preferred
    return not at_top or search.method.certify or search.question.overridable or not is_tuned(search)


def may_be_symbolic(search: Search) -> bool:
    """On a plant with physics, a machine of the environment names each observation, so it is explicit by nature."""
    is_wanted = search.method.engine == "symbolic" or is_tuned(search)
    is_wanted &= not search.is_auxiliary or search.spec.objective.logic == LTL  # else the main search solves it anyway
    return is_wanted and (search.question.player == SYSTEM or not cast(BooleanPlant, search.spec).has_physics)


def on_windows(search: Search) -> bool:
    has_physics = not search.spec.vertices and cast(BooleanPlant, search.spec).has_physics
    return (
        has_physics
        and may_be_symbolic(search)
        and is_tuned(search)
        and {"symbolic", "windows"} <= search.tuning.techniques
    )


def has_symbolic_machine(search: Search) -> bool:
    return search.regions is not None and (search.known.machine is not None or search.method.max_states is not None)


def may_be_large(search: Search) -> bool:
    return not search.is_listable and search.method.engine == "sat"


def symbolic_is_of_use(search: Search) -> bool:
    return not (
        search.is_solved
        and search.known.machine
        and not search.regions
        and not cast(BooleanPlant, search.spec).has_physics
    )


def has_start(search: Search) -> bool:
    return search.start is not None


def may_be_replaced(search: Search) -> bool:
    known = search.known
    return not known.is_preferred and known.lower >= known.upper(search.method)
