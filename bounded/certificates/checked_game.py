"""A solved game that the verifier has confirmed, and on which it judges machines."""

from bounded.base.errors import InternalError
from bounded.certificates.evidence import witness_of
from bounded.games.listed import ListedGame
from bounded.machines.machine import Machine
from bounded.specs.question import Question
from bounded.verify.explicit.closed_loop import ClosedLoop, Counterexample
from bounded.verify.explicit.facts import Facts
from bounded.verify.witness import Rejected


class CheckedGame:
    """Several questions can share one."""

    def __init__(self, solved: ListedGame) -> None:
        self.solved = solved
        self._facts: Facts | None = None
        self._with_summaries = False

    def facts(self, with_summaries: bool) -> Facts:
        if self._facts is None or with_summaries > self._with_summaries:
            try:
                facts = Facts(self.solved.spec, witness_of(self.solved, with_summaries))
                agree = self.solved.agrees_with(facts.value, facts.summary if with_summaries else None)
                if self.solved.faults:
                    agree &= facts.margin[self.solved.starts].tolist() == self.solved.initial_margins
            except Rejected as flaw:
                raise InternalError(f"the verifier rejects the solved game: {flaw}") from None
            if not agree:
                raise InternalError("the verifier and the solver disagree on the game")
            self._facts, self._with_summaries = facts, with_summaries
        return self._facts

    def failure(self, machine: Machine, question: Question) -> Counterexample | None:
        facts = self.facts(question.goal.needs_summaries)
        return ClosedLoop.on(facts.product, machine, question.overridable).failure(facts, question)

    def verified(self, machine: Machine, question: Question, fewest_states: int) -> Machine:
        """The run also shows which entries of a table are ever used, and the others may let states merge."""
        facts = self.facts(question.goal.needs_summaries)
        loop = ClosedLoop.on(facts.product, machine, question.overridable)
        if failure := loop.failure(facts, question):
            raise InternalError(f"the verifier rejects a machine: {failure.reason}")
        used = loop.runs.used_part()
        if used is None:
            return machine
        merged = used.quickly_merged() if used.states > fewest_states else used
        return self.verified(merged, question, fewest_states) if merged.states < used.states else used.tidied()

    def counter_machine(self, rank: int) -> Machine:
        product, machine = self.facts(False).product, self.solved.counter_machine(rank).quickly_merged()
        lost = product.roots[[value < rank for value in self.solved.initial_values]]
        loop = ClosedLoop.on(product, machine, roots=lost)
        if loop.losing_play(loop.roots, product.colours[rank][loop.runs.node] + 1, ""):
            raise InternalError("the verifier rejects a counter-strategy")
        return (loop.runs.used_part() or machine).tidied()
