"""Decides a slugs file with omega on CUDD, and prints the verdict. Our reader gives it the diagrams and a first order.
omega has no goals over two steps, so such files get no verdict."""

import contextlib
import io
import sys
from typing import Any

from omega.games import gr1
from omega.symbolic.temporal import Automaton

import bounded
from bounded.bdd.operations import Bdd, DecisionTable, support
from bounded.specs.variables import INPUT, OUTPUT, STATE


def main(path: str) -> str:
    model = bounded.load(path).model  # type: ignore[union-attr]
    variables = model.variables
    *earlier, started = variables.of(STATE)
    now = [bit for variable in variables.of(INPUT, OUTPUT) for bit in variable.numbers]
    before = dict(zip((bit for variable in earlier for bit in variable.numbers), now))
    game = Automaton()
    game.declare_variables(**{f"b{bit}": "bool" for bit in sorted(now, key=variables.manager.level)})
    game.bdd.configure(reordering=True)

    def spans_two_steps(function: Bdd) -> bool:
        return not set(support(function)) <= set(now)

    def copied(function: Bdd, primed: bool) -> Any:
        table, nodes = DecisionTable(), [game.false, game.true]
        root = table.number(function)
        for bit, low, high in table.decisions:
            name = f"b{before[bit]}" if bit in before else f"b{bit}" + "'" * primed
            test = game.true if bit in started.numbers else game.bdd.var(name)
            nodes.append(game.bdd.ite(test, nodes[high], nodes[low]))
        return nodes[root]

    goals: dict[str, list[Any]] = {"env": [], "sys": []}
    for side, role, statements in (("env", INPUT, model.assumptions), ("sys", OUTPUT, model.guarantees)):
        game.varlist[side] = [f"b{bit}" for bit in variables.numbers(role)]
        game.init[side], game.action[side] = (copied(variables.in_range(role), primed) for primed in (False, True))
        for formula, _ in statements:
            operators = ""
            while formula.op in ("G", "F"):
                operators, formula = operators + formula.op, formula.args[0]
            function = model.meanings[formula.name].function if formula.name else variables.manager.false
            if operators == "GF" and spans_two_steps(function):
                return ""
            part = copied(function, spans_two_steps(function))
            if operators == "GF":
                goals[side].append(part)
            else:
                (game.action if operators else game.init)[side] &= part
    game.win["<>[]"], game.win["[]<>"] = [~goal for goal in goals["env"]] or [game.false], goals["sys"] or [game.true]
    game.moore, game.plus_one, game.qinit = False, False, r"\A \E"
    with contextlib.redirect_stdout(io.StringIO()):
        is_won = gr1.is_realizable(gr1.solve_streett_game(game)[0], game)
    return "realizable" if is_won else "unrealizable"


print(main(sys.argv[1]))
