"""A static order of the BDD variables.

Integers of w bits that meet in arithmetic cost about 2^w nodes if one stands above the other, and k of them
cost about 2^k nodes if their bits are interleaved, since each has a carry or a range to keep.
So they are interleaved, the high bits first, as long as that is the cheaper. The blocks so formed are lined up so
that those that share a constraint are close. Scalars come first, since they tend to steer the arrays, and then the
arrays' elements, index by index.

Long counters stand above all else. A fixpoint takes a round for each of their values, and its sets then differ from
round to round only in their top nodes: what was computed for the nodes below is found in the cache.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from bounded.formats.plant.terms import Term, mentions, subterms
from bounded.runtime.effort import spend
from bounded.specs.motion import FEW_COUNTERS, LONG_COUNTER, related_counters
from bounded.specs.variables import BOOLEAN, Variable, Variables

_ALWAYS_INTERLEAVED = 13  # bits
_NEVER_INTERLEAVED = 2
_LARGEST_TIE = 32  # a constraint on more blocks than this says little about which are neighbours
_FADING = 0.7

Block = tuple[Variable, ...]


def bit_order(
    variables: Variables,
    constraints: Sequence[Term],
    assignments: Mapping[Variable, Term],
    shadows: Mapping[Variable, Variable] | None = None,
) -> list[int]:
    """The bits of a letter, from the top. Each bit of a variable's shadow stands right above its own."""
    shadows = shadows or {}
    leader = {shadow: variable for variable, shadow in shadows.items()}

    def led(group: Iterable[Variable]) -> Block:
        return tuple(dict.fromkeys(leader.get(variable, variable) for variable in group))

    block_of = _blocks(led(variables), [led(group) for group in _meetings(constraints, assignments)])
    blocks = list(dict.fromkeys(block_of.values()))
    position = {variable: number for number, block in enumerate(blocks) for variable in block}
    comparisons = (term for term in subterms([*constraints, *assignments.values()]) if term.op in ("=", "<"))
    tying = dict.fromkeys([*_conjuncts(constraints), *comparisons])  # one conjunct may hide all of a model's structure
    groups = [[variable for variable, _ in mentions(term)] for term in tying]
    groups += [[target, *(variable for variable, _ in mentions(term))] for target, term in assignments.items()]
    ties = [sorted({position[variable] for variable in led(group)}) for group in groups]
    order = []
    lined_up = [blocks[number] for number in _lined_up(blocks, [tie for tie in ties if 1 < len(tie) <= _LARGEST_TIE])]
    for block in _counters_first(lined_up, assignments):
        members = [member for variable in block for member in (shadows.get(variable), variable) if member]
        for bit in reversed(range(max(member.type.width for member in members))):
            order += [member.numbers[bit] for member in members if bit < member.type.width]
    return order


def _counters_first(blocks: list[Block], assignments: Mapping[Variable, Term]) -> list[Block]:
    def is_counter(variable: Variable) -> bool:
        is_long = variable.type.width >= LONG_COUNTER and variable.index is None and variable in assignments
        return is_long and any(other is variable for other, _ in mentions(assignments[variable]))

    counters = [block[0] for block in blocks if len(block) == 1 and is_counter(block[0])]
    reads = {each: [other for other, _ in mentions(assignments[each])] if each.is_kept else [] for each in counters}
    first = map(tuple, [counters] if 1 < len(counters) <= FEW_COUNTERS else related_counters(reads))
    return [*first, *(block for block in blocks if block[0] not in counters)]


def _conjuncts(constraints: Sequence[Term]) -> list[Term]:
    found: dict[Term, None] = {}
    todo = list(constraints)
    while todo:
        if (term := todo.pop()) not in found:
            found[term] = None
            todo.extend(term.args if term.op == "&" else ())
    return [term for term in found if term.op != "&"]


def _meetings(constraints: Sequence[Term], assignments: Mapping[Variable, Term]) -> list[Block]:
    """The groups of wide variables whose values flow into one comparison or assignment."""
    sources: dict[Term, Block] = {}
    meetings = []
    for term in subterms([*constraints, *assignments.values()]):
        if term.op == "variable":
            sources[term] = (term.detail[0],) if term.detail[0].type.width > _NEVER_INTERLEAVED else ()
            continue
        operands = term.args[1:] if term.op in ("if", "select") else term.args
        flowing = tuple(dict.fromkeys(variable for arg in operands for variable in sources[arg]))
        if term.op in ("=", "<", "min", "max"):
            meetings.append(flowing)
        sources[term] = () if term.kind == BOOLEAN else flowing
    meetings += [(target, *sources[term]) for target, term in assignments.items()]
    return list(dict.fromkeys(meetings))


def _blocks(variables: Block, meetings: list[Block]) -> dict[Variable, Block]:
    block_of: dict[Variable, Block] = {variable: (variable,) for variable in variables}

    def urgency(meeting: Block) -> tuple[int, int, int]:
        widths = sorted(variable.type.width for variable in meeting)
        return -widths[-2], len({variable.index for variable in meeting}), len(meeting)

    for meeting in sorted((meeting for meeting in meetings if len(meeting) > 1), key=urgency):
        joined = tuple(dict.fromkeys(member for variable in meeting for member in block_of[variable]))
        spend(len(joined))
        width = -urgency(meeting)[0]
        if width > _NEVER_INTERLEAVED and (len(joined) <= width or width >= _ALWAYS_INTERLEAVED):
            block_of.update(dict.fromkeys(joined, joined))
    return block_of


def _lined_up(blocks: list[Block], ties: list[list[int]]) -> list[int]:
    by_ties = _by_ties(blocks, ties)

    def index(number: int) -> int:
        return min(-1 if variable.index is None else variable.index for variable in blocks[number])

    def span(order: list[int]) -> int:
        place = {number: position for position, number in enumerate(order)}
        return sum(max(place[number] for number in tie) - min(place[number] for number in tie) for tie in ties)

    by_index = sorted(by_ties, key=index)
    return by_ties if 3 * span(by_ties) < span(by_index) else by_index  # as when an array is read backwards


def _by_ties(blocks: list[Block], ties: list[list[int]]) -> list[int]:
    """Start at the block with the most neighbours, and go on to the one most tied to those just placed."""
    strength: list[dict[int, float]] = [defaultdict(float) for _ in blocks]
    for tie in ties:
        spend(len(tie) ** 2)
        for first in tie:
            for second in tie:
                strength[first][second] += 1 / (len(tie) - 1)
    starts = sorted(range(len(blocks)), key=lambda number: (-len(strength[number]), blocks[number][0].type.width))
    placed: dict[int, None] = {}
    for start in starts:
        pull = {} if start in placed else {start: 1.0}
        while pull:
            spend(len(pull))
            chosen = max(pull, key=pull.__getitem__)
            placed[chosen] = None
            pull = {number: value * _FADING for number, value in pull.items() if number != chosen}
            for number, value in strength[chosen].items():
                if number not in placed:
                    pull[number] = pull.get(number, 0) + value
    return list(placed)
