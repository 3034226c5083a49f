"""A wide formula is model checked conjunct by conjunct."""

import collections

from support import generators

import bounded
from bounded.games.model_checking import model_checker
from bounded.logic.formula import width_of
from bounded.logic.parser import parse_formula
from bounded.machines.diagram import DiagramMachine


def test_that_agrees_with_the_search_for_a_violation():
    rng, tally = generators.seeded("wide"), collections.Counter()
    plant = bounded.loads("logic: ltl\ninputs: p\noutputs: q, r\nguarantee: G (p | q | r)\n")
    p, q, r = map(plant.manager.named, "pqr")
    machine = DiagramMachine(plant, "system", (q.equiv(p) & r, q & ~r), (((p, 1), (~p, 0)), ((p | ~p, 0),)))
    checker = model_checker(plant, "system")
    checker.adopt_order(range(3))
    kept = " & ".join(f"G F {'X ' * steps}(r & F G (q | r))" for steps in range(12))
    for _ in range(40):
        formula = parse_formula(f"({generators.formula(rng, 2)}) -> {kept} & ({generators.formula(rng, 3)})")
        assert width_of(formula) > 24
        checked = checker.property_of(formula)
        (holds,) = checked.holds_from(machine)
        assert holds == (checked.violation(machine) is None)
        tally[holds] += 1
    assert min(tally[True], tally[False]) > 5
