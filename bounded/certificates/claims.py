"""What a certificate claims, in words."""

from bounded.specs.objective import BROKEN
from bounded.specs.question import EXISTS
from bounded.specs.spec import Spec
from bounded.verify.certificate import Claim


def in_words(spec: Spec, claim: Claim) -> str:
    question = claim.question
    least = question.required if claim.obstruction == "value" else question.at_least
    kind = f"{question.goal.title} strategy for the {question.player}"
    kind += f" (prefixes: {question.prefixes})" * question.goal.adapts
    kind += "" if least is None else f" with at least {spec.objective.rank_names(question.player)[least]}"
    if claim.obstruction == BROKEN:
        return "the system cannot enforce the hard constraints from every initial vertex"
    if claim.status == "none":
        return f"no {kind} exists ({claim.obstruction})"
    if claim.status == EXISTS:
        return f"a {kind} exists"
    smaller = f"fewer than {claim.lower_bound} state{'s' * (claim.lower_bound != 1)}"
    if claim.status == "over-limit":
        return f"no {kind} has {smaller}"
    minimal = "it is minimal" if claim.lower_bound == claim.states else f"none has {smaller}"
    proved = f"the {claim.states}-state machine is a{'n' * (kind[0] == 'a')} {kind}"
    return proved if claim.lower_bound == 1 != claim.states else f"{proved}, and {minimal}"
