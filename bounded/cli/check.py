"""`bounded check`."""

from typing import TYPE_CHECKING, Any

import click

from bounded.base.errors import InputError
from bounded.cli import FAILED, UNDECIDED, options, output
from bounded.cli.sources import load_spec

if TYPE_CHECKING:
    from bounded.api.checking import Verdict
    from bounded.base.files import Files
    from bounded.specs.spec import Spec

_ASKED = ("goal", "at_least", "prefixes", "player")
_ANSWERS = {True: "yes", False: "no", None: "unknown"}


@click.command("check")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC FILE")
@options.question_options
@click.option(
    "--export",
    type=options.FILE,
    metavar="DIR",
    help="Write a certificate's clauses, proof and games for outside checkers.",
)
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Check a strategy (JSON, HOA or AIGER, from any tool) or a certificate.

    \b
    Example:
      bounded synth examples/starvation.game --goal strong --certificate none.json
      bounded check examples/starvation.game none.json
    """
    from bounded.api.checking import Verdict
    from bounded.base.files import write_together
    from bounded.certificates.proof_export import make_folder
    from bounded.runtime.limits import Stopped

    try:
        spec, verdict, proofs = output.limits_given(given).run(lambda: _check(paths, given))
    except Stopped as stop:
        blank = Verdict(None, None, question={name: given[name] for name in _ASKED}).to_json()
        return output.report_stop(stop.reason, "the check was finished", blank if given["as_json"] else None)
    if proofs:
        make_folder(given["export"])
        write_together(proofs)
        output.say((f"Wrote {path}" for path in proofs), err=True)
    output.warn(spec.warnings)
    if given["as_json"]:
        output.say_json(verdict.to_json())
    else:
        output.say(_lines(spec, verdict))
    return UNDECIDED if verdict.holds is None else 0 if verdict.holds else FAILED


def _check(paths: tuple[str, ...], given: dict[str, Any]) -> tuple["Spec", "Verdict", "Files"]:
    from bounded.api.checking import check
    from bounded.api.subjects import read_subject
    from bounded.certificates.proof_export import proof_files

    spec, (path,) = load_spec(paths, given, 1, 1, "a strategy or a certificate")
    subject = read_subject(spec, path, given["player"] or "system")
    if given["export"] and not isinstance(subject, dict):
        raise InputError("--export needs a certificate")
    verdict = check(spec, subject, **{name: given[name] for name in _ASKED})
    if given["export"] and verdict.holds and isinstance(subject, dict):
        return spec, verdict, proof_files(spec, subject, given["export"])
    return spec, verdict, {}


def _lines(spec: "Spec", verdict: "Verdict") -> list[str]:
    from bounded.reports import words
    from bounded.reports.kinds import presenter_of
    from bounded.reports.text import alike, chain
    from bounded.reports.tolerance import alarm_lines, working_lines

    if verdict.kind == "certificate":
        return [f"Proved: {verdict.claim}." if verdict.holds else f"Not proved: {verdict.reason}."]
    asked = verdict.question or {}
    goal = (
        f"the goal {asked['goal']}"
        + f" with at least {asked['at_least']}" * bool(asked["at_least"])
        + f" (prefixes: {asked['prefixes']})"
    )
    machine = f"the {verdict.states}-state machine of the {asked['player']}"
    if verdict.holds is None:
        lines = [f"Unknown: whether {machine} meets {goal}: {verdict.reason}."]
    elif verdict.holds:
        lines = [f"Holds: {machine} meets {goal}."]
    else:
        lines = [f"Fails: {machine} does not meet {goal}: {verdict.reason}."]
    if found := verdict.counterexample:
        lines += presenter_of(spec).play_lines("  prefix:", found.prefix, empty="empty")
        lines += presenter_of(spec).play_lines("  then:  ", found.stem, found.cycle, empty="nothing")
    if alarms := [*alarm_lines(spec, verdict.grade), *working_lines(spec, verdict.grade)]:
        lines += ["", *alarms]
    lines += ["", *words.spec_lines(spec)]
    lines += words.enforces_lines(spec, asked["player"], verdict.enforces, verdict.grade)
    for values, vertices in alike({vertex: tuple(each) for vertex, each in (verdict.summary or {}).items()}).items():
        lines.append(f"Summary:   {chain(values)}{presenter_of(spec).origin(vertices)}, with this machine")
    if verdict.meets:
        met = ", ".join(f"{name} {_ANSWERS[is_met]}" for name, is_met in verdict.meets.items())
        lines.append(f"Goals:     in {words.logic_name(spec)}: {met}")
        lines += ["           (unknown: the plant is too large for that goal)"] * (None in verdict.meets.values())
    if verdict.robust_value:
        lines.append(
            f"Robustly:  {verdict.robust_value}, if the formula is read as robust LTL "
            "(--logic rltl shows those goals and plays)"
        )
    return lines + (["", *words.breach_lines(spec, verdict.breaches)] if verdict.breaches else [])
