"""Rebuilds the extended game on the nodes that a witness lists, and checks that they are the right ones.

The witness only names and numbers the nodes. Edges, owners and colours come from the specification and the automata.
The list must hold the initial nodes and every successor, so it is not empty and leaves out no prefix.
"""

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from bounded.base import bdd
from bounded.base.bdd import Bdd
from bounded.base.kernels import Array, ints, spans
from bounded.runtime.effort import spend
from bounded.specs.arena import Game
from bounded.specs.objective import opponent_of
from bounded.specs.plant import Signals
from bounded.specs.spec import Spec
from bounded.verify.explicit.graphs import Edges
from bounded.verify.witness import NO_LIMIT, Witness, integers, require

_MISSING = "a node of the extended game is missing"


@frozen(eq=False)
class Board:
    spec: Spec
    player: str
    edges: Edges
    offsets: Array
    place: Array  # the vertex; over signals 0 (round), 1 (reply) or 2 (letter)
    mine: Array
    colours: Mapping[int, Array]  # by rank, from 0
    roots: Array
    rounds: Mapping[int, list[tuple[int, int, int, Bdd]]]  # round -> reply, letter node, next round, letters


def build_board(spec: Spec, witness: Witness) -> Board:
    board = _of_arena(spec, witness) if isinstance(spec, Game) else _of_signals(spec, witness)
    # Demands on all prefixes apply at every node, so none may be made up. This also refuses a node listed twice:
    # all edges lead to the same one of the two.
    require(board.edges.reached(board.edges.marking(board.roots)).all(), "no prefix leads to one of the nodes")
    return board


def _of_arena(game: Game, witness: Witness) -> Board:
    nodes = integers(witness.nodes, 0, NO_LIMIT, "a node", columns=1 + len(witness.automata))
    require(len(nodes) > 0, _MISSING)
    place, size = integers(nodes[:, 0], 0, game.size, "a vertex"), len(nodes)
    colours = {0: np.zeros(size, dtype=np.int16)}
    joint = np.zeros(2 * size + 1, dtype=np.int64)  # the states of each node, those after it, and the initial ones
    for state, (rank, automaton) in zip(nodes[:, 1:].T, witness.automata.items()):
        width = len(game.labels) + 1
        cases, case = np.unique(state.astype(np.int64) * width + game.letter[place] + 1, return_inverse=True)
        steps = []
        for before, letter in zip(*(part.tolist() for part in np.divmod(cases, width))):
            spend(20)
            code = game.alphabet.bits_of(letter - 1)
            fitting = [edge[1:] for edge in automaton.rows[before] if bdd.holds(edge.guard, code)]
            # Every play has exactly one run. A silent vertex, letter 0 here, leaves the automaton alone.
            require(len(fitting) == 1 or not letter, "an automaton is not deterministic and complete")
            steps.append(fitting[0] if letter else (0, before))
        colour, later = ints(steps)[case].T
        colours[rank] = colour.astype(np.int16)
        joint = np.unique(joint * len(automaton) + np.concatenate([state, later, [0]]), return_inverse=True)[1]
    keys = place.astype(np.int64) * len(joint) + joint[:size]
    order = np.argsort(keys, kind="stable")
    degrees = np.diff(game.offsets)[place]
    sources = np.repeat(np.arange(size, dtype=np.int32), degrees)

    def find(vertices: Array, states: Array) -> Array:
        wanted = vertices.astype(np.int64) * len(joint) + states
        found = order[np.searchsorted(keys[order], wanted) % size]
        require((keys[found] == wanted).all(), _MISSING)
        return ints(found)

    edges = Edges(size, sources, find(game.targets[spans(game.offsets[place], degrees)], joint[size + sources]))
    mine = game.owned_by(witness.player)[place]
    return Board(game, witness.player, edges, edges.offsets(), place, mine, colours, find(game.initial, joint[-1]), {})


def _of_signals(spec: Signals, witness: Witness) -> Board:
    count, first = len(witness.automata), spec.moves_first(witness.player)
    second_mover = bdd.variables(spec.variables_of(opponent_of(witness.player) if first else witness.player))
    # A row of any other form than those that `find` is asked for is never reached, and is refused for that.
    rows = [tuple(row) for row in witness.nodes]
    number = {row: index for index, row in enumerate(rows)}

    def find(*row: int) -> int:
        require(row in number, _MISSING)
        return number[row]

    successors = [[find(0, *row[1 + count :])] if row[0] == 2 else list(row[1:]) for row in rows]
    rounds = {}
    for node in (node for node, row in enumerate(rows) if row[0] == 0):
        steps: dict[tuple[int, ...], Bdd] = {(): bdd.TRUE}
        for automaton, state in zip(witness.automata.values(), rows[node][1:], strict=True):
            spend(len(steps) * len(automaton.rows[state]))
            longer: dict[tuple[int, ...], Bdd] = {}
            for known, guard in steps.items():
                for more, colour, target in automaton.rows[state]:
                    if guard & more != bdd.FALSE:
                        bdd.add_to(longer, (*known, colour, target), guard & more)
            steps = longer
        letters = {find(2, *step[::2], *step[1::2]): guard for step, guard in steps.items()}
        covered = bdd.FALSE  # each letter leads to exactly one letter node, so every word has exactly one run
        for guard in letters.values():
            require(covered & guard == bdd.FALSE, "an automaton is not deterministic")
            covered |= guard
        require(covered == bdd.TRUE, "an automaton is not complete")
        # Two choices of the first mover are one move if they leave the second mover the same letter nodes.
        classes = bdd.partition({letter: guard.exists(second_mover) for letter, guard in letters.items()})
        successors[node] = [find(1, *sorted(options)) for _, options in classes]
        rounds[node] = [
            (reply, letter, successors[letter][0], part & letters[letter])
            for reply, (part, options) in zip(successors[node], classes)
            for letter in options
        ]
    targets = integers([target for row in successors for target in row], 0, len(rows), "a node")
    edges = Edges(len(rows), np.repeat(np.arange(len(rows)), [len(row) for row in successors]), targets)
    place = ints([row[0] for row in rows])
    table = ints([(0, *row[1 : 1 + count]) if row[0] == 2 else (0,) * (count + 1) for row in rows])
    colours = dict(zip((0, *witness.automata), table.T))
    roots = ints([find(*[0] * (count + 1))])
    return Board(spec, witness.player, edges, edges.offsets(), place, place == (not first), colours, roots, rounds)
