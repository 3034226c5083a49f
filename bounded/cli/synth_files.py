"""The files that `bounded synth` writes, checked before the search and written after it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError
from bounded.base.files import ensure_writable

if TYPE_CHECKING:
    from bounded.search.job import Job
    from bounded.specs.spec import Spec
    from bounded.tasks.synthesis import Result


def check_outputs(spec: "Spec", paths: tuple[str, ...], given: dict[str, Any]) -> None:
    from bounded.specs.game import Game

    machines = [*given["outputs"], *filter(None, [given["counter_strategy"]])]
    if given["circuit"] and (given["as_json"] or isinstance(spec, Game)):
        raise InputError("--aiger and --hoa are for specifications over signals, and do not go with --json")
    if given["certificate"]:
        ensure_writable(given["certificate"], *paths)
        if os.path.realpath(given["certificate"]) in map(os.path.realpath, machines):
            raise InputError(f"cannot write both the certificate and the machine to {given['certificate']}")
    for path in machines:
        from bounded.tasks.exporting import ensure_exportable

        ensure_exportable(spec, path, *paths)
    if given["export"]:
        from bounded.tasks.proof_export import make_folder

        ensure_writable(make_folder(given["export"]) / "clauses.cnf")


def _remarks(job: "Job", result: "Result") -> list[str]:
    from bounded.cli.synth_text import headline
    from bounded.tasks.exporting import remarks_on

    assert result.machine
    values = f"Value: {', '.join(dict.fromkeys(result.value.values()))}." if result.value else ""
    return remarks_on(result.machine, [f"{headline(job, result)} {values}"], result.breaches)


def print_circuit(job: "Job", result: "Result", extension: str) -> None:
    from bounded.machines.machine import SignalMachine
    from bounded.tasks.exporting import circuit_text

    assert isinstance(result.machine, SignalMachine)
    click.echo(circuit_text(result.machine, extension, _remarks(job, result) if result.breaches else []), nl=False)


def write_files(job: "Job", result: "Result", given: dict[str, Any]) -> list[str]:
    written = []
    if given["certificate"] and result.certificate:
        result.save_certificate(given["certificate"])
        written.append(given["certificate"])
    if given["export"] and result.certificate:
        from bounded.tasks.proof_export import export_proofs

        written += map(str, export_proofs(job.spec, result.certificate, given["export"]))
    if given["outputs"] or given["counter_strategy"]:
        from bounded.tasks.drawing import Picture
        from bounded.tasks.exporting import PICTURES, export

        for path in given["outputs"]:
            if result.machine:
                written.append(export(result.machine, path, _remarks(job, result), given["monitor"], given["name"]))
            elif result.dilemma and Path(path).suffix.lower() in PICTURES:
                Picture(job.spec, None, "dilemma", player=result.player, prefixes=result.prefixes).write(path)
                written.append(path)
        if given["counter_strategy"] and result.counter_machine:
            written.append(export(result.counter_machine, given["counter_strategy"], prefix=given["name"]))
    return written
