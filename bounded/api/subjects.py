"""Reads what can be checked, played or started from: a machine in any format, or a certificate."""

import os
import re
from pathlib import Path
from typing import Any

from bounded.base.errors import InputError, Place, require_type
from bounded.base.files import AnyPath, decode, read_bytes, source_name, tidy
from bounded.circuits.listing import with_states_listed
from bounded.formats.json.strategy import parse_json, strategy_from_json
from bounded.machines.machine import Machine
from bounded.specs.boolean_plant import BooleanPlant
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.spec import Spec

_ONE_WAY = {".c": "C", ".h": "C", ".v": "Verilog", ".py": "Python", ".dot": "a picture", ".svg": "a picture",
            ".html": "a report"}  # fmt: skip


def is_certificate(data: dict[str, Any]) -> bool:
    return "claim" in data or "digest" in data


def _read(spec: Spec, data: Any, source: str) -> Machine:
    """A machine with timers is one of the plant with those, which is its `spec`."""
    if isinstance(spec, Plant):
        from bounded.formats.plant.timers import with_stored_timers

        spec = with_stored_timers(spec, data, source)
    return strategy_from_json(spec, data, source)


def read_subject(spec: Spec, path: AnyPath, player: str = SYSTEM) -> Machine | dict[str, Any]:
    """A machine in JSON, HOA or AIGER, or the data of a certificate. The content decides, not the extension."""
    source, data = source_name(path), read_bytes(path)
    data = data.removeprefix(b"REALIZABLE\n")
    text = "aig" if data.startswith(b"aig ") else tidy(decode(data, source))
    text = text.replace("REALIZABLE", "", 1) if text.lstrip().startswith("REALIZABLE") else text
    opening = text.lstrip()[:3]
    if opening not in ("aig", "aag", "HOA") and not (opening.startswith("/*") and re.search(r"\*/\s*HOA:", text)):
        if not opening.startswith("{") and (what := _ONE_WAY.get(Path(source).suffix.lower())):
            raise InputError(f"{what} cannot be read back; give the machine in JSON, HOA or AIGER", Place(source))
        if opening and not opening.startswith(("{", "[")):
            raise InputError("this is not JSON, HOA or AIGER, in which machines can be read", Place(source))
        found = parse_json(text, source)
        return found if isinstance(found, dict) and is_certificate(found) else _read(spec, found, source)
    if not isinstance(spec, BooleanPlant):
        raise InputError("HOA and AIGER hold machines over signals; a strategy for a game is JSON", Place(source))
    if opening in ("aig", "aag"):
        from bounded.formats.aiger.reader import read_aiger

        return read_aiger(spec, data if text == "aig" else text.lstrip().encode(), source, player)
    from bounded.formats.hoa.machine import read_hoa_machine

    return read_hoa_machine(spec, text, source, player)


def machine_from(spec: Spec, given: Machine | dict[str, Any] | AnyPath, player: str = SYSTEM) -> Machine:
    """As `strategy_from`, with the states of a circuit listed."""
    return with_states_listed(strategy_from(spec, given, player))


def strategy_from(spec: Spec, given: Machine | dict[str, Any] | AnyPath, player: str = SYSTEM) -> Machine:
    """From a machine, JSON data or a path. A certificate gives its strategy."""
    require_type("a machine", given, Machine | dict | str | os.PathLike, "a machine, JSON data or a path")
    source = "<strategy>"
    if isinstance(given, str | os.PathLike):
        source, given = source_name(given), read_subject(spec, given, player)
    if isinstance(given, Machine):
        return given if given.spec is spec else _read(spec, given.to_json(), source)
    if is_certificate(given) and not given.get("strategy"):
        raise InputError("this certificate holds no strategy", Place(source))
    return _read(spec, given["strategy"] if is_certificate(given) else given, source)
