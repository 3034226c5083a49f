"""Puts a certificate together."""

import json
from typing import Any

from bounded.machines.machine import Machine
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.question import EXISTS
from bounded.specs.spec import Spec


def certificate_of(
    spec: Spec,
    claim: dict[str, Any],
    evidence: dict[str, Any],
    machine: Machine | None,
    refutation: dict[str, Any] | None,
) -> dict[str, Any]:
    strategy = machine.to_json() if machine else None
    if claim["status"] == EXISTS:
        refutation = None
    else:
        evidence = {key: part for key, part in evidence.items() if key != "winning"}
    if isinstance(spec, BooleanPlant):  # only to say why the certificate does not fit, if they are changed
        evidence = {**evidence, "parameters": dict(spec.parameters)}
    return {"format": evidence["format"], "claim": claim, **evidence, "strategy": strategy, "refutation": refutation}


def certificate_text(certificate: dict[str, Any]) -> str:
    return json.dumps(certificate, separators=(",", ":")) + "\n"
