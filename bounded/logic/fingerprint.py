"""Names a formula by a digest."""

import hashlib

from bounded.logic.bounds import unfolded
from bounded.logic.formula import Formula, subformulas


def fingerprint(formula: Formula) -> str:
    """A digest that ignores the order of conjuncts and disjuncts, and whether steps are counted or written out.
    Stored certificates depend on it."""
    digests: dict[Formula, str] = {}
    for part in subformulas(whole := unfolded(formula)):
        args = [digests[arg] for arg in part.args]
        text = " ".join([part.op, *(sorted(args) if part.op in "&|" else args), part.name])
        digests[part] = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
    return digests[whole]
