"""Builds the extended game of a plant, without listing letters.

In each round, the first mover's signals fall into classes by the options that they leave to the second.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from attrs import frozen

from bounded.automata.automaton import Automaton
from bounded.base.kernels import Array, ints, offsets_of
from bounded.base.numbering import Numbering
from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.games import parity
from bounded.games.explicit.extended import ExtendedGame, ThresholdGame
from bounded.games.graph import Graph
from bounded.games.listed import Round
from bounded.games.parity import Winning
from bounded.games.translation import Translator, plant_automaton
from bounded.logic.formula import Formula
from bounded.runtime.effort import spend
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import opponent_of
from bounded.specs.watched import Tag, by_tags, has_tags

ROUND, REPLY, LETTER = 0, 1, 2  # the places

_Numbers = tuple[int, ...]
# The place, the colours, the automata's states; the possible observations, or the successors; and a letter's tag.
_Node = tuple[int, _Numbers, _Numbers, Any, Tag | None]


class _Rounds(Mapping[int, Round]):
    """A round is put together from those of its cells, when it is first asked for."""

    def __init__(self, pieces: Mapping[int, list[Round]]) -> None:
        self._pieces, self._whole = pieces, dict[int, Round]()

    def __getitem__(self, node: int) -> Round:
        if len(pieces := self._pieces[node]) == 1:
            return pieces[0]
        if node not in self._whole:
            classes: dict[int, Bdd] = {}
            letters: dict[int, Bdd] = {}
            for piece in pieces:
                spend(len(piece.letters))
                for table, more in ((classes, piece.classes), (letters, piece.letters)):
                    for key, guard in more.items():
                        bdd.add_to(table, key, guard)
            self._whole[node] = Round(classes, letters)
        return self._whole[node]

    def __iter__(self) -> Iterator[int]:
        return iter(self._pieces)

    def __len__(self) -> int:
        return len(self._pieces)


@frozen(eq=False)
class PlantProduct(ExtendedGame[BooleanPlant]):
    rounds: Mapping[int, Round]
    pieces: Mapping[int, list[Round]]  # of each round, one for each of its cells
    possible: Sequence[Bdd]  # the observations at a round's node, and those after a letter's

    @classmethod
    def build(cls, spec: BooleanPlant, player: str, automata: Mapping[int, Automaton]) -> Self:
        manager = spec.manager
        first = spec.moves_first(player)
        second_mover = manager.variables(spec.variables_of(opponent_of(player) if first else player))
        blank = (0,) * len(automata)
        nodes: Numbering[_Node] = Numbering([(ROUND, blank, blank, spec.first_observations, None)])
        joint_steps = functools.cache(functools.partial(_joint_steps, list(automata.values())))

        is_tagged = has_tags(spec, automata)
        tags: dict[int, Tag] = {}
        tagged = functools.cache(lambda letters: list(by_tags(spec, letters)) if is_tagged else [(letters, None)])

        @functools.cache
        def piece_of(cell: Bdd, states: _Numbers) -> Round:
            letters: dict[int, Bdd] = {}
            for part, following in spec.steps(cell):
                kind = spec.kind_of(part)
                for guard, colours, later in joint_steps(states, part if kind is None else kind):
                    for alike, tag in tagged(guard if kind is None else part):
                        bdd.add_to(letters, node := nodes((LETTER, colours, later, following, tag)), alike)
                        if tag:
                            tags[node] = tag
            choices = {node: guard.exists(second_mover) for node, guard in letters.items()}
            classes = bdd.partition(choices, manager.any_of(dict.fromkeys(choices.values())))
            spend(3 * len(letters) + sum(3 + len(options) / 4 for _, options in classes))
            replies = {nodes((REPLY, blank, blank, tuple(sorted(options)), None)): part for part, options in classes}
            return Round(replies, letters)

        pieces: dict[int, list[Round]] = {}
        rows: list[Sequence[int]] = []
        for place, _, states, detail, _ in nodes:
            if place == ROUND:
                pieces[len(rows)] = found = [piece_of(cell, states) for cell in spec.cells(detail)]
                spend(len(found) - 1)
                rows.append(list(dict.fromkeys([reply for piece in found for reply in piece.classes])))
            else:
                rows.append((nodes((ROUND, blank, states, detail, None)),) if place == LETTER else detail)
        graph = Graph(offsets_of([len(row) for row in rows]), ints([target for row in rows for target in row]))
        places = ints([node[0] for node in nodes])
        all_colours, all_states = (ints([node[part] for node in nodes]).reshape(len(nodes), -1).T for part in (1, 2))
        mine = places == (ROUND if first else REPLY)
        by_rank = dict(zip(automata, all_states)), dict(zip(automata, all_colours.astype(np.int16)))
        possible = [manager.false if node[0] == REPLY else node[3] for node in nodes]
        return cls(
            spec,
            player,
            automata,
            graph,
            places,
            mine,
            *by_rank,
            ints([0]),
            _Rounds(pieces),
            pieces,
            possible,
            tags=tags,
        )

    @staticmethod
    def translate(spec: BooleanPlant, formula: Formula, translator: Translator) -> Automaton:
        return plant_automaton(spec, formula, translator)

    @property
    def is_worth_keeping(self) -> bool:
        return True

    def won(self, rank: int, alone: ThresholdGame) -> Array:
        return self.winning(rank, alone).won

    def winning(self, rank: int, alone: ThresholdGame) -> Winning:
        """The classes of the first mover are finer here, so the game is solved again."""
        return parity.solve(self.graph, self.mine, self.colours[rank])

    def positions(self) -> list[list[int]]:
        states = np.stack(list(self.states.values()), axis=1).tolist()
        colours = np.stack(list(self.colours.values()), axis=1).tolist()
        rows = []
        for node, place in enumerate(self.place.tolist()):
            if place == REPLY:
                rows.append([REPLY, *self.graph.successors(node)])
            else:
                name = self.spec.name_of(self.possible[node])
                colour = colours[node] if place == LETTER else ()
                rows.append([place, *colour, *states[node], *name, *self.tags.get(node, ())])
        return rows


def _joint_steps(automata: list[Automaton], states: _Numbers, letters: Bdd) -> list[tuple[Bdd, _Numbers, _Numbers]]:
    steps: dict[tuple[_Numbers, _Numbers], Bdd] = {((), ()): letters}
    for automaton, state in zip(automata, states):
        spend(len(steps) * len(automaton.rows[state]))
        longer: dict[tuple[_Numbers, _Numbers], Bdd] = {}
        for (colours, later), guard in steps.items():
            for more, colour, target in automaton.rows[state]:
                if (both := (guard & more)).satisfiable():
                    bdd.add_to(longer, ((*colours, colour), (*later, target)), both)
        steps = longer
    return [(guard, *key) for key, guard in steps.items()]
