"""Makes false claims about a specification, and certificates that try to prove them."""

import contextlib
import copy
import functools
import itertools
import json

import bounded
from bounded import Game
from bounded.base.numbering import Numbering
from bounded.specs.question import ask
from bounded.verify.certificate import read_witness
from bounded.verify.explicit.facts import Facts
from bounded.verify.rules.refutation import read_rules
from bounded.verify.witness import Rejected
from support import COLUMNS, question, synthesize

PARTS = ("strategy", "refutation", "trap", "thresholds", "chains", "nodes", "decisions", "order")


class Subject:
    """A specification with its honest certificates. `least` holds sizes that were found by brute force."""

    def __init__(self, text, player="system", least=None):
        self.spec, self.player, self.known = bounded.loads(text), player, least or {}
        self.honest = functools.cache(self._honest)

    def _honest(self, column, at_least=None):
        result = synthesize(self.spec, certificate=True, player=self.player, at_least=at_least, **question(column))
        assert result.status in ("minimal", "none")
        assert at_least or self.known.get(column, result.states) == result.states
        return json.loads(json.dumps(result.certificate))

    def any_question(self, rng):
        values = self.spec.objective.rank_names(self.player)
        strong = [column for column in COLUMNS if column.startswith("strong/")]  # they have the most witnesses
        return rng.choice(COLUMNS + 2 * strong), rng.choice(values) if rng.random() < 0.15 else None


def false_claim(rng, truth):
    """Contradicts a true claim about the same question."""
    least = truth["states"]
    blank = {**truth, "obstruction": None, "states": None, "lower_bound": None, "max_states": None}
    claims = []
    if least != 1:
        size = rng.randint(1, least - 1 if least else 2)
        claims.append({**blank, "status": "minimal" if size == 1 else "found", "states": size, "lower_bound": 1})
    if least:
        obstruction = rng.choice(["starvation", "conflict", "value"])
        claims.append({**blank, "status": "none", "obstruction": obstruction})
        too_large = [
            {"status": "over-limit", "max_states": least},
            {"status": "minimal", "states": least + 1},
            {"status": "found", "states": least},
        ]
        claims.append({**blank, "lower_bound": least + 1, **rng.choice(too_large)})
    return rng.choice(claims)


def some_machine(rng, subject, states):
    """Its tables are random, and may have gaps and overlaps."""
    spec, head = subject.spec, {"format": 1, "player": subject.player, "states": states}
    if isinstance(spec, Game):
        own = [vertex for vertex in range(spec.size) if spec.owned_by(subject.player)[vertex]]
        update = [{name: rng.randrange(states) for name in spec.names} for _ in range(states)]
        move = [{spec.names[v]: spec.names[rng.choice(spec.successors(v))] for v in own} for _ in range(states)]
        return {**head, "update": update, "move": move}
    decisions = [[name, 0, 1] for name in spec.order]  # an output may so depend on itself
    diagrams = range(len(decisions) + 2)
    written = spec.signals_of(subject.player)
    outputs = [{name: rng.choice(diagrams) for name in written if rng.random() < 0.7} for _ in range(states)]
    update = [[[1, to] for to in rng.sample(range(states), rng.randint(1, states))] for _ in range(states)]
    return {**head, "reads_applied": rng.random() < 0.5, "outputs": outputs, "update": update, "decisions": decisions}


def some_trap(rng, certificate):
    nodes = [rng.randrange(len(certificate["nodes"])) for _ in range(rng.randint(1, 3))]
    answers = [[position, rng.choice(nodes), rng.randrange(len(nodes))] for position in range(len(nodes))]
    return {"nodes": nodes, "answers": answers}


def degenerate(rng, data):
    """A copy in which one part, at any depth, is emptied, cut, repeated, dropped or out of range."""
    if isinstance(data, int):
        return rng.choice([-1, -2, 0, data + 1, data - 1, data + 2**32, float(data), bool(data), str(data)])
    if not data or not isinstance(data, list | dict):
        return rng.choice([None, [], {}])
    data = copy.copy(data)
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    roll = rng.random()
    if roll < 0.55:
        data[key] = degenerate(rng, data[key])
    elif roll < 0.65:
        del data[key]
    elif isinstance(data, dict):
        return {name: type(part)() if isinstance(part, list | dict) else part for name, part in data.items()}
    else:
        return rng.choice([[], data[:key], data[key:], [*data, data[key]], [data], [type(data[key])()] * len(data)])
    return data


def some_family(rng, refutation, size):
    """A rule with a witness that is well formed, but made up."""
    colour, steps = rng.randrange(4), refutation["steps"]
    played = [number for number, step in enumerate(steps) if step[1] >= 0 and 0 <= step[5] <= colour]
    walk = rng.sample(played, min(len(played), 1))
    while walk and len(walk) < 8 and steps[walk[-1]][1] != steps[walk[0]][0]:
        walk.append(rng.choice([n for n in played if steps[n][0] == steps[walk[-1]][1]] or played))
    stuck = [[node, 0, [rng.choice([-1, 0]) for _ in ways]] for node, ways in refutation["hopes"]]
    witnesses = {
        "annotation": {"steps": played, "width": (len(steps) * size).bit_length() if rng.random() < 0.7 else 1},
        "returns": {"steps": played},
        "cycle": {"steps": walk, "states": [rng.randrange(size) for _ in walk]},
        "trap": {"positions": rng.sample(stuck, rng.randint(0, len(stuck)))},
    }
    rule = rng.choice(list(witnesses))
    return {"rule": rule, "witness": witnesses[rule]}


def altered(rng, refutation, size):
    """The refutation with made-up families, perhaps with fewer weak steps, and up to two degenerate parts."""
    families = [*refutation["families"], *(some_family(rng, refutation, size) for _ in range(rng.randint(0, 3)))]
    refutation = {**refutation, "families": families}
    if rng.random() < 0.2:
        refutation["hopes"] = [[node, ways[rng.randint(0, 1) :]] for node, ways in refutation["hopes"]]
    for _ in range(rng.randint(0, 2)):
        if rng.random() < 0.4:
            part = rng.choice(sorted({"steps", "hopes", "cases", "inputs", "decisions"} & set(refutation)))
            refutation[part] = degenerate(rng, refutation[part])
        else:
            index = rng.randrange(len(families))
            families[index] = {**families[index], "witness": degenerate(rng, families[index]["witness"])}
    return refutation


_REFUSALS = (Rejected, LookupError, TypeError, ValueError, AttributeError)


@functools.cache
def _facts(subject, column):
    return Facts(subject.spec, read_witness(subject.spec, subject.player, subject.honest(column)))


def derivable(subject, column, refutation, size):
    """All the clauses that the checker would let a forger have from these witnesses; None if it refuses the steps."""
    asked, names, clauses = ask(subject.spec, player=subject.player, **question(column)), Numbering([None]), []
    try:
        rules = read_rules(_facts(subject, column), asked, refutation, size, lambda *name: names(name))
    except _REFUSALS:
        return None
    for index, family in enumerate(refutation["families"]):
        with contextlib.suppress(*_REFUSALS):  # the clauses that came before a refusal are kept
            for clause in itertools.islice(getattr(rules, family["rule"])(index, family["witness"]), 20_000):
                clauses.append(clause)
    return clauses


def forged(rng, subject, others):
    """A certificate for a false claim: honest evidence, witnesses from anywhere, and up to three more changes."""

    def borrowed(part):
        lender = subject if rng.random() < 0.6 else rng.choice(others)
        return lender.honest(*lender.any_question(rng)).get(part)

    honest = subject.honest(*subject.any_question(rng))
    claim = false_claim(rng, honest["claim"])
    certificate = {**honest, "claim": claim}
    needed = []
    if claim["status"] == "none":
        needed.append("trap")
        certificate["trap"] = borrowed("trap") or some_trap(rng, certificate)
    if claim["states"]:
        needed.append("strategy")
        machine = borrowed("strategy")
        fits = machine and machine["states"] == claim["states"] and rng.random() < 0.5
        certificate["strategy"] = machine if fits else some_machine(rng, subject, claim["states"])
    if (claim["lower_bound"] or 1) > 1:
        needed.append("refutation")
        certificate["refutation"] = {**(borrowed("refutation") or {}), "states": claim["lower_bound"] - 1}
    for _ in range(rng.randint(0, 3)):
        part = rng.choice(needed if rng.random() < 0.75 else PARTS)
        certificate[part] = degenerate(rng, certificate.get(part)) if rng.random() < 0.85 else borrowed(part)
    return certificate


def claiming(certificate, refutation):
    """A plant's certificate with this refutation's bound. A smaller machine is padded to that size."""
    bound, strategy = refutation["states"] + 1, certificate["strategy"]
    states = max(bound, strategy["states"])
    rows = {part: strategy[part] + strategy[part][:1] * (states - strategy["states"]) for part in ("outputs", "update")}
    claim = {**certificate["claim"], "status": "found", "states": states, "lower_bound": bound}
    return {**certificate, "claim": claim, "strategy": {**strategy, **rows, "states": states}, "refutation": refutation}
