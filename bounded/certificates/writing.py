"""Puts a certificate together."""

import json
from typing import Any

from bounded.machines.machine import Machine


def certificate_of(
    claim: dict[str, Any], evidence: dict[str, Any], machine: Machine | None, refutation: dict[str, Any] | None
) -> dict[str, Any]:
    strategy = machine.to_json() if machine else None
    return {"format": evidence["format"], "claim": claim, **evidence, "strategy": strategy, "refutation": refutation}


def certificate_text(certificate: dict[str, Any]) -> str:
    return json.dumps(certificate, separators=(",", ":")) + "\n"
