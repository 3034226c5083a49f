"""Why no strongly adaptive strategy exists, as one play in the user's own names."""

from attrs import evolve, frozen

from bounded.explain.lassos import lasso
from bounded.games.listed import Defeat, ListedGame, Position
from bounded.specs.chains import first_of, ranks_in


@frozen
class Dilemma:
    """After `prefix` the best summary is `summary`.

    Starvation: to keep it, the player must go along `onward` and round `loop`, where the opponent has the
    `bad_move` but never makes it. A conflict: after `onward` the best summary is `rival`, and the two exclude
    each other; `fork` names a vertex with the move that each of them needs."""

    prefix: tuple[str, ...]
    summary: tuple[str, ...]
    onward: tuple[str, ...]
    exists_for_own_prefixes: bool
    loop: tuple[str, ...] = ()
    bad_move: tuple[str, ...] = ()
    rival: tuple[str, ...] = ()
    fork: tuple[str, ...] = ()


def dilemma_of(solved: ListedGame, prefixes: str, defeat: Defeat) -> Dilemma:
    path, loop_start = _play_against(solved, defeat)
    names = solved.spec.objective.rank_names(solved.player)

    def named_summary(position: Position) -> tuple[str, ...]:
        return tuple(names[rank] for rank in ranks_in(solved.summary(position)))

    own_exists = prefixes == "all" and solved.obstruction("own") is None
    if loop_start < len(path):
        dilemma = Dilemma(solved.tell(path[: loop_start + 1]), named_summary(path[loop_start]), (), own_exists)
        return evolve(dilemma, loop=solved.tell(path, loop_start), bad_move=_offered(solved, path, loop_start))
    conflict = path[-1]
    worst = solved.most_harmful_move(conflict)
    dilemma = Dilemma(solved.tell(path), named_summary(conflict), solved.tell([*path, worst], len(path)), own_exists)
    return evolve(dilemma, rival=named_summary(worst), fork=_fork(solved, conflict, worst))


def _play_against(solved: ListedGame, defeat: Defeat) -> tuple[list[Position], int]:
    """The player heads for the nearest offer. Gives the path from a start, and the index at which its loop starts."""
    positions = defeat["nodes"]
    answers: dict[int, dict[Position, int]] = {}
    for state, named, later in defeat["answers"]:
        answers.setdefault(state, {})[named] = later

    def advance(state: int) -> int | None:
        options = answers.get(state, {})
        return options.get(solved.towards_offer(positions[state]), next(iter(options.values()), None))

    states, loop_start = lasso(0, advance, lambda state: solved.starts_a_step(positions[state]))
    before = solved.path_to(positions[0])[:-1]
    return before + [positions[state] for state in states], len(before) + loop_start


def _offered(solved: ListedGame, path: list[Position], loop_start: int) -> tuple[str, ...]:
    """A bad move that the loop keeps open."""
    for index, position in enumerate(path[loop_start:], loop_start):
        if solved.offers(position) and (target := solved.move_along(solved.summary(position), position)) is not None:
            return solved.tell([*path[: index + 1], target], index)
    return ()


def _fork(solved: ListedGame, conflict: Position, worst: Position) -> tuple[str, ...]:
    """Follow the rival summary's play to the vertex at which the best summary at the conflict forbids its move."""
    position, wanted, rival = worst, solved.summary(conflict), solved.summary(worst)
    while solved.vertex_name(position) is not None:
        value = solved.value(position)
        wanted, rival = (chain >> value << value for chain in (wanted, rival))
        if rival.bit_count() < 2 or first_of(wanted) != value or not solved.is_safe(wanted, position):
            break
        if (later := solved.move_along(rival, position)) is None:
            break
        if solved.is_players(position) and not solved.is_safe(wanted, later):
            return solved.tell([position, solved.safe_move(wanted, position), later])
        position = later
    return ()
