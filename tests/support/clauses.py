"""Hard clauses, and the satisfiability of recorded ones."""

import itertools

from pysat.solvers import Solver


def satisfiable(clauses):
    with Solver(name="cadical195", bootstrap_with=filter(None, clauses)) as solver:
        return all(clauses) and solver.solve()


def pigeons(solver, holes):
    sits = [[solver.variable(()) for _ in range(holes)] for _ in range(holes + 1)]
    for row in sits:
        solver.add(row)
    for first, second in itertools.combinations(sits, 2):
        for a, b in zip(first, second):
            solver.add([-a, -b])
