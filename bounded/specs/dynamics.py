"""How a plant moves: its first observations, the outputs that it allows, and what can follow a letter."""

import functools
import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

from attrs import frozen

from bounded.base.settings import SETTINGS
from bounded.bdd.library import BooleanOperator
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd, DecisionTable, add_to, exists_both, holds, least_model, support
from bounded.bdd.signatures import signatures
from bounded.runtime.effort import spend
from bounded.specs.variables import INPUT, OUTPUT, ROLES, STATE, Variables

_CLUSTER_NODES = 2_000


@frozen(eq=False, slots=False)
class Dynamics:
    """An observation is the state and the inputs; a letter also has the outputs.

    In letters that no run reaches, the model may have errors. There a condition without a value counts as false,
    and a next value that is missing or out of range is the first of its type.
    """

    variables: Variables
    first: Bdd  # the first observations
    allowed: Bdd  # the letters in range whose outputs the system may pick
    next_state: Mapping[int, Bdd]  # for each state bit, a function of the letter and the primed inputs
    environment: Bdd  # over the letter and the primed inputs; it keeps those in range
    erring: Bdd  # the allowed letters after which the model has such an error, or no next inputs

    def __reduce__(self) -> tuple[Any, ...]:
        table = DecisionTable()
        roots = [table.number(function) for function in (self.first, self.allowed, self.environment, self.erring)]
        next_state = {bit: table.number(function) for bit, function in self.next_state.items()}
        return _unpickle, (self.variables, table.decisions, roots, next_state)

    def in_manager(self, manager: Manager) -> "Dynamics":
        first, allowed, environment, erring, *later = manager.copies(
            [self.first, self.allowed, self.environment, self.erring, *self.next_state.values()]
        )
        next_state = dict(zip(self.next_state, later))
        return Dynamics(self.variables.in_manager(manager), first, allowed, next_state, environment, erring)

    @property
    def manager(self) -> Manager:
        return self.variables.manager

    @cached_property
    def in_range(self) -> Bdd:
        """The letters in which each variable has a value of its type."""
        return self.variables.in_range(*ROLES)

    @cached_property
    def lawful(self) -> Bdd:
        """The allowed letters. Off the model, `system:` may allow no outputs; there, all in range."""
        return self.allowed.exists(self._output_bits).ite(self.allowed, self.in_range)

    @cached_property
    def kept(self) -> Mapping[int, bool]:
        """The state bits that a controller keeps itself, each with its first value."""
        bits = sorted(bit for variable in self.variables.kept for bit in variable.numbers)
        start = least_model(self.first) if bits else ()
        return {bit: bit in start for bit in bits}

    def kept_after(self, letter: frozenset[int] | None) -> frozenset[int]:
        """Those of them that are set after the letter, or else at the first step."""
        if letter is None:
            return frozenset(bit for bit, start in self.kept.items() if start)
        return frozenset(bit for bit in self.kept if holds(self.next_state[bit], letter))

    @cached_property
    def _clusters(self) -> list[Bdd]:
        """The transition relation as a conjunction. In one piece it can be far too large."""
        clusters = [self.environment]
        for bit in sorted(self.next_state, key=self.manager.level):
            part = self.manager.variable(self.variables.primed(bit)).equiv(self.next_state[bit])
            joined = clusters[-1] & part if part.node_count() <= _CLUSTER_NODES else None
            spend(_CLUSTER_NODES / 10)
            if joined is not None and joined.node_count() <= _CLUSTER_NODES:
                clusters[-1] = joined
            else:
                clusters.append(part)
        return clusters

    @cached_property
    def _schedule(self) -> list[tuple[Bdd, Bdd]]:
        """Each cluster, with the bits of the letter that no later one reads."""
        last_reader = dict.fromkeys(range(self.variables.width), 0)
        for position, cluster in enumerate(self._clusters):
            last_reader.update((bit, position) for bit in support(cluster) if bit < self.variables.width)
        return [
            (cluster, self.manager.variables(bit for bit, last in last_reader.items() if last == position))
            for position, cluster in enumerate(self._clusters)
        ]

    def image(self, letters: Bdd) -> Bdd:
        """The observations that can follow one of the letters."""
        for cluster, finished in self._schedule:
            letters = exists_both(finished, letters, cluster)
            spend(10 + letters.node_count())
        return self.variables.unprime(letters)

    @cached_property
    def _advance(self) -> Callable[[Bdd], Bdd]:
        primed = {bit: self.manager.variable(self.variables.primed(bit)) for bit in self.variables.numbers(INPUT)}
        return self.manager.substitution({**self.next_state, **primed})

    @cached_property
    def _next_inputs(self) -> Bdd:
        return self.variables.bit_set(INPUT, primes=1)

    def preimage(self, observations: Bdd) -> Bdd:
        """The allowed letters that one of the observations can follow."""
        letters = self.allowed & exists_both(self._next_inputs, self.environment, self._advance(observations))
        spend(10 + letters.node_count())
        return letters

    def layers(self) -> Iterator[Bdd]:
        """The observations whose shortest run has 0, 1, ... steps."""
        seen = layer = self.first
        while layer.satisfiable():
            yield layer
            layer = self.image(layer & self.allowed) & ~seen
            seen |= layer

    def reachable(self) -> Bdd:
        """The observations that allowed moves can reach."""
        return self._reachable

    @cached_property
    def _reachable(self) -> Bdd:
        return self.manager.any_of(self.layers())

    def count(self, observations: Bdd) -> int:
        """The size of a set of observations."""
        return self._count_letters(observations) >> self._output_width

    @cached_property
    def _output_width(self) -> int:
        return len(self.variables.numbers(OUTPUT))

    def _count_letters(self, letters: Bdd) -> int:
        total = len(self.manager.names)
        if total:
            self.manager.variable(total - 1)
        return letters.sat_count(total) >> (total - self.variables.width)

    @cached_property
    def _output_bits(self) -> Bdd:
        return self.variables.bit_set(OUTPUT)

    @cached_property
    def listed(self) -> Callable[[Bdd], list[Bdd] | None]:
        """The single observations of a set, or None if they are many."""

        @functools.cache
        def listed(observations: Bdd) -> list[Bdd] | None:
            if self.count(observations) > SETTINGS.listed_one_by_one:
                return None
            found = []
            while observations.satisfiable():
                spend(3)
                found.append(self.one_letter(observations).exists(self._output_bits))
                observations ^= found[-1]
            return found

        return listed

    @cached_property
    def steps(self) -> Callable[[Bdd], list[tuple[Bdd, Bdd]]]:
        """The `successors` of the allowed letters with some observations."""

        @functools.cache
        def steps(observations: Bdd) -> list[tuple[Bdd, Bdd]]:
            letters = observations & self.allowed
            if self._count_letters(letters) > SETTINGS.listed_one_by_one:
                return self.successors(letters)
            classes: dict[Bdd, Bdd] = {}
            while letters.satisfiable():
                spend(3)
                letter = self.one_letter(letters)
                add_to(classes, following(letter), letter)
                letters ^= letter
            return [(part, after) for after, part in classes.items()]

        following = functools.cache(self.image)
        return steps

    @cached_property
    def name_of(self) -> Callable[[Bdd], tuple[int, ...]]:
        """Two numbers for a set of observations, whatever the order of the BDD variables. Certificates hold them."""

        @functools.cache
        def name_of(observations: Bdd) -> tuple[int, ...]:
            digest = hashlib.sha256(str(signatures(self.manager, [observations])[0]).encode()).digest()
            return int.from_bytes(digest[:4]) >> 2, int.from_bytes(digest[4:8]) >> 2

        return name_of

    @cached_property
    def _letter_bits(self) -> Bdd:
        return self.variables.bit_set(*ROLES)

    @cached_property
    def _next_observation_bits(self) -> Bdd:
        return self.variables.bit_set(STATE, INPUT, primes=1)

    @cached_property
    def _parity(self) -> Bdd:
        parity = self.manager.false
        for bit in sorted(range(self.variables.width), key=self.manager.level, reverse=True):
            parity ^= self.manager.variable(bit)
        return parity

    def one_letter(self, letters: Bdd) -> Bdd:
        """One of the letters, as a cube over all bits."""
        cube = letters.pick_cube_dd()
        odd = cube & self._parity  # every path of this tests the bits that the cube leaves open
        return odd.pick_cube_dd() if odd.satisfiable() else cube

    def successors(self, letters: Bdd) -> list[tuple[Bdd, Bdd]]:
        """The letters in classes, each with the set of observations that can follow every one of its letters."""
        relation = letters
        for cluster in self._clusters:
            relation &= cluster
        classes = []
        while letters.satisfiable():
            spend(20 + self.variables.width)
            following = exists_both(self._letter_bits, relation, self.one_letter(letters))
            others = letters & relation.apply_exists(BooleanOperator.XOR, following, self._next_observation_bits)
            classes.append((letters ^ others, self.variables.unprime(following)))
            letters = others
        return classes

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the meaning, whatever the text and the order of the BDD variables. Certificates hold it."""
        declared = sorted(
            (item.name, item.role, str(item.type), item.length, [v.bits for v in self.variables.elements[item.name]])
            for item in self.variables.declarations
        )
        moves = self.allowed & self.environment
        functions = [self.first, self.allowed, moves]
        functions += [moves & self.next_state[bit] for bit in sorted(self.next_state)]
        return hashlib.sha256(json.dumps([declared, signatures(self.manager, functions)]).encode()).hexdigest()


def _unpickle(
    variables: Variables, decisions: list[tuple[int, int, int]], roots: list[int], next_state: dict[int, int]
) -> Dynamics:
    functions = variables.manager.rebuild(decisions)
    first, allowed, *rest = (functions[root] for root in roots)
    return Dynamics(variables, first, allowed, {bit: functions[root] for bit, root in next_state.items()}, *rest)
