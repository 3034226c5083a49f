"""The value of an expression: as diagrams, and at one point."""

from collections.abc import Callable, Mapping

from bounded.bdd.bitvectors import Arithmetic, Vector, constant, counted
from bounded.bdd.manager import Manager
from bounded.bdd.operations import Bdd
from bounded.specs.expressions import COMPARISONS, OPERATIONS, Expression
from bounded.specs.variables import Variable


class Meaning:
    def __init__(self, manager: Manager) -> None:
        self.manager, self.arithmetic = manager, Arithmetic(manager)
        self._known: dict[Expression, Vector] = {}

    def of_variable(self, variable: Variable) -> Vector:
        return Vector(variable.type.low, variable.type.high, tuple(map(self.manager.variable, variable.numbers)))

    def value(self, expression: Expression) -> Vector:
        if expression not in self._known:
            self._known[expression] = self._computed(expression)
        return self._known[expression]

    def holds(self, condition: Expression) -> Bdd:
        return self.is_set(self.value(condition))

    def is_set(self, value: Vector) -> Bdd:
        return self.arithmetic.narrowed(value, 0, 1).bits[0]

    def _computed(self, expression: Expression) -> Vector:
        values = list(map(self.value, expression.args))
        match expression.op:
            case "constant":
                return constant(expression.low)
            case "variable":
                return self.of_variable(expression.detail)
            case "element":
                return self.arithmetic.pick(values[0], list(map(self.of_variable, expression.detail)))
            case "named" | "count":
                return values[0]
        return self.applied(expression.op, *values)

    def applied(self, op: str, *values: Vector) -> Vector:
        arithmetic = self.arithmetic
        match op:
            case "!":
                return counted(~self.is_set(values[0]))
            case "&" | "|":
                return counted((self.manager.all_of if op == "&" else self.manager.any_of)(map(self.is_set, values)))
            case "if":
                return arithmetic.choose(self.is_set(values[0]), *values[1:])
            case "in":
                return counted(arithmetic.within(values[0], values[1].low, values[2].low))
            case "=":
                return counted(arithmetic.equal(*values))
            case "<" | ">":
                return counted(arithmetic.less(*(values if op == "<" else values[::-1])))
            case "!=" | ">=" | "<=":
                return self.applied("!", self.applied(COMPARISONS[op], *values))
            case "/" | "%":
                return arithmetic.divide(*values)[op == "%"]
        methods: dict[str, Callable[..., Vector]] = {"+": arithmetic.add, "-": arithmetic.subtract}
        methods |= {"*": arithmetic.multiply, "abs": arithmetic.absolute}
        return (methods | {"min": arithmetic.minimum, "max": arithmetic.maximum})[op](*values)


def evaluator(expression: Expression) -> Callable[[Mapping[str, int]], int]:
    """From the values of the variables, by their names."""
    args = list(map(evaluator, expression.args))
    match expression.op:
        case "constant":
            return lambda _: expression.low
        case "variable":
            name = expression.detail.name
            return lambda values: values[name]
        case "element":
            names = [variable.name for variable in expression.detail]
            return lambda values: values[names[args[0](values)]]
        case "named":
            return args[0]
    operation = OPERATIONS[expression.op]
    return lambda values: operation(*[arg(values) for arg in args])
