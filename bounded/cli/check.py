"""`bounded check`."""

from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError
from bounded.cli import FAILED, common

if TYPE_CHECKING:
    from bounded.specs.spec import Spec
    from bounded.tasks.checking import Verdict


@click.command("check")
@click.argument("paths", nargs=-1, type=common.FILE, metavar="SPEC FILE")
@common.question_options
@click.option(
    "--export",
    type=common.FILE,
    metavar="DIR",
    help="Write a certificate's clauses, proof and games for outside checkers.",
)
@common.spec_options
@common.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Check a strategy (JSON, HOA or AIGER, from any tool) or a certificate.

    \b
    Example:
      bounded synth examples/starvation.game --goal strong --certificate none.json
      bounded check examples/starvation.game none.json
    """
    from bounded.tasks.checking import check, read_subject

    spec, (path,) = common.load_spec(paths, given, 1, 1, "a strategy or a certificate")
    subject = read_subject(spec, path, given["player"] or "system")
    if given["export"] and not isinstance(subject, dict):
        raise InputError("--export needs a certificate")
    verdict = check(spec, subject, **{name: given[name] for name in ("goal", "at_least", "prefixes", "player")})
    if given["export"] and verdict.holds and isinstance(subject, dict):
        from bounded.tasks.proof_export import export_proofs

        common.say((f"Wrote {written}" for written in export_proofs(spec, subject, given["export"])), err=True)
    common.say(spec.warnings[:20], err=True)
    if given["as_json"]:
        common.say_json(verdict.to_json())
    else:
        common.say(_lines(spec, verdict))
    return 0 if verdict.holds else FAILED


def _lines(spec: "Spec", verdict: "Verdict") -> list[str]:
    from bounded.reports import words

    if verdict.kind == "certificate":
        return [f"Proved: {verdict.claim}." if verdict.holds else f"Not proved: {verdict.reason}."]
    asked = verdict.question or {}
    goal = (
        f"the goal {asked['goal']}"
        + f" with at least {asked['at_least']}" * bool(asked["at_least"])
        + f" (prefixes: {asked['prefixes']})"
    )
    machine = f"the {verdict.states}-state machine of the {asked['player']}"
    lines = [
        f"Holds: {machine} meets {goal}."
        if verdict.holds
        else f"Fails: {machine} does not meet {goal}: {verdict.reason}."
    ]
    if found := verdict.counterexample:
        lines += [
            f"  prefix: {words.path(found.prefix) or 'empty'}",
            f"  then:   {words.play(found.stem, found.cycle) or 'nothing'}",
        ]
    lines += ["", *words.spec_lines(spec)]
    lines += [
        line.replace("Value:    ", "Enforces: ", 1)
        for line in words.outlook_lines(spec, asked["player"], verdict.enforces, None)
    ]
    if verdict.robust_value:
        lines.append(
            f"Robustly:  {verdict.robust_value}, if the formula is read as robust LTL (--logic rltl shows the plays)"
        )
    if verdict.meets:
        lines.append(
            "Goals:     " + ", ".join(f"{name} {'yes' if met else 'no'}" for name, met in verdict.meets.items())
        )
    return lines + (["", *words.breach_lines(verdict.breaches)] if verdict.breaches else [])
