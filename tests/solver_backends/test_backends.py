import itertools

import dratify
import pytest
from support import generators
from support.clauses import pigeons

from solver_backends import NAMES, canonical_name, open_solver, pysat_backend


@pytest.mark.parametrize("name", NAMES)
class TestEveryBackend:
    @pytest.fixture
    def solver(self, name):
        solver = open_solver(name)
        yield solver
        solver.close()

    def test_nothing_is_satisfiable(self, solver):
        assert solver.solve() is True

    def test_clauses_can_be_added_between_calls(self, solver):
        a, b, unused = (solver.variable(()) for _ in range(3))
        solver.add([a, b])
        solver.add([-a])
        assert solver.solve() is True
        assert solver.model()[:2] == [-a, b]
        assert abs(solver.model()[2]) == unused
        solver.add([-b])
        assert solver.solve() is False

    def test_the_empty_clause(self, solver):
        solver.add([])
        assert solver.solve() is False

    def test_counters_allow_no_strict_cycle(self, solver):
        closed, strict = solver.variable(()), solver.variable(())
        counters = [solver.counter((0, index), 3) for index in range(4)]
        for low, high in itertools.pairwise(counters):
            solver.require_less([], low, high, False)
            solver.require_less([-strict], low, high, True)
        solver.require_less([-closed], counters[-1], counters[0], False)
        assert [solver.solve(assumed) for assumed in ([closed], [strict], [closed, strict])] == [True, True, False]

    def test_a_budget_only_delays_the_answer(self, solver):
        pigeons(solver, 5)
        assert next(answer for _ in range(10_000) if (answer := solver.solve(conflicts=20)) is not None) is False


def test_short_names():
    assert [canonical_name(name) for name in ("g4", "cadical", "z3")] == ["glucose4", "cadical195", "z3"]


@pytest.mark.parametrize("seed", range(4))
def test_a_proof_that_was_found_in_slices_checks(seed):
    rng, formula = generators.seeded(seed), dratify.CNF(70)
    clauses = [[rng.choice([-1, 1]) * variable for variable in rng.sample(range(1, 71), 3)] for _ in range(450)]
    for clause in clauses:
        formula.add_dimacs(clause)
    result = dratify.check_proof(
        formula, "\n".join(pysat_backend.drup_proof(clauses, conflicts_per_slice=7)), check_rat=False, engine="python"
    )
    assert result.ok
    assert result.reached_empty
