"""The goal `dependable` from its definitions, by code that shares nothing with the package.

An obliging game is played as it is defined, with hints, under a Muller condition. Margins and bounds on violations are
games with a counter of faults or violations.
"""

import itertools
import math

from support.tolerance_oracle import NOMINAL, TRANSIENT, VALUES, Oracle, reached, winning

HOLD, NEVER = -1, math.inf
WON, LOST = ("won",), ("lost",)


def least_counts(graph, goals, counts):
    """By node, the fewest counted nodes that a path enters on its way to a goal."""
    fewest = {node: 0 if node in goals else math.inf for node in graph}
    for _ in graph:
        closer = {node: min([fewest[node], *(fewest[to] + counts(to) for to in graph[node])]) for node in graph}
        if closer == fewest:
            break
        fewest = closer
    return fewest


def endless(graph):
    """The nodes with an infinite path."""
    alive = set(graph)
    while alive != (fewer := {node for node in alive if alive.intersection(graph[node])}):
        alive = fewer
    return alive


def only(graph, is_kept):
    return {node: [to for to in row if is_kept(to)] for node, row in graph.items()}


class DependableOracle(Oracle):
    """A preference is a set of literals, of which one is to hold. `left` has the successors that may be taken."""

    def __init__(self, lines, vertices, initial, preferences=()):
        super().__init__(lines, vertices, initial)
        self.plain, self.plain_margin = self.value, self.margin
        self._assumed = tuple(line for line in self.lines if line.role == "assume")
        self.prospect = self._prospects(only(self.graph, self.plain.get), lambda node: node)
        self.helping = {node: [to for to in row if self._helps(node, to)] for node, row in self.graph.items()}
        self.left = {node: self.helping[node] if self._is_systems(node) else row for node, row in self.graph.items()}
        self.value = {node: min(rank, NOMINAL - 1) for node, rank in self.plain.items()}
        for rank in (NOMINAL, TRANSIENT):
            self.value |= dict.fromkeys(self._obliging(self.graph, lambda _, rank=rank: rank), rank)
        self.owed = [node for node in self.graph if self.value[node] >= NOMINAL]
        self._find_margins()
        guarantees = [line for line in self.lines if line.role == "guarantee" and line.operator == "G"]
        self.bounds = [self._bound_violations(line) for line in guarantees]
        self.fitting = len(list(itertools.takewhile(self._bind, preferences)))
        top = self._obliging([node for node in self.owed if self.value[node] == TRANSIENT], lambda _: TRANSIENT + 1)
        self.value |= dict.fromkeys(top, TRANSIENT + 1)

    def _assumptions_meet(self, recurring, rank):
        return all(self._meets(line, recurring, rank) for line in self._assumed)

    def _prospects(self, graph, node_of):
        def accepted(plays, rank):
            alive = endless(plays)
            return winning(
                {position: [to for to in plays[position] if to in alive] for position in alive},
                lambda _: True,
                lambda position: self._marks(node_of(position), self._assumed),
                lambda recurring: self._assumptions_meet(recurring, rank),
            )

        holds, calm = accepted(graph, NOMINAL), only(graph, lambda to: not self.is_fault(node_of(to)))
        faults = least_counts(graph, accepted(calm, TRANSIENT), lambda to: self.is_fault(node_of(to)))
        return {position: HOLD if position in holds else faults[position] for position in graph}

    def _helps(self, node, to):
        before, after = self.prospect[node], self.prospect[to] if self.plain[to] else NEVER
        return after == HOLD if before == HOLD else after + self.is_fault(to) <= before

    def _obliging(self, nodes, rank_of, left=None, count=None, counted=lambda count, _: count):
        """Those of the nodes that are won. `counted` gives the counter on entering a node, or ends the game."""
        left = left or self.left

        def entering(count, node):
            later = counted(count, node) if self.plain[node] >= NOMINAL else LOST
            return later if later in (WON, LOST) else ("at", node, later)

        def successors(position):
            match position:
                case ("at", node, count) if self._is_systems(node):
                    return [entering(count, to) for to in left[node]] or [LOST]
                case ("at", node, count) if len(self.graph[node]) == 1:
                    return [entering(count, self.graph[node][0])]
                case ("at", node, count):
                    return [("hint", node, count, to) for to in self.helping[node]]
                case ("hint", node, count, hint):
                    return [entering(count, hint), *(("stray", entering(count, to)) for to in self.graph[node])]
            return [position[1] if position[0] == "stray" else position]

        def marks(position):
            if position[0] != "at":
                return {position[0]} - {"hint"}
            _, node, count = position
            kind = {HOLD: NOMINAL, NEVER: None}.get(self.prospect[node], TRANSIENT)
            return self._marks(node, self.lines) | {("owed", rank_of((node, count))), ("prospect", kind)}

        def accepts(recurring):
            if recurring & {"won", "lost"}:
                return "won" in recurring
            owed = min((mark[1] for mark in recurring if mark[0] == "owed"), default=0)
            kinds = [mark[1] for mark in recurring if mark[0] == "prospect" and mark[1]]
            obliges = "stray" in recurring or all(self._assumptions_meet(recurring, rank) for rank in kinds)
            return obliges and self._rank(recurring) >= owed

        starts = {node: ("at", node, count) for node in nodes if self.plain[node] >= NOMINAL}
        won = winning(reached(starts.values(), successors), lambda position: position[0] == "at", marks, accepts)
        return {node for node, start in starts.items() if start in won}

    def _narrow(self, is_kept):
        moves = {node: [to for to in self.left[node] if is_kept(node, to)] for node in self.owed}
        self.left = self.left | {node: row for node, row in moves.items() if self._is_systems(node)}

    def _find_margins(self):
        level = {node: math.inf if self.value[node] > NOMINAL else -1 for node in self.owed}
        candidates = [node for node in self.owed if self.value[node] == NOMINAL]
        for faults in itertools.count():
            if not candidates:
                break
            candidates = self._obliging(
                candidates,
                lambda at: NOMINAL if at[1] < 0 else TRANSIENT,
                count=faults,
                counted=lambda count, node: max(count - self.is_fault(node), -1),
            )
            level |= dict.fromkeys(candidates, faults)
        self._level = level
        self.margin = {node: {-1: None, math.inf: "unbounded"}.get(k := level.get(node, -1), k) for node in self.graph}
        self._narrow(lambda node, to: to in level and level[to] + self.is_fault(to) >= level[node])

    def _kept_rank(self, at):
        """Where faults recur, a play that meets `nominal` meets `transient` too."""
        return TRANSIENT if self._level.get(at[0], -1) >= 0 else NOMINAL

    def _bound_violations(self, line):
        def counted(count, node):
            count -= line in node.failing
            return WON if self.is_fault(node) else LOST if count < 0 else count

        bound = dict.fromkeys(self.owed, math.inf)
        for most in itertools.count():
            open_nodes = [node for node in self.owed if bound[node] == math.inf]
            if not (won := self._obliging(open_nodes, self._kept_rank, count=most, counted=counted)):
                break
            bound |= dict.fromkeys(won, most)

        def cost(node):
            return bound[node] + (line in node.failing)

        def is_kept(node, to):
            if self.is_fault(to):
                return cost(to) == min(cost(other) for other in self.left[node] if self.is_fault(other))
            return cost(to) <= bound[node]

        self._narrow(is_kept)
        return bound

    def _bind(self, literals):
        """For Mealy semantics over the input `r`. Gives whether the preference fits."""

        def misses(node):
            return not any((literal[-1] in node.letter) != ("!" in literal) for literal in literals)

        letters = [node for node in self.owed if node.vertex[0] == "letter"]
        free, steady = {}, {}
        for letter in letters:
            (start,) = self.graph[letter]
            free[letter] = [to for half in self.graph[start] for to in self.left[half] if not self.is_fault(to)]
            steady[letter] = [to for to in free[letter] if ("r" in to.letter) == ("r" in letter.letter)] or free[letter]

        def before_it_holds(plays):
            return least_counts(plays, {node for node in endless(plays) if not misses(node)}, misses)

        in_all = least_counts(steady, endless(only(steady, lambda to: not misses(to))), misses)
        numbers = (in_all, before_it_holds(steady), before_it_holds(free))

        def triple(letter):
            return [later[letter] + misses(letter) for later in numbers]

        preferred = dict(self.left)
        for node in filter(self._is_systems, self.owed):
            preferred[node] = [to for to in self.left[node] if triple(to) == min(map(triple, self.left[node]))]
        region = self._obliging(self.owed, self._kept_rank, preferred)
        if fits := self.root in region or self.root not in self._level:
            self._narrow(lambda node, to: node not in region or (to in region and to in preferred[node]))
        return fits

    def flaw(self, machine, prefixes):
        """The first demand that the machine misses after some prefix in scope, if any."""
        scope = reached([(self.root, 0)], self._following(machine, prefixes == "all"))
        plays = reached(scope, self._following(machine))
        value, margin = self._outlook(plays, lambda at: at[0], lambda _: False)
        if any(value[at] < min(self.value[at[0]], TRANSIENT) for at in scope):
            return "value"
        owed, prospect = [at for at in scope if at[0] in self._level], self._prospects(plays, lambda at: at[0])
        levels = {None: -1, "unbounded": math.inf}
        demands = {
            "grace": lambda at: prospect[at] == self.prospect[at[0]],
            "margin": lambda at: levels.get(margin[at], margin[at]) >= self._level[at[0]],
            "move": lambda at: all(to in self.left[at[0]] for to, _ in plays[at]),
            VALUES[-1]: lambda at: value[at] >= self.value[at[0]],
        }
        return next((name for name, holds in demands.items() if not all(map(holds, owed))), None)
