"""The steps of a refutation for a plant, where a step is a whole round."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from bounded.bdd import operations as bdd
from bounded.bdd.operations import Bdd
from bounded.specs.arena import Arena
from bounded.specs.objective import opponent_of
from bounded.specs.question import Question
from bounded.verify.explicit.facts import Facts
from bounded.verify.explicit.plant import PlantProduct
from bounded.verify.rules.demands import ALWAYS, DEAD, DONE, OVERRIDE, DemandedStep, Demands, Reply
from bounded.verify.witness import NO_LIMIT, Rejected, integers, read_diagrams, require

_Path = tuple[Bdd, int, int, int | None, int | None, int | None]


class PlantDemands(Demands):
    product: PlantProduct

    def __init__(self, facts: Facts, question: Question) -> None:
        super().__init__(facts, question)
        self.spec, self.manager = self.product.spec, self.product.spec.manager
        self._known_rounds: dict[int, list[_Path]] = {}
        self._paths: dict[tuple[int, Bdd], dict[tuple[int, int], Bdd]] = {}

    def arena(self) -> Arena:
        raise Rejected("only a game has vertices")

    def require_guards(self) -> None:
        pass

    def check_steps(
        self, refutation: Any, steps: Sequence[DemandedStep], weak_steps: dict[int, list[DemandedStep]]
    ) -> None:
        spec, manager = self.spec, self.manager
        player = self.question.player
        # A guard speaks only of the machine's outputs, and a sample is one whole input.
        guards = read_diagrams(manager, refutation["decisions"], set(spec.variables_of(player)))
        read = spec.variables_of(opponent_of(player))
        inputs = [manager.cube({index: index in true for index in read}) for true in refutation["inputs"]]
        # Each update key stands for some letter, so that every machine has a next state for it.
        cases = {}
        for key, (sample, applied) in enumerate(
            integers(refutation["cases"], 0, NO_LIMIT, "a case", columns=2).tolist()
        ):
            require(sample < len(inputs) and guards[applied].satisfiable(), "a case is malformed")
            cases[key] = (sample, guards[applied])
        self._check_rounds(steps, weak_steps, inputs, cases, lambda guard: guards[1 if guard == ALWAYS else guard])

    def input_named(self, challenge: Any) -> Bdd:
        """A challenge is one whole input, by its true variables."""
        read = self.spec.variables_of(opponent_of(self.question.player))
        true = set(integers(challenge, 0, NO_LIMIT, "a variable").tolist())
        require(true.issubset(read), "a challenge is no input")
        return self.manager.cube({index: index in true for index in read})

    def replies(self, nodes: Sequence[int], challenge: Any) -> Iterator[Reply]:
        sample = self.input_named(challenge)
        joint: list[tuple[Bdd, tuple[int, ...], tuple[int, ...]]] = [(sample, (), ())]
        for node in nodes:
            paths = self.paths_on(node, sample)
            joint = [
                (both, (*targets, target), (*colours, colour))
                for known, targets, colours in joint
                for (target, colour), letters in paths.items()
                if (both := known & letters).satisfiable()
            ]
        return (reply[1:] for reply in joint)

    def paths_on(self, node: int, sample: Bdd) -> dict[tuple[int, int], Bdd]:
        """The letters by their target and colour. Establishes that these inputs are possible, whatever the outputs."""
        if (node, sample) not in self._paths:
            paths: dict[tuple[int, int], Bdd] = {}
            for letters, target, colour, *_ in self.rounds(node):
                if (letters & sample).satisfiable():
                    bdd.add_to(paths, (target, colour), letters & sample)
            require(self.manager.any_of(paths.values()) == sample, "the opponent has no such move")
            self._paths[node, sample] = paths
        return self._paths[node, sample]

    def rounds(self, node: int) -> list[_Path]:
        if node not in self._known_rounds:
            self._known_rounds[node] = list(self._rounds(node))
        return self._known_rounds[node]

    def _rounds(self, node: int) -> Iterator[_Path]:
        """The letters, target, colour, weak target, plain target and weak colour of each path through a round."""
        first_edges = self.edges_from(node)
        require(node % self.size in self.product.rounds, "a step starts in the middle of a round")
        for reply, letter, after, letters in self.product.rounds[node % self.size]:
            at, colour = node, 0
            weak_target: int | None = node
            for successor in (reply, letter, after):
                colour = max(colour, int(self.colours[at]))
                at, is_weak = (first_edges if at == node else self.edges_from(at))[successor]
                if weak_target not in (None, DONE):
                    weak_target = None if not is_weak else at if self.awaiting[at] else DONE
                if at == DEAD:
                    break
            weak_colour = None if self.weak_colours is None else int(self.weak_colours[letter])
            yield letters, at, 0 if at == DEAD else colour, weak_target, after, weak_colour
        # No machine makes a move against the physics where a prefix in scope ends, and no prefix overrides it so.
        yield (
            self.spec.forbidden(self.product.possible[node % self.size], self.product.player),
            DEAD,
            0,
            None,
            None,
            None,
        )

    def _check_rounds(
        self,
        steps: Sequence[DemandedStep],
        weak_steps: dict[int, list[DemandedStep]],
        inputs: list[Bdd],
        cases: Any,
        guard: Callable[[int], Bdd],
    ) -> None:
        """Update key k stands for `cases[k]`: one of the sample `inputs` and a set of applied outputs, of which the
        machine's own output, or else any one, is meant. The move key is the input, or 0 for the first mover."""
        spec, player = self.spec, self.product.player
        first = spec.moves_first(player)
        rounds = {node: self.rounds(node) for node in {step.source for step in steps} | set(weak_steps)}
        for step in steps:
            sample, applied = cases[step.update_key]
            if step.colour == OVERRIDE:
                require(
                    self.question.overridable and step.source < self.size and step.guard == ALWAYS,
                    "no move is overridden",
                )
                taken, real = applied, [path[0] for path in rounds[step.source] if path[4] == step.target]
            else:
                taken, real = (
                    guard(step.guard),
                    [path[0] for path in rounds[step.source] if path[1:3] == (step.target, step.colour)],
                )
            # Where the guard holds, the update key means the letter that is played, and that letter takes the step.
            fits = not (taken & ~applied).satisfiable() and step.move_key == (0 if first else sample)
            require(
                fits and taken & inputs[sample] & ~self.manager.any_of(real) == self.manager.false,
                "a step is not one of the game",
            )
        # Each letter on which a path to an offer goes on is covered by a step to the same node, of its colour,
        # or by one that counts as arriving.
        for node, listed in weak_steps.items():
            covered: dict[Hashable, Bdd] = {DONE: self.manager.false}
            for step in listed:
                if step.update_key < 0:  # stands for the inputs outside the sample
                    require(
                        step.target == DONE and step.move_key == 0 and (first or step.guard == ALWAYS),
                        "a weak step is malformed",
                    )
                    bdd.add_to(covered, DONE, guard(step.guard))
                    continue
                sample, applied = cases[step.update_key]
                require(step.move_key == (0 if first else sample), "a weak step is malformed")
                way = DONE if step.target == DONE else (step.target, None if self.weak_colours is None else step.colour)
                bdd.add_to(covered, way, guard(step.guard) & applied & inputs[sample])
            for letters, _, _, weak_target, _, weak_colour in rounds[node]:
                if weak_target is not None:
                    rest = letters & ~covered[DONE] & ~covered.get((weak_target, weak_colour), self.manager.false)
                    require(not rest.satisfiable(), "a way to an offer is left out")
