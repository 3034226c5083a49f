"""Plays on an arena: a step is an edge."""

import random
from collections.abc import Callable, Sequence

from bounded.base.errors import InputError, did_you_mean
from bounded.games.listed import ListedArena
from bounded.machines.table import TableMachine
from bounded.play.onlookers import ArenaOnlooker, Blame
from bounded.play.plays import Option, Past, Plays, Situation
from bounded.specs.objective import BROKEN, opponent_of


class ArenaPlays(Plays):
    """Without a machine, no move counts as overriding."""

    solved: ListedArena
    machine: TableMachine | None

    def _options(self, situation: Situation) -> list[Option]:
        (position, state), arena, machine = situation, self.solved.spec, self.machine
        vertex, own = self.solved.vertex(position), self.solved.is_players(position)
        later = machine.next_state(state, vertex) if machine else 0
        return [
            Option(
                name=arena.names[successor],
                action=arena.actions.get((vertex, successor)),
                target=(target, later),
                by=self.player if own else opponent_of(self.player),
                own=own,
                overrides=own and machine is not None and machine.choice(state, vertex) != successor,
                opposing_edge=None if own else (position, target),
                entered=target,
            )
            for successor, target in zip(arena.successors(vertex), self.solved.successors(position))
        ]

    def onlooker(self, start: Situation) -> tuple[Blame, Callable[[Option, bool], Blame]]:
        onlooker, vertex = ArenaOnlooker(self.solved.spec), self.solved.vertex
        first = onlooker.after(vertex(start[0]), self.value_at(start) == BROKEN)
        return first, lambda option, is_broken: onlooker.after(vertex(option.target[0]), is_broken)

    def forced_option(self, situation: Situation) -> Option | None:
        options = self.options(situation)
        if not options[0].own:
            return options[0] if len(options) == 1 else None
        chosen = next((option for option in options if not option.overrides), None)
        if chosen is None:
            raise InputError(f"the strategy has no move at '{self.name_at(situation)}' in state {situation[1]}")
        return chosen

    @property
    def knows_faults(self) -> bool:
        return self.has_margins and bool(self.spec.objective.invariants)

    def is_fault(self, option: Option, past: Past = ()) -> bool:
        return self.has_margins and self.solved.is_fault(option.entered)

    def _brings_a_fault(self, option: Option) -> bool:
        """Before the opponent has another choice."""
        passed: set[Situation] = set()
        while not self.is_fault(option):
            if option.target in passed or not (forced := self.forced_option(option.target)):
                return False
            passed.add(option.target)
            option = forced
        return True

    def random_option(self, situation: Situation, chance: random.Random, past: Past, fault: bool | None) -> Option:
        options = self.options(situation)
        fitting = [option for option in options if fault is None or self._brings_a_fault(option) == fault]
        return chance.choice(fitting or options)

    def named(self, situation: Situation, text: str, past: Past = ()) -> Option:
        if found := self.matching(situation, text):
            return found
        names = [option.name for option in self.options(situation)]
        leading = f"which leads to {', '.join(names[:20])}"
        raise InputError(f"'{text}' is no move at '{self.name_at(situation)}', {leading}{did_you_mean(text, names)}")

    def prompt(self, situation: Situation) -> str:
        options = self.options(situation)
        names = ", ".join(option.name for option in options)
        return f"the machine moves; override with {names}" if options[0].own else f"{opponent_of(self.player)}: {names}"

    def whole_path(self, moves: Sequence[str]) -> tuple[Situation, list[Option]] | None:
        """The first move may name the initial vertex. With several of those, that reading is tried first."""
        starts = dict(zip(self.spec.initial_names, self.solved.starts))
        readings = [(self.solved.starts[0], moves)]
        if moves and moves[0] in starts:
            readings.insert(0 if len(starts) > 1 else 1, (starts[moves[0]], moves[1:]))
        for start, rest in readings:
            if (path := self._path((start, 0), rest)) is not None:
                return (start, 0), path
        return None

    def _path(self, situation: Situation, moves: Sequence[str]) -> list[Option] | None:
        path = []
        for text in moves:
            if not (option := self.matching(situation, text)):
                return None
            path.append(option)
            situation = option.target
        return path
