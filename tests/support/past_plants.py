"""Random past terms, each with its value by definition: from the whole run so far, without any memory."""

from typing import NamedTuple

DECLARATIONS = "inputs: a, b, x: -1..2, mode: {idle, busy, off}\noutputs: p, y: 0..2\n"
DOMAINS = {"a": [False, True], "b": [False, True], "x": [-1, 0, 1, 2], "mode": ["idle", "busy", "off"]}
ACTUATORS = {"p": [False, True], "y": [0, 1, 2]}
KINDS = ("prev", "prev first", "prev number", "prev label", "rose", "fell", "once", "since", "held", "within")


class Expression(NamedTuple):
    text: str
    value: object  # a function of a run, at its last step


def _now(text, value):
    return Expression(text, lambda run: value(**run[-1]))


CONDITIONS = [
    _now("a", lambda a, **_: a),
    _now("!b", lambda b, **_: not b),
    _now("a | b", lambda a, b, **_: a or b),
    _now("p", lambda p, **_: p),
    _now("p | a", lambda p, a, **_: p or a),
    _now("x < y", lambda x, y, **_: x < y),
    _now("mode != off", lambda mode, **_: mode != "off"),
]
NUMBERS = [
    _now("x", lambda x, **_: x),
    _now("x - y", lambda x, y, **_: x - y),
    _now("x * y / 2", lambda x, y, **_: x * y // 2),
    _now("max(abs(x), a) % (y + 1)", lambda x, y, a, **_: max(abs(x), a) % (y + 1)),
]


def _previous(of, first):
    return lambda run: of.value(run[:-1]) if len(run) > 1 else first


def past_term(rng, kind, depth):
    def condition():
        return past_term(rng, rng.choice(KINDS), depth - 1) if depth and rng.random() < 0.5 else rng.choice(CONDITIONS)

    def values(of, run, last=None):
        return [of.value(run[: step + 1]) for step in range(len(run))[-(last or len(run)) :]]

    c, n = condition(), rng.randint(1, 5)
    match kind:
        case "prev":
            return Expression(f"prev({c.text})", _previous(c, False))
        case "prev first":
            return Expression(f"prev({c.text}, true)", _previous(c, True))
        case "prev number":
            number, first = rng.choice(NUMBERS), rng.randint(-4, 4)
            before = _previous(number, first)
            return Expression(f"(prev({number.text}, {first}) >= x)", lambda run: before(run) >= run[-1]["x"])
        case "prev label":
            first = rng.choice(DOMAINS["mode"])
            before = _previous(_now("mode", lambda mode, **_: mode), first)
            return Expression(f"(prev(mode, {first}) = mode)", lambda run: before(run) == run[-1]["mode"])
        case "rose":
            return Expression(f"rose({c.text})", lambda run: c.value(run) and not _previous(c, False)(run))
        case "fell":
            return Expression(f"fell({c.text})", lambda run: not c.value(run) and _previous(c, False)(run))
        case "once":
            return Expression(f"once({c.text})", lambda run: any(values(c, run)))
        case "held":
            return Expression(f"held({c.text}, {n})", lambda run: len(run) >= n and all(values(c, run, n)))
        case "within":
            return Expression(f"within({c.text}, {n})", lambda run: any(values(c, run, n)))
    trigger = condition()

    def since(run):
        lasting = values(c, run)
        return any(struck and all(lasting[step + 1 :]) for step, struck in enumerate(values(trigger, run)))

    return Expression(f"since({c.text}, {trigger.text})", since)


def any_of(domains, rng):
    return {name: rng.choice(values) for name, values in domains.items()}
