"""Says how the specification of a certificate differs from the one at hand. It only shapes a message."""

from collections.abc import Iterator
from typing import Any

from bounded.logic.names import printable
from bounded.specs.boolean_plant import SEMANTICS, BooleanPlant
from bounded.specs.digest import digest
from bounded.specs.objective import LOGICS
from bounded.specs.spec import Spec

_MOST_NAMED = 4


def mismatch_of(spec: Spec, certificate: dict[str, Any]) -> str:
    """To append to the reason for a rejection. It is empty if the digests agree, or if nothing can be told."""
    stated = certificate.get("digest")
    if not isinstance(stated, str) or stated == digest(spec):
        return ""
    for options, variant in _variants(spec):
        if digest(variant) == stated:
            return f": this one, but {options}"
    return printable(_by_parameters(spec, certificate)) if isinstance(spec, BooleanPlant) else ""


def _variants(spec: Spec) -> Iterator[tuple[str, Spec]]:
    """The other readings that need no other text, each with how to ask for it."""
    objective = spec.objective
    for logic in LOGICS if not objective.automaton else ():
        whole = objective.under(logic)
        for value in (None, *whole.rank_names()[1:-1]):
            options = [f"with --logic {logic}"] * (logic != objective.logic)
            options += [f"with --up-to {value}" if value else "without --up-to"] * (value != objective.up_to)
            if options:
                yield " and ".join(options), spec.changed(objective=whole.cut_at(value) if value else whole)
    if isinstance(spec, BooleanPlant):
        yield from ((f"with --semantics {name}", spec.changed(semantics=name)) for name in SEMANTICS)


def _by_parameters(spec: BooleanPlant, certificate: dict[str, Any]) -> str:
    """The first release did not record them. There, only the variables can tell."""
    if isinstance(then := certificate.get("parameters"), dict):
        changes = []
        for name in {**then, **spec.parameters}:
            there, here = (values.get(name, "not set") for values in (then, spec.parameters))
            changes += [f"{name[:40]} is {str(there)[:40]} there and {here} here"] * (there != here)
        return f", with other parameters (--param): {', '.join(changes[:_MOST_NAMED])}" if changes else ""
    if not spec.parameters:
        return ""
    question = "was it made with another --param?"
    strategy, order = certificate.get("strategy"), certificate.get("order")
    types = strategy.get("variables") if isinstance(strategy, dict) else None
    for name, type_ in spec.variable_types.items():
        if isinstance(types, dict) and types.get(name, type_) != type_:
            return f", in which '{name}' is {str(types[name])[:100]}, not {type_}; {question}"
    if isinstance(order, list) and order and len(order) != len(spec.order):
        return f", whose variables have {len(order)} bits, not {len(spec.order)}; {question}"
    return f"; {question}"
