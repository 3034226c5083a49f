"""Why no strongly adaptive strategy exists, in words."""

from bounded.explain.dilemma import Dilemma
from bounded.reports.kinds import presenter_of
from bounded.reports.text import chain, path
from bounded.specs.objective import opponent_of
from bounded.specs.spec import Spec


def dilemma_lines(spec: Spec, dilemma: Dilemma, player: str) -> list[str]:
    opponent, best = opponent_of(player), chain(dilemma.summary)
    (prefix, rest), table = presenter_of(spec).paths(dilemma.prefix, dilemma.loop or dilemma.onward)
    lines = ["Take this play:", *table] if table else []
    start = ("the prefix " * (not table) + prefix) if dilemma.prefix else "the start"
    lines.append(f"After {start}, the best summary is {best}.")
    if dilemma.loop:
        offer = f"the bad move {path(dilemma.bad_move)}" if dilemma.bad_move else "a bad move"
        return [
            *lines,
            f"To keep it, the {player} must stay where the {opponent} can make {offer}.",
            f"But the {opponent} can keep it waiting for ever in the loop {'of ' * bool(table)}{rest},",
            f"and that play loses the value {dilemma.summary[0]}. Giving up saves the value, but not the summary.",
        ]
    lines += [
        f"If the {opponent} goes on with {rest}, two demands clash:",
        f"  - to have {best} before that step, the {player} must give up {chain(dilemma.rival)} after it;",
        f"  - but {chain(dilemma.rival)} is the best summary after it.",
    ]
    if dilemma.fork:
        vertex, first, second = dilemma.fork
        lines.append(f"At {vertex}, the first needs the move to {first}, the second the move to {second}.")
    return lines
