"""What the answer to one question about a specification gives to another, under the same logic or not.

Any machine may be tried, since it is verified. A lower bound carries over only from a weaker demand. Between logics
there is one such case: under `tolerant`, every goal of the system asks for the plain reading at least. Robust LTL has
none, since a machine with the value 1111 can fail the plain reading.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bounded.formats.json.strategy import strategy_from_json
from bounded.machines.machine import Machine
from bounded.specs.objective import LTL, TOLERANT
from bounded.specs.question import Question
from bounded.specs.spec import Spec


class Answer(NamedTuple):
    logic: str
    question: Question
    lower: int
    strategy: dict[str, Any] | None = None  # as JSON, since each machine that is pickled brings a BDD manager along


def lower_bound_from(answers: Sequence[Answer], logic: str, question: Question) -> int:
    return max((answer.lower for answer in answers if _asks_less(answer, logic, question)), default=1)


def _asks_less(answer: Answer, logic: str, question: Question) -> bool:
    weak = answer.question
    if answer.logic == logic:
        return question.goal.implies(weak.goal) and question.overridable >= weak.overridable
    return (answer.logic, logic) == (LTL, TOLERANT) and not weak.goal.adapts and question.required >= question.floor > 0


def machines_from(answers: Sequence[Answer], spec: Spec) -> list[Machine]:
    strategies = [answer.strategy for answer in answers if answer.strategy and "timers" not in answer.strategy]
    distinct = (each for index, each in enumerate(strategies) if each not in strategies[:index])
    return [strategy_from_json(spec, strategy) for strategy in distinct]
