"""What can still be done for the assumptions on a graph of plays, and which moves a preference picks.

Both are questions about paths, which the verifier answers for itself.
"""

from collections.abc import Mapping

import numpy as np

from bounded.base.kernels import Array
from bounded.specs.margins import FAULTS
from bounded.specs.watched import HOLDING, NO_BOUND, RECOVERING
from bounded.verify.explicit.graphs import Edges
from bounded.verify.explicit.product import Product

HOLD, NEVER = -1, NO_BOUND  # the prospects between them are numbers of faults


def _accepted(plays: Edges, colours: Array) -> Array:
    """Some nodes of each accepted cycle."""
    return plays.on_cycles_topped_by_odd(colours[plays.sources] + np.int16(1))


def prospects(plays: Edges, colours: Mapping[int, Array], node: Array | slice = slice(None)) -> Array:
    """By position, whose nodes have these colours. Without the automata of the assumptions, every strategy is
    gracious, just as where the prospect is `never`."""
    if HOLDING not in colours:
        return np.full(plays.size, NEVER)
    back = plays.backwards()
    faults = back.lightest(_accepted(plays, colours[RECOVERING][node]), colours[FAULTS][node] == 1, NEVER)
    return np.where(back.reached(_accepted(plays, colours[HOLDING][node])), HOLD, faults)


def preferred(product: Product, left: Array, index: int) -> Array:
    """Of the edges that are left, those to the letters with the least three numbers, and all the opponent's."""
    edges, tags = product.edges, product.tags
    letters = np.array(list(tags), dtype=int)
    is_miss = edges.marking(letters[np.array([bool(tag.misses >> index & 1) for tag in tags.values()])])
    free = edges[left & (product.colours[FAULTS][edges.targets] == 0)]
    # A reply with a move that is no fault, by its round and its inputs. Steady inputs lead straight there.
    pairs = list(zip(free.sources.tolist(), free.targets.tolist()))
    inputs = {reply: tags[letter].inputs for reply, letter in pairs if letter in tags}
    replies = {(round_, inputs[reply]): reply for round_, reply in pairs if reply in inputs}
    onwards = [replies.get((to, tags[node].inputs), to) if node in tags else to for node, to in pairs]
    steady = Edges(edges.size, free.sources, np.array(onwards, dtype=np.int32))

    def misses_before_it_holds(plays: Edges) -> Array:
        back = plays.backwards()
        endless = back.reached(_accepted(plays, np.zeros(edges.size, dtype=np.int16)))
        return back.lightest(endless & edges.marking(letters) & ~is_miss, is_miss, NO_BOUND)

    in_all = steady.backwards().lightest(_accepted(steady, is_miss.astype(np.int16)), is_miss, NO_BOUND)
    kept = left
    for later in (in_all, misses_before_it_holds(steady), misses_before_it_holds(free)):
        kept = edges.cheapest(np.minimum(later + is_miss, NO_BOUND)[edges.targets], kept)
    return left & (kept | ~product.mine[edges.sources])
