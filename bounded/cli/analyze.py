"""`bounded analyze`."""

from typing import TYPE_CHECKING, Any

import click

from bounded.cli import options, output
from bounded.cli.sources import load_spec

if TYPE_CHECKING:
    from bounded.api.analysis import Analysis, Settled
    from bounded.specs.spec import Spec

_BAD_MOVES_SHOWN = 20


@click.command("analyze")
@click.argument("paths", nargs=-1, type=options.FILE, metavar="SPEC")
@click.option(
    "--prefix",
    metavar="V0,V1,...",
    help="Also say what is possible after this path; over signals: '{r}; {r, g}'; on a plant: '{jam}; {x = 2}'.",
)
@options.player_option
@click.option("--values-only", is_flag=True, help="Skip the summaries and the explanations.")
@click.option("--explain", is_flag=True, help="List every bad move; with --json, add the explanations.")
@click.option(
    "--engine",
    type=options.OneOf(["auto", "explicit", "symbolic"]),
    default="auto",
    help="explicit: list the positions, and so every bad move, however large the plant. symbolic: do not try.",
)
@options.translator_option
@options.standard_option
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Show the best values and summaries, what holds them down, and the bad moves.

    \b
    Example:
      bounded analyze examples/detour.game --prefix 0,1,4
    """
    from bounded.runtime.limits import Stopped

    settled: dict[str, Any] = {}
    try:
        with output.live_status() as show:

            def note(news: dict[str, Any]) -> None:
                settled.clear()
                settled.update(news)
                show(f"solving the game. {_settled_text(news)}")

            show("solving the game")
            limits = output.limits_given(given)
            spec, analysis, warnings = limits.run(lambda: _analyze(paths, given, note, limits.deadline))
    except Stopped as stop:
        return _report_stop(stop.reason, dict(settled), given)
    output.warn(warnings)
    if given["as_json"]:
        output.say_json((_blank_json(given) if analysis.stopped else {}) | analysis.to_json())
    else:
        output.say(_lines(spec, analysis, given["engine"]))
    return 0


def _settled_text(settled: dict[str, Any]) -> str:
    from bounded.reports.text import distinct

    if "value" not in settled:
        return f"The value is at least {settled['value_at_least']}."
    finite = [margin for margin in (settled["margin"] or {}).values() if isinstance(margin, int)]
    return (
        f"The value is {distinct(settled['value'].values())}{f', with the margin {distinct(finite)}' * bool(finite)}."
    )


def _settled_summary(settled: dict[str, Any]) -> list[str]:
    from bounded.reports.text import chain, distinct

    if "summary" not in settled:
        return []
    lines, exists = (
        [f"The best summary is {distinct(map(chain, settled['summary'].values()))}."],
        settled["strong_exists"],
    )
    if exists["all"] or exists["own"]:
        scope = "" if exists["all"] else " for the machine's own prefixes"
        lines.append(f"A strongly adaptive strategy exists{scope}{', but not for all' * (exists['all'] is False)}.")
    return lines + ["No strongly adaptive strategy exists."] * (exists["own"] is False)


def _report_stop(reason: str, settled: dict[str, Any], given: dict[str, Any]) -> int:
    if given["as_json"]:
        return output.report_stop(reason, "", _blank_json(given) | settled)
    code = output.report_stop(reason, "the analysis was finished" if "value" in settled else "the game was solved")
    output.say([_settled_text(settled), *_settled_summary(settled)] if settled else [])
    return code


def _analyze(
    paths: tuple[str, ...], given: dict[str, Any], progress: "Settled", deadline: float | None
) -> tuple["Spec", "Analysis", list[str]]:
    from bounded.api.analysis import analyze
    from bounded.api.cautions import cautions
    from bounded.api.options import goal_of

    spec, _ = load_spec(paths, given)
    analysis = analyze(
        spec,
        prefix=given["prefix"],
        goal=given["goal"],
        player=given["player"] or "system",
        values_only=given["values_only"],
        translator=given["translator"],
        explain=given["explain"] or not given["as_json"],
        most_bad_moves=None if given["explain"] else _BAD_MOVES_SHOWN,
        engine=given["engine"],
        progress=progress,
        deadline=deadline,
    )
    return spec, analysis, cautions(spec, goal_of(spec, analysis.player, given["goal"]))


def _blank_json(given: dict[str, Any]) -> dict[str, None]:
    keys = ["value"] if given["values_only"] else ["value", "summary", "strong_exists", "obstruction", "margin"]
    if given["prefix"] is not None:
        keys.append("after_prefix")
    if given["explain"] and not given["values_only"]:
        keys += ["ceiling", "bad_moves", "bad_move_count", "dilemma", "overload"]
    return dict.fromkeys(keys)


def _too_large_lines(analysis: "Analysis", engine: str) -> list[str]:
    if analysis.strong_exists:
        lines = ["Strong:    a strongly adaptive strategy exists for the machine's own prefixes"]
        missing = "the bad moves, and whether one exists for all prefixes,"
    else:
        lines, missing = [], "the summary, the bad moves, and whether a strongly adaptive strategy exists"
    cause = ", for which this game is too large (--engine explicit tries anyway)" * (engine == "auto")
    return [*lines, f"Note:      {missing} are not known:", f"           they need the explicit path{cause}"]


def _strong_lines(spec: "Spec", analysis: "Analysis", engine: str) -> list[str]:
    assert analysis.value
    lines = []
    if analysis.stopped:
        lines += _too_large_lines(analysis, engine)
    elif exists := analysis.strong_exists:
        own = "one exists for the machine's own prefixes" if exists["own"] else "nor for the machine's own prefixes"
        lines.append(
            "Strong:    "
            + (
                "a strongly adaptive strategy exists"
                if exists["all"]
                else f"none for all prefixes ({analysis.obstruction}); {own}"
            )
        )
    if analysis.below_nominal:
        least = min((analysis.resilient or {}).get("value", analysis.value).values(), key=spec.objective.rank_of)
        lines += [
            "           That strategy is below nominal: it can fail even while the assumptions hold.",
            f"           So synth and compare answer none, for the value; synth --at-least {least} asks for it",
        ]
    return lines


def _lines(spec: "Spec", analysis: "Analysis", engine: str) -> list[str]:
    from bounded.reports import text, tolerance, words
    from bounded.reports.conduct import spoiling_lines
    from bounded.reports.dilemma import dilemma_lines
    from bounded.reports.kinds import presenter_of
    from bounded.specs.objective import TOLERANT, opponent_of

    assert analysis.value
    lines, opponent = (
        words.outlook_lines(spec, analysis.player, analysis.value, analysis.summary),
        opponent_of(analysis.player),
    )
    lines += tolerance.margin_lines(spec, analysis.value, analysis.margin)
    if other := analysis.resilient:
        margins = f", with the margin {text.distinct(other['margin'].values())}" if other["margin"] else ""
        lines += [
            f"Note:      the goal resilient gets {text.distinct(other['value'].values())}{margins},",
            "           but only by blocking an assumption, or by giving up an invariant or a preference.",
            "           The summary and the strong goals go by that value",
        ]
    if after := analysis.after_prefix:
        lines.append(
            f"After the prefix: value {after['value']}"
            + f", summary {text.chain(after.get('summary') or ())}" * bool(after.get("summary"))
            + (f", margin {'none' if after['margin'] is None else after['margin']}" if analysis.margin else "")
        )
    # Whoever asks for tolerance wants to know first what stands in its way.
    strong, strong_is_last = _strong_lines(spec, analysis, engine), spec.objective.logic == TOLERANT
    lines += [] if strong_is_last else strong
    lines += words.spec_lines(spec)
    if ceiling := analysis.ceiling:
        lines += ["", f"From {ceiling.vertex}, {ceiling.out_of_reach} is out of reach."]
        if ceiling.culprits:
            lines.append(
                "These hold the value down together:" if ceiling.together else "Each of these holds the value down:"
            )
            lines += [f"  {part}" for part in ceiling.culprits]
        if ceiling.hard:
            lines += ["These 'hard:' lines take part:", *(f"  {part}" for part in ceiling.hard)]
        if not ceiling.cycle and not analysis.overload:
            lines.append("A play that shows it was too hard to find.")
        elif not analysis.overload or analysis.overload.vertex != ceiling.vertex:
            lead = f"The {opponent} shows it with the play:"
            lines += presenter_of(spec).play_lines(lead, ceiling.stem, ceiling.cycle)
    if analysis.spoiling:
        lines += ["", *spoiling_lines(spec, analysis.spoiling)]
    if analysis.overload:
        lines += ["", *tolerance.overload_lines(spec, analysis.overload)]
    if analysis.bad_moves:
        hidden = (analysis.bad_move_count or len(analysis.bad_moves)) - len(analysis.bad_moves)
        lines += [
            "",
            f"Bad moves of the {opponent}{', one for each pair of values' * (analysis.bad_move_count is None)}:",
            *presenter_of(spec).bad_move_lines(analysis.bad_moves),
            *[f"  ... {hidden:,} more; --explain lists all"] * bool(hidden),
        ]
    elif analysis.bad_moves is not None:
        lines += ["", f"The {opponent} has no bad moves."]
    elif analysis.strong_exists and not analysis.stopped:
        lines += ["", f"The bad moves of the {opponent} were too hard to find."]
    if strong and strong_is_last:
        lines += ["", *strong]
    if analysis.obstruction and not analysis.dilemma:
        lines += ["", "A play that shows the obstruction was too hard to find."]
    return lines + (["", *dilemma_lines(spec, analysis.dilemma, analysis.player)] if analysis.dilemma else [])
