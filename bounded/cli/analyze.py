"""`bounded analyze`."""

from typing import TYPE_CHECKING, Any

import click

from bounded.cli import options, output
from bounded.cli.sources import load_spec

if TYPE_CHECKING:
    from bounded.api.analysis import Analysis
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
@options.translator_option
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Show the best values and summaries, what holds them down, and the bad moves.

    \b
    Example:
      bounded analyze examples/detour.game --prefix 0,1,4
    """
    from bounded.runtime.limits import Stopped

    try:
        with output.live_status() as show:
            show("solving the game")
            spec, analysis, warnings = output.limits_given(given).run(lambda: _analyze(paths, given))
    except Stopped as stop:
        return output.report_stop(stop.reason, "the game was solved", _blank_json(given) if given["as_json"] else None)
    output.warn(warnings)
    if given["as_json"]:
        output.say_json(analysis.to_json())
    else:
        output.say(_lines(spec, analysis))
    return 0


def _analyze(paths: tuple[str, ...], given: dict[str, Any]) -> tuple["Spec", "Analysis", list[str]]:
    from bounded.api.analysis import analyze
    from bounded.api.cautions import cautions

    spec, _ = load_spec(paths, given)
    analysis = analyze(
        spec,
        prefix=given["prefix"],
        player=given["player"] or "system",
        values_only=given["values_only"],
        translator=given["translator"],
        explain=given["explain"] or not given["as_json"],
        most_bad_moves=None if given["explain"] else _BAD_MOVES_SHOWN,
    )
    return spec, analysis, cautions(spec)


def _blank_json(given: dict[str, Any]) -> dict[str, None]:
    keys = ["value"] if given["values_only"] else ["value", "summary", "strong_exists", "obstruction", "margin"]
    if given["prefix"] is not None:
        keys.append("after_prefix")
    if given["explain"] and not given["values_only"]:
        keys += ["ceiling", "bad_moves", "bad_move_count", "dilemma", "overload"]
    return dict.fromkeys(keys)


def _lines(spec: "Spec", analysis: "Analysis") -> list[str]:
    from bounded.reports import text, tolerance, words
    from bounded.reports.dilemma import dilemma_lines
    from bounded.reports.kinds import presenter_of
    from bounded.specs.objective import opponent_of

    lines, opponent = (
        words.outlook_lines(spec, analysis.player, analysis.value, analysis.summary),
        opponent_of(analysis.player),
    )
    lines += tolerance.margin_lines(spec, analysis.value, analysis.margin)
    if after := analysis.after_prefix:
        lines.append(
            f"After the prefix: value {after['value']}"
            + f", summary {text.chain(after.get('summary', ()))}" * ("summary" in after)
            + (f", margin {'none' if after['margin'] is None else after['margin']}" if analysis.margin else "")
        )
    if exists := analysis.strong_exists:
        own = "one exists for the machine's own prefixes" if exists["own"] else "nor for the machine's own prefixes"
        lines.append(
            "Strong:    "
            + (
                "a strongly adaptive strategy exists"
                if exists["all"]
                else f"none for all prefixes ({analysis.obstruction}); {own}"
            )
        )
    lines += words.spec_lines(spec)
    if ceiling := analysis.ceiling:
        lines += ["", f"From {ceiling.vertex}, {ceiling.out_of_reach} is out of reach."]
        if ceiling.culprits:
            lines.append(
                "These hold the value down together:" if ceiling.together else "Each of these holds the value down:"
            )
            lines += [f"  {part}" for part in ceiling.culprits]
        if not analysis.overload or analysis.overload.vertex != ceiling.vertex:
            lead = f"The {opponent} shows it with the play:"
            lines += presenter_of(spec).play_lines(lead, ceiling.stem, ceiling.cycle)
    if analysis.overload:
        lines += ["", *tolerance.overload_lines(spec, analysis.overload)]
    if analysis.bad_moves:
        hidden = (analysis.bad_move_count or 0) - len(analysis.bad_moves)
        lines += [
            "",
            f"Bad moves of the {opponent}:",
            *presenter_of(spec).bad_move_lines(analysis.bad_moves),
            *[f"  ... {hidden:,} more; --explain lists all"] * bool(hidden),
        ]
    elif analysis.bad_moves is not None:
        lines += ["", f"The {opponent} has no bad moves."]
    return lines + (["", *dilemma_lines(spec, analysis.dilemma, analysis.player)] if analysis.dilemma else [])
