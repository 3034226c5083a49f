"""The part of a certificate that refutes a size."""

from typing import Any

from encoders.problem import Problem
from solver_backends import open_solver
from solver_backends.recording import RecordingSolver


def refutation_of(size: int, problem: Problem, recorder: RecordingSolver) -> dict[str, Any]:
    weak_steps = [[node, steps] for node, steps in problem.weak_steps.items()]
    return {
        "states": size,
        "steps": problem.steps,
        "hopes": weak_steps,
        "decisions": problem.decisions,
        **recorder.refutation(),
    }


def refutation_by(rule: str, size: int, **witness: Any) -> dict[str, Any]:
    """For a rule that yields the empty clause."""
    recorder = RecordingSolver(open_solver())
    recorder.because(rule, **witness)
    recorder.add([])
    recorder.close()
    return {**refutation_of(size, Problem([], []), recorder), "inputs": [], "cases": []}
