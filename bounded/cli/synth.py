"""`bounded synth`."""

import shlex
import time
from typing import TYPE_CHECKING, Any

import click

from bounded import cli
from bounded.base.errors import InputError
from bounded.cli import FAILED, INTERRUPTED, UNDECIDED, ltlsynt, options, output, synth_files
from bounded.cli.options import FILE, OneOf
from bounded.cli.sources import Source, input_files, refuse_further, sources_of

if TYPE_CHECKING:
    from bounded.api.results import Result
    from bounded.api.synthesis import Progress
    from bounded.runtime.limits import Limits
    from bounded.search.job import Job, Method

_GRACE = 1.5  # seconds past the time limit in which a machine is still printed
_VERDICTS = {True: "REALIZABLE", False: "UNREALIZABLE", None: "UNKNOWN"}
_UNCHECKED = "warning: this verdict was not checked, since that takes long; --verify waits for the check"
_EXIT = {"minimal": 0, "found": 0, "none": FAILED, "over-limit": FAILED, "unknown": UNDECIDED}


@click.command("synth", cls=ltlsynt.Command)
@click.argument("paths", nargs=-1, type=FILE, metavar="SPEC")
@options.question_options
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    type=FILE,
    help="Write .json .hoa .aag .aig .v .c .py .dot .svg or .html.",
)
@click.option("--certificate", type=FILE, help="Write a proof of the answer, for `bounded check`.")
@click.option(
    "--export", type=FILE, metavar="DIR", help="Write the certificate's clauses, proof and games for outside checkers."
)
@click.option("--counter-strategy", type=FILE, help="If the value is out of reach, write the opponent's machine.")
@click.option("--start-from", type=FILE, metavar="MACHINE", help="Take a machine of any tool as the first upper bound.")
@click.option("--monitor", is_flag=True, help="Add the value, margin and faults to C, Python, and a plant's Verilog.")
@click.option(
    "--name", metavar="PREFIX", help="The prefix of C names, and the Verilog module.  [default: the file's name]"
)
@click.option("--realizability", is_flag=True, help="Only decide whether a machine exists.")
@click.option("--verify", is_flag=True, help="Give no verdict before it is checked, however long that takes.")
@click.option(
    "--aiger",
    "circuit",
    flag_value=".aag",
    default=None,
    help="After the verdict line, print only an ASCII AIGER circuit.",
)
@click.option("--hoa", "circuit", flag_value=".hoa", help="After the verdict line, print only the machine in HOA.")
@ltlsynt.options
@click.option(
    "--engine",
    type=OneOf(["sat", "explicit", "symbolic"]),
    default="sat",
    help="explicit, symbolic: that path's machine, without a search for the least.",
)
@click.option(
    "--encoding", type=OneOf(["tuned", "plain"]), default="tuned", help="plain: the textbook encoding, as a reference."
)
@click.option(
    "--minimize",
    type=OneOf(["states", "circuit"]),
    default="states",
    help="circuit: look for few latches and gates in place of few states.",
)
@options.search_options
@options.spec_options
@options.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Find the smallest machine for a goal. Several formulas, by -f or -F, are answered in turn.

    \b
    Examples:
      bounded synth examples/detour.game --goal strong
      bounded synth -f 'G (r -> F g)' --ins r --outs g -o grant.aag
    """
    from bounded.api.options import method_of
    from bounded.runtime.limits import Stopped

    ltlsynt.settle_output(given, synth_files.are_wanted(given))
    flags = {
        "allow_broken": given["allow_broken"],
        "verdict_only": given["realizability"],
        "must_check": given["verify"],
    }
    # That a strongly adaptive strategy exists can be proved without a machine.
    needing_a_machine = given | {"certificate": None} if given["goal"] == "strong" else given
    is_quiet = not (given["as_json"] or given["circuit"] or synth_files.are_wanted(needing_a_machine))
    flags["bare_verdict"] = given["realizability"] and is_quiet
    settings = {name: given[name] for name in ("engine", "solver", "encoding", "translator", "max_states", "minimize")}
    method = method_of(
        **settings,
        **flags,
        certify=bool(given["certificate"] or given["export"]),
        writes_circuit=synth_files.has_netlist(given),
    )
    limits = output.limits_given(given)
    try:
        sources, jobs = limits.run(lambda: _prepare(paths, given, method))
    except Stopped as stop:
        return _report_unread(stop.reason, given)
    for job in jobs:
        synth_files.check_outputs(job.spec, input_files(paths, given), given)
    code = 0
    answers: list[dict[str, Any]] = []
    try:
        for source, job in zip(sources, jobs):
            if code != INTERRUPTED:
                code = _graver(code, _answer(source, job, limits, given, answers))
    finally:  # a file that cannot be written must not cost the result
        if answers:
            output.say_json(answers[0] if len(sources) == 1 else {"results": answers})
    return code


def _is_brief(given: dict[str, Any]) -> bool:
    return bool(given["realizability"] or given["circuit"] or given["quiet"])


def _graver(first: int, second: int) -> int:
    """As with ltlsynt, one unrealizable formula decides the exit code."""
    return max(first, second, key=[0, UNDECIDED, FAILED, INTERRUPTED].index)


def _prepare(paths: tuple[str, ...], given: dict[str, Any], method: "Method") -> tuple[list[Source], list["Job"]]:
    """Every mistake in the input is reported before any search begins."""
    from bounded.api.synthesis import starting_machine
    from bounded.search.job import Job
    from bounded.specs.question import ask

    sources, rest = sources_of(paths, given)
    refuse_further(rest, sources)
    if len(sources) > 1 and synth_files.are_wanted(given):
        raise InputError("with several formulas, no file can be written; give one, or print with --aiger or --hoa")
    jobs = []
    for source in sources:
        spec = source.load()
        question = ask(spec, given["goal"], given["prefixes"], given["player"], given["at_least"])
        jobs.append(Job(spec, question, method, start=starting_machine(spec, question, given["start_from"])))
    return sources, jobs


def _report_unread(reason: str, given: dict[str, Any]) -> int:
    from bounded.api.results import unknown_result

    asked = {name: given[name] for name in ("goal", "prefixes", "at_least")} | {"player": given["player"] or "system"}
    if given["as_json"]:
        output.say_json(unknown_result(asked, reason, time.monotonic() - cli.STARTED).to_json())
    elif _is_brief(given):
        output.say([] if given["hide_status"] else [_VERDICTS[None]])
    else:
        output.report_stop(reason, "the specification was read")
    return output.exit_code_after(reason)


def _answer(source: Source, job: "Job", limits: "Limits", given: dict[str, Any], answers: list[dict[str, Any]]) -> int:
    """Prints the result, or with --json adds it to the answers. Returns the exit code."""
    from attrs import evolve

    from bounded.cli.synth_text import shortfall_lines
    from bounded.reports.tolerance import alarm_lines

    brief, unshown = _is_brief(given), None
    result = _search(job, synth_files.leaving_time(limits, given), given)
    job = evolve(job, spec=result.machine.spec) if result.machine and result.machine.spec.timers else job
    try:  # files first: a reader that closes the pipe early must not cost them
        delivery = synth_files.deliver(job, result, limits, given)
        result = evolve(result, circuit=delivery.size or result.circuit)
    finally:
        if given["as_json"]:
            answers.append(result.to_json())
        elif brief:
            output.say(shortfall_lines(job, result), err=bool(given["circuit"] or given["hide_status"]))
            output.say(alarm_lines(job.spec, result.grade) if not given["realizability"] else [], err=True)
        else:
            unshown = _print(job, result, limits, _command_line(source, given))
    if result.checked is False and not given["quiet"]:
        output.warn([_UNCHECKED])
    if result.start_refused:
        output.warn([f"{given['start_from']}: warning: this machine was not used: {result.start_refused}"])
    click.echo(delivery.circuit, nl=False)
    output.say((f"Wrote {note}" for note in delivery.written), err=bool(given["as_json"] or brief))
    output.say(delivery.complaints, err=True)
    if result.stopped == "interrupt":
        return INTERRUPTED
    if stopped := delivery.stopped or unshown:
        return output.exit_code_after(stopped)
    return 0 if given["realizability"] and result.exists and result.status == "unknown" else _EXIT[result.status]


def _print(job: "Job", result: "Result", limits: "Limits", command: str) -> str | None:
    """Wording a table can take long. If a limit ends that, the rest is printed, and the reason is given."""
    from bounded.cli.synth_text import result_lines
    from bounded.reports.words import STOPS, machine_lines
    from bounded.runtime.limits import Stopped

    try:
        lines, stopped = limits.shifted(_GRACE).run(lambda: result_lines(job, result, command, machine_lines)), None
    except Stopped as stop:
        excuse = f"  ({STOPS[stop.reason]} before the table was worded; -o FILE.json writes the machine)"
        lines, stopped = result_lines(job, result, command, lambda _: [excuse]), stop.reason
    output.say(lines)
    return stopped


def _search(job: "Job", limits: "Limits", given: dict[str, Any]) -> "Result":
    """Warns, searches, and prints the verdict line as soon as it is known, where there is one."""
    from bounded.api.cautions import cautions
    from bounded.api.fields import describe
    from bounded.api.results import unknown_result
    from bounded.api.synthesis import run
    from bounded.runtime.limits import Stopped

    plain_ltl = job.spec.objective.logic == "ltl" and job.question.fixed_rank is not None
    verdict_due = (plain_ltl or _is_brief(given)) and not (given["as_json"] or given["hide_status"])

    def announce(exists: bool | None) -> None:
        nonlocal verdict_due
        if verdict_due:
            output.say([_VERDICTS[exists]])
            verdict_due = False

    try:
        output.warn(limits.run(lambda: cautions(job.spec, job.question.goal)))
    except Stopped as stop:
        announce(None)
        return unknown_result(describe(job.spec, job.question), stop.reason, time.monotonic() - cli.STARTED)
    with output.live_status() as show:

        def progress(news: "Progress") -> None:
            if verdict_due and news.exists is not None:
                show("")
                announce(news.exists)
            most = f", at most {news.states}" if news.states else ""
            show(f"{news.phase}: at least {news.lower_bound} states{most}")

        result = run(job, limits, cli.STARTED, progress, given["scheduler"])
    announce(result.exists)
    return result


def _command_line(source: Source, given: dict[str, Any]) -> str:
    """The start of a command that asks another question about the same specification."""
    words = ["bounded", "synth", *source.arguments]
    for option in ("ins", "outs", "format_", "logic", "semantics", "system_player", "initial", "player", "up_to"):
        if given[option] is not None:
            words += ["--" + option.rstrip("_").replace("_", "-"), str(given[option])]
    words += [word for formula in given["hard"] for word in ("--hard", formula)]
    words += [word for path in given["part_files"] for word in ("--part-file", path)]
    words += [word for setting in given["params"] for word in ("--param", setting)]
    words += ["--" + flag.replace("_", "-") for flag in ("initial_all", "allow_broken") if given[flag]]
    return shlex.join(words)
