"""Random small plants as trees, and a plain interpreter for them. It shares no code with the product.

A tree is a tuple that starts with its operator. `text` prints it for the reader, and `evaluate` runs it.
"""

import itertools
import operator
from dataclasses import dataclass, field

LABELS = ["red", "green", "blue", "grey"]
OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv, "%": operator.mod,
    "=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "xor": operator.ne, "<->": operator.eq,
}  # fmt: skip
LEVELS = [["if"], ["->", "<->"], ["xor"], ["|"], ["&"], ["U", "R", "W", "M"], ["!", "X", "F", "G"],
          ["=", "!=", "<", "<=", ">", ">=", "in", "among"], ["+", "-"], ["*", "/", "%"], ["neg"]]  # fmt: skip
LEVEL = {op: level for level, ops in enumerate(LEVELS) for op in ops}
TIGHTEST = len(LEVELS)


class Failure(Exception):
    """Its argument is a phrase that the reader's message must have."""


class Unknown(Exception):
    """A value is needed that has not been chosen yet."""


@dataclass
class Plant:
    table: list
    variables: dict = field(default_factory=dict)  # name: (role, values, length or None)
    starts: dict = field(default_factory=dict)
    definitions: dict = field(default_factory=dict)  # name: body, whose parameter is `arg`
    next: dict = field(default_factory=dict)  # name: tree; for an array, of the element `i`
    initial: list = field(default_factory=list)
    environment: list = field(default_factory=list)
    system: list = field(default_factory=list)
    formulas: dict = field(default_factory=dict)  # head: formulas, whose leaves are ("holds", tree)

    def scalars(self, *roles):
        return {
            name if length is None else f"{name}[{index}]": values
            for name, (role, values, length) in self.variables.items()
            for index in ([0] if length is None else range(length))
            if role in roles
        }

    def valuations(self, *roles):
        scalars = self.scalars(*roles)
        return [dict(zip(scalars, values)) for values in itertools.product(*scalars.values())]

    def propositions(self):
        def leaves(formula):
            return [formula[1]] if formula[0] == "holds" else [leaf for arg in formula[1:] for leaf in leaves(arg)]

        return [leaf for formulas in self.formulas.values() for formula in formulas for leaf in leaves(formula)]


# Printing


def literal(value):
    return str(value).lower()


def text(tree, least=0):
    """With no more brackets than the precedences need."""
    op, *args = tree
    if op == "holds":
        return text(args[0], least)
    level = LEVEL["neg"] if op == "value" and literal(args[0])[0] == "-" else LEVEL.get(op, TIGHTEST)
    written = bare_text(op, args, level)
    return written if level >= least else f"({written})"


def bare_text(op, args, level):
    if op in ("value", "name", "local"):
        return literal(args[0])
    if op == "element":
        return f"{args[0]}[{text(args[1])}]"
    if op == "cell":
        return f"table[{text(args[0])}][{text(args[1])}]"
    if op == "prime":
        return text(args[0], TIGHTEST) + "'"
    if op in ("min", "max", "abs", "call"):
        name, args = (args[0], args[1:]) if op == "call" else (op, args)
        return f"{name}({', '.join(map(text, args))})"
    if op == "whole":
        return f"{args[0]}({args[1]})"
    if op == "over":
        return f"{args[0]}({text(args[4])} for {args[1]} in {args[2]}..{args[3]})"
    if op == "if":
        return "if {} then {} else {}".format(*map(text, args))
    if op == "in":
        return f"{text(args[0], level + 1)} in {args[1]}..{args[2]}"
    if op == "among":
        return f"{text(args[0], level + 1)} in {{{', '.join(map(literal, args[1]))}}}"
    if len(args) == 1:
        return f"{'-' if op == 'neg' else op} {text(args[0], level)}"
    to_the_right = op in ("->", "<->", "U", "R", "W", "M")
    is_comparison = level == LEVEL["="]
    return f"{text(args[0], level + (to_the_right or is_comparison))} {op} {text(args[1], level + (not to_the_right))}"


def plant_lines(plant):
    """The first line must stay first; the order of the others is free."""
    lines = [f"const: table := {plant.table}"]
    for name, (role, values, length) in plant.variables.items():
        kind = "{" + ", ".join(values) + "}" if isinstance(values[0], str) else f"{values[0]}..{values[-1]}"
        entry = name + ("" if length is None else f"[{length}]") + ("" if values[0] is False else f": {kind}")
        lines.append(f"{role}: {entry}" + (f" := {literal(plant.starts[name])}" if name in plant.starts else ""))
    lines += [f"define: {name}(arg) := {text(body)}" for name, body in plant.definitions.items()]
    for name, tree in plant.next.items():
        length = plant.variables[name][2]
        entry = f"{name} := {text(tree)}" if length is None else f"{name}[i] := {text(tree)} for i in 0..{length - 1}"
        lines.append(f"next: {entry}")
    heads = {"initial": plant.initial, "environment": plant.environment, "system": plant.system, **plant.formulas}
    return lines + [f"{head}: {text(tree)}" for head, trees in heads.items() for tree in trees]


def plant_text(plant):
    return "\n".join(plant_lines(plant)) + "\n"


# Evaluation


def evaluate(plant, tree, read, step=0, local=None):
    """`read(name, step)` is a variable's value. A local name is a function of the step."""
    op, *args = tree
    local = local or {}

    def value(part):
        return evaluate(plant, part, read, step, local)

    def checked(index, length):
        if not 0 <= index < length:
            raise Failure("the index")
        return int(index)

    match op:
        case "value":
            return args[0]
        case "name":
            return read(args[0], step)
        case "local":
            return local[args[0]](step)
        case "element":
            return read(f"{args[0]}[{checked(value(args[1]), plant.variables[args[0]][2])}]", step)
        case "cell":
            row = plant.table[checked(value(args[0]), len(plant.table))]
            return row[checked(value(args[1]), len(row))]
        case "prime":
            return evaluate(plant, args[0], read, step + 1, local)
        case "call":
            argument = {"arg": lambda at: evaluate(plant, args[1], read, at, local)}
            return evaluate(plant, plant.definitions[args[0]], read, step, argument)
        case "whole":
            return FUNCTIONS[args[0]](read(f"{args[1]}[{i}]", step) for i in range(plant.variables[args[1]][2]))
        case "over":
            turns = ({**local, args[1]: lambda _, turn=turn: turn} for turn in range(args[2], args[3] + 1))
            return FUNCTIONS[args[0]](evaluate(plant, args[4], read, step, inner) for inner in turns)
        case "min" | "max" | "abs" | "!" | "neg":
            return FUNCTIONS[op](*map(value, args))
        case "if":
            return value(args[1]) if value(args[0]) else value(args[2])
        case "&":
            return value(args[0]) and value(args[1])
        case "|":
            return value(args[0]) or value(args[1])
        case "->":
            return not value(args[0]) or value(args[1])
        case "in":
            return args[1] <= value(args[0]) <= args[2]
        case "among":
            return value(args[0]) in args[1]
    try:
        return OPERATORS[op](value(args[0]), value(args[1]))
    except ZeroDivisionError:
        raise Failure("the divisor is zero") from None


FUNCTIONS = {"all": all, "any": any, "sum": sum, "min": min, "max": max, "abs": abs, "!": operator.not_,
             "neg": operator.neg}  # fmt: skip


def primes(plant, tree, of_argument=0):
    """How deep they are nested."""
    op, *args = tree
    if op == "local":
        return of_argument if args[0] == "arg" else 0
    if op == "call":
        return primes(plant, plant.definitions[args[0]], primes(plant, args[1], of_argument))
    if op == "over" and args[2] > args[3]:
        return 0
    return (op == "prime") + max((primes(plant, arg, of_argument) for arg in args if type(arg) is tuple), default=0)


def on_window(plant, tree, letters):
    return evaluate(plant, tree, lambda name, step: letters[step][name])


def frozen(valuation):
    return tuple(sorted(valuation.items()))


class Exploration:
    """Everything that allowed moves reach, and each error with the number of observations in a run to it."""

    def __init__(self, plant):
        self.plant, self.errors = plant, set()
        self.letters = {}  # of each observation
        self.following = {}  # each letter
        started = [
            observation
            for observation in plant.valuations("state", "inputs")
            if all(value == plant.starts.get(name.split("[")[0], value) for name, value in observation.items())
        ]
        self.first = [frozen(item) for item in started if self.passes(plant.initial, lambda n, _, at=item: at[n], 1)]
        if not self.first and not self.errors:
            self.errors.add((0, "no first observation"))
        self.steps = dict.fromkeys(self.first, 1)
        queue = list(self.first)
        for observation in queue:
            for successor in self.expand(observation):
                if successor not in self.steps:
                    self.steps[successor] = self.steps[observation] + 1
                    queue.append(successor)
        for tree in plant.propositions():
            self.check_proposition(tree)

    def passes(self, trees, read, steps):
        """True or False, or None after an error. A failure counts only if no other entry is false."""
        failures = set()
        for tree in trees:
            try:
                if not evaluate(self.plant, tree, read):
                    return False
            except Failure as failure:
                failures.add((steps, failure.args[0]))
        self.errors |= failures
        return None if failures else True

    def expand(self, observation):
        plant, steps = self.plant, self.steps[observation]
        candidates = [dict(observation) | outputs for outputs in plant.valuations("outputs")]
        verdicts = [self.passes(plant.system, lambda name, _, at=letter: at[name], steps) for letter in candidates]
        if all(verdict is False for verdict in verdicts):
            self.errors.add((steps, "allow no outputs"))
        self.letters[observation] = [frozen(letter) for letter, verdict in zip(candidates, verdicts) if verdict]
        for letter in self.letters[observation]:
            moves = [self.move(dict(letter), inputs, steps) for inputs in plant.valuations("inputs")]
            if all(move is False for move in moves):
                self.errors.add((steps, "allow no next inputs"))
            self.following[letter] = [move for move in moves if move not in (None, False)]
            yield from self.following[letter]

    def move(self, letter, inputs, steps):
        """The next observation; False if the environment may not pick the inputs, and None after an error."""
        plant = self.plant

        def read(name, step):
            if not step or name in inputs:
                return (inputs if step else letter)[name]
            array, _, index = name.rstrip("]").partition("[")
            if array not in plant.next:
                return letter[name]
            return evaluate(plant, plant.next[array], read, 0, {"i": lambda _: int(index)})

        verdict = self.passes(plant.environment, read, steps)
        if verdict is False:
            return False
        state = {}
        for name, values in plant.scalars("state").items():
            try:
                value = read(name, 1)
                if value not in values:
                    raise Failure("the next value")
                state[name] = values[values.index(value)]
            except Failure as failure:
                self.errors.add((steps, failure.args[0]))
                verdict = None
        return verdict and frozen(state | inputs)

    def windows(self, observation, length):
        for letter in self.letters[observation]:
            if length == 1:
                yield [dict(letter)]
            for successor in self.following[letter] if length > 1 else ():
                yield from ([dict(letter), *rest] for rest in self.windows(successor, length - 1))

    def check_proposition(self, tree):
        depth = primes(self.plant, tree)
        if "failure" not in by_cases(self.plant, tree, {}, "failure"):
            return  # listing the windows takes long
        for observation, steps in self.steps.items():
            for window in self.windows(observation, depth + 1):
                try:
                    on_window(self.plant, tree, window)
                except Failure as failure:
                    self.errors.add((steps + depth, failure.args[0]))

    def lasso(self, rng):
        """A random run, as the letters before a cycle and those on it."""
        observation, seen, letters = rng.choice(self.first), [], []
        while observation not in seen:
            seen.append(observation)
            letters.append(rng.choice(self.letters[observation]))
            observation = rng.choice(self.following[letters[-1]])
        return letters[: seen.index(observation)], letters[seen.index(observation) :]


# Unfolding


def label(letter):
    return [f"{name}={literal(value)}" for name, value in letter]


def by_cases(plant, tree, chosen, on_failure="false"):
    """A proposition as a formula over atoms such as "x=3", by trying each value that it asks for."""

    def read(name, step):
        if (name, step) not in chosen:
            raise Unknown(name, step)
        return chosen[name, step]

    try:
        return literal(bool(evaluate(plant, tree, read)))
    except Failure:
        return on_failure
    except Unknown as unknown:
        name, step = unknown.args
    cases = {value: by_cases(plant, tree, chosen | {(name, step): value}, on_failure)
             for value in plant.scalars("state", "inputs", "outputs")[name]}  # fmt: skip
    if len(set(cases.values())) == 1:
        return next(iter(cases.values()))
    parts = [f'{"X " * step}"{name}={literal(value)}" & {rest}' for value, rest in cases.items() if rest != "false"]
    return f"({' | '.join(parts)})"


def game_formula(plant, formula):
    op, *args = formula
    if op == "holds":
        depth = primes(plant, args[0])
        return f"({by_cases(plant, args[0], {})}{' & ' + 'X ' * depth + 'true' if depth else ''})"
    parts = [game_formula(plant, arg) for arg in args]
    return f"({op} {parts[0]})" if len(parts) == 1 else f"({parts[0]} {op} {parts[1]})"


def unfolded(exploration):
    """The `.game` of a plant without errors, without a `logic:` line."""
    plant = exploration.plant
    names = {observation: f"o{number}" for number, observation in enumerate(exploration.letters)}
    moves = {letter: f"m{number}" for number, letter in enumerate(exploration.following)}
    lines = [f"{head}: {game_formula(plant, item)}" for head, items in plant.formulas.items() for item in items]
    lines += ["initial: start", "start: environment silent -> " + ", ".join(names[item] for item in exploration.first)]
    for observation, letters in exploration.letters.items():
        lines.append(f"{names[observation]}: system silent -> " + ", ".join(moves[letter] for letter in letters))
    for letter, following in exploration.following.items():
        atoms = ", ".join(f'"{atom}"' for atom in label(letter))
        lines.append(f"{moves[letter]}: environment {{{atoms}}} -> " + ", ".join(names[item] for item in following))
    return "\n".join(lines) + "\n"


# Generation


class Expressions:
    """Random trees over the variables `now`, of which those in `later` may have a prime."""

    def __init__(self, rng, plant, now, later=(), local=(), risk=0.0):
        self.rng, self.plant, self.now, self.later, self.local, self.risk = rng, plant, now, later, local, risk

    def named(self, kind, arrays=False):
        return [
            name
            for name in self.now
            if type(self.plant.variables[name][1][0]) is kind
            and (not arrays or self.plant.variables[name][2] is not None)
        ]

    def index(self, length, depth):
        tree = self.number(depth - 1)
        return tree if self.rng.random() < self.risk or not length else ("%", tree, ("value", length))

    def variable(self, name, depth):
        length = self.plant.variables[name][2]
        if length == 0 and self.rng.random() >= self.risk and not isinstance(self.plant.variables[name][1][0], str):
            return ("value", self.plant.variables[name][1][0])
        if name in self.later and self.rng.random() < 0.4:
            if length is None:
                return ("prime", ("name", name))
            return ("prime", ("element", name, ("value", self.rng.randrange(length or 1))))
        if length is None:
            return ("name", name)
        return ("element", name, self.index(length, depth) if depth > 0 else ("value", self.rng.randrange(length or 1)))

    def over(self, function, depth):
        name = f"k{len(self.local)}"
        inner = Expressions(self.rng, self.plant, self.now, self.later, (*self.local, name), self.risk)
        body = inner.number(depth - 1) if function == "sum" else inner.condition(depth - 1)
        return ("over", function, name, self.rng.randint(0, 1), self.rng.randint(0, 2), body)

    def number(self, depth):
        rng = self.rng
        if depth <= 0 or rng.random() < 0.25:
            if self.local and rng.random() < 0.4:
                return ("local", rng.choice(self.local))
            names = self.named(int)
            return (
                self.variable(rng.choice(names), depth)
                if names and rng.random() < 0.7
                else ("value", rng.randint(-3, 5))
            )
        op = rng.choice([*"++--*/%", "min", "max", "abs", "neg", "if", "cell", "count", "sum", "call"])
        left, right = self.number(depth - 1), self.number(depth - 1)
        if op in "/%" and rng.random() >= self.risk:
            return ("if", ("=", right, ("value", 0)), left, (op, left, right))
        if op in ("abs", "neg"):
            return (op, left)
        if op == "if":
            return (op, self.condition(depth - 1), left, right)
        if op == "cell":
            return (op, self.index(len(self.plant.table), depth), self.index(2, depth))
        if op == "count":
            return ("+", left, self.condition(depth - 1))
        if op == "sum":
            arrays = self.named(int, True) + self.named(bool, True)
            return ("whole", op, rng.choice(arrays)) if arrays and rng.random() < 0.5 else self.over(op, depth)
        if op == "call":
            return (op, "shape", left) if "shape" in self.plant.definitions else left
        return (op, left, right)

    def colour(self, values, depth):
        names = [name for name in self.named(str) if set(self.plant.variables[name][1]) & set(values)]
        if depth > 0 and self.rng.random() < 0.4:
            return ("if", self.condition(depth - 1), self.colour(values, depth - 1), ("value", self.rng.choice(values)))
        if names and self.rng.random() < 0.5:
            return self.variable(self.rng.choice(names), 0)
        return ("value", self.rng.choice(values))

    def condition(self, depth):
        rng = self.rng
        if self.named(bool) and rng.random() < (0.6 if depth <= 0 else 0.15):
            return self.variable(rng.choice(self.named(bool)), depth)
        if self.named(str) and rng.random() < 0.2:
            name = rng.choice(self.named(str))
            values = self.plant.variables[name][1]
            if rng.random() < 0.3:
                return ("among", self.variable(name, depth), rng.sample(values, rng.randint(1, len(values))))
            return (rng.choice(["=", "!="]), self.variable(name, depth), self.colour(values, depth - 1))
        op = rng.choice(["=", "!=", "<", "<=", ">", ">=", "in", "among"])
        if depth > 0 and rng.random() < 0.6:
            op = rng.choice(["&", "|", "|", "->", "<->", "xor", "!", "all", "any"])
        if op in ("all", "any"):
            arrays = self.named(bool, True)
            return ("whole", op, rng.choice(arrays)) if arrays and rng.random() < 0.5 else self.over(op, depth)
        if op == "!":
            return (op, self.condition(depth - 1))
        if op == "in":
            return (op, self.number(depth - 1), rng.randint(-2, 1), rng.randint(0, 3))
        if op == "among":
            return (op, self.number(depth - 1), rng.sample(range(-2, 5), 3))
        operand = self.number if LEVEL[op] == LEVEL["="] else self.condition
        return (op, operand(depth - 1), operand(depth - 1))

    def next_value(self, values):
        if values[0] is False:
            return self.condition(2)
        if isinstance(values[0], str):
            return self.colour(values, 2)
        tree, low, high = self.number(2), ("value", values[0]), ("value", values[-1])
        if self.rng.random() < self.risk:
            return tree
        return self.rng.choice([("max", low, ("min", tree, high)), ("+", low, ("%", tree, ("value", len(values))))])

    def formula(self, depth):
        """Each proposition stands right under a temporal operator, so that it is a largest one."""
        rng = self.rng
        op = rng.choice(["G", "G", "F", "X", "U", "W", "R", "M", *(["&", "|", "->", "!"] if depth else [])])
        is_temporal = op.isupper()

        def operand():
            if not is_temporal or (depth and rng.random() < 0.4):
                return self.formula(depth - 1)
            tree = self.condition(2)
            if primes(self.plant, tree) < 2 and rng.random() < 0.15:
                tree = ("prime", tree)
            return ("holds", tree)

        return (op, operand()) if op in "GFX!" else (op, operand(), operand())


def random_plant(rng, most_letters=150):
    plant = Plant([[rng.randint(-2, 4) for _ in range(rng.randint(2, 3))] for _ in range(rng.randint(1, 3))])
    letters = 1
    for name, role in zip(
        "sabtcu", ["state", "inputs", "outputs", "state", rng.choice(["inputs", "outputs"]), "state"]
    ):
        low = rng.randint(-2, 1)
        numbers = list(range(low, low + rng.choice([1, 2, 3, 3, 4, 5, 7] if role == "state" else [2, 3])))
        values = rng.choice([[False, True], numbers, numbers, rng.sample(LABELS, rng.randint(2, 3))])
        length = rng.choice([None, None, None, None, None, 0, 1, 2, 2])
        size = len(values) ** (1 if length is None else length)
        if letters * size <= most_letters:
            letters *= size
            plant.variables[name] = (role, values, length)
    everything = list(plant.variables)
    states, inputs = ([name for name in everything if plant.variables[name][0] == role] for role in ("state", "inputs"))
    risk = rng.choice([0, 0, 0.1, 0.4])

    def expressions(now, later=(), local=()):
        return Expressions(rng, plant, now, later, local, risk)

    body = expressions(states + inputs, local=("arg",)).number(1)
    plant.definitions["shape"] = (rng.choice("+-*"), ("local", "arg"), body)
    for position, name in enumerate(states):
        _, values, length = plant.variables[name]
        if rng.random() < 0.8:
            plant.starts[name] = rng.choice(values)
        if type(values[0]) is int and length is None and rng.random() < 0.4:  # a counter, for long runs
            plant.starts[name] = values[0]
            step = ("+", ("name", name), expressions(everything, inputs).condition(0))
            plant.next[name] = step if rng.random() < 2 * risk else ("min", step, ("value", values[-1]))
        elif rng.random() < 0.9:
            later, local = inputs + states[:position], () if length is None else ("i",)
            plant.next[name] = expressions(everything, later, local).next_value(values)
    plant.initial = [expressions(states + inputs).condition(1) for _ in range(rng.random() < 0.2)]
    plant.system = [expressions(everything).condition(2) for _ in range(rng.choice([0, 0, 0, 1, 2]))]
    plant.environment = [
        expressions(everything, inputs + states).condition(2) for _ in range(rng.choice([0, 0, 0, 1, 2]))
    ]
    for head in ("guarantee", "assume")[: rng.randint(1, 2)]:
        plant.formulas[head] = [expressions(everything, everything if rng.random() < 0.4 else ()).formula(1)]
    return plant
