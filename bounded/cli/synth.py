"""`bounded synth`."""

import os
import shlex
import threading
import time
from typing import TYPE_CHECKING, Any

import click

from bounded.cli import FAILED, INTERRUPTED, STARTED, UNDECIDED, common, synth_files
from bounded.cli.common import FILE, OneOf

if TYPE_CHECKING:
    from bounded.search.job import Job
    from bounded.search.portfolio import Limits
    from bounded.specs.spec import Spec
    from bounded.tasks.synthesis import Progress

_GRACE = 0.3  # seconds in which a small file is read, and its mistakes reported, whatever the limits
_EXIT = {"minimal": 0, "found": 0, "none": FAILED, "over-limit": FAILED, "unknown": UNDECIDED}


@click.command("synth")
@click.argument("paths", nargs=-1, type=FILE, metavar="SPEC")
@common.question_options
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
@click.option("--monitor", is_flag=True, help="Give C and Python controllers the runtime monitor of the value.")
@click.option(
    "--name", metavar="PREFIX", help="The prefix of C names, and the Verilog module.  [default: the file's name]"
)
@click.option("--realizability", is_flag=True, help="Only decide whether a machine exists.")
@click.option(
    "--aiger",
    "circuit",
    flag_value=".aag",
    default=None,
    help="After the verdict line, print only an ASCII AIGER circuit.",
)
@click.option("--hoa", "circuit", flag_value=".hoa", help="After the verdict line, print only the machine in HOA.")
@click.option(
    "--engine",
    type=OneOf(["sat", "explicit"]),
    default="sat",
    help="explicit: a machine without a search for the least.",
)
@click.option(
    "--encoding", type=OneOf(["tuned", "plain"]), default="tuned", help="plain: the textbook encoding, as a reference."
)
@click.option("--max-memory", metavar="SIZE", help="Stop at this resident size, such as 2G.")
@common.search_options
@common.spec_options
@common.json_option
def command(paths: tuple[str, ...], **given: Any) -> int:
    """Find the smallest machine for a goal.

    \b
    Examples:
      bounded synth examples/detour.game --goal strong
      bounded synth -f 'G (r -> F g)' --ins r --outs g -o grant.aag
    """
    from bounded.search.job import Job
    from bounded.specs.question import ask
    from bounded.tasks.options import limits_of, method_of

    flags = {"allow_broken": given["allow_broken"], "verdict_only": given["realizability"]}
    settings = {name: given[name] for name in ("engine", "solver", "encoding", "translator", "max_states")}
    method = method_of(**settings, **flags, certify=bool(given["certificate"] or given["export"]))
    limits = limits_of(given["timeout"], given["max_memory"], given["jobs"], STARTED)
    spec = _load_within(paths, given, limits)
    if isinstance(spec, str):
        return _report_unread(spec, given)
    job = Job(spec, ask(spec, given["goal"], given["prefixes"], given["player"], given["at_least"]), method)
    synth_files.check_outputs(spec, paths, given)
    common.warn_about(spec)
    return _search_and_report(job, limits, paths, given)


def _load_within(paths: tuple[str, ...], given: dict[str, Any], limits: "Limits") -> "Spec | str":
    """The specification, or the limit that reading it ran into. A thread reads, so that it can be left behind."""
    if limits.deadline is None and not limits.memory:
        return common.load_spec(paths, given)[0]
    from concurrent.futures import Future, wait

    from bounded.base.processes import resident_bytes

    loaded: Future[Spec] = Future()

    def load() -> None:
        try:
            loaded.set_result(common.load_spec(paths, given)[0])
        except Exception as error:
            loaded.set_exception(error)

    threading.Thread(target=load, daemon=True).start()
    wait([loaded], _GRACE)
    while not wait([loaded], 0.02).done:
        if limits.deadline is not None and time.monotonic() > limits.deadline:
            return "timeout"
        if limits.memory and resident_bytes(os.getpid()) > limits.memory:
            return "memory"
    return loaded.result()


def _report_unread(stopped: str, given: dict[str, Any]) -> int:
    from bounded.cli.synth_text import STOPS

    blank = dict.fromkeys(("states", "value", "summary", "obstruction", "strategy", "counter_strategy"))
    asked = {name: given[name] for name in ("goal", "prefixes", "player", "at_least")}
    if given["as_json"]:
        common.say_json(
            {
                "status": "unknown",
                **asked,
                **blank,
                "lower_bound": 1,
                "stopped": stopped,
                "seconds": time.monotonic() - STARTED,
            }
        )
    else:
        common.say([f"Unknown: {STOPS[stopped]} while the specification was being read."])
    return UNDECIDED


def _search_and_report(job: "Job", limits: "Limits", paths: tuple[str, ...], given: dict[str, Any]) -> int:
    from bounded.cli.synth_text import result_lines
    from bounded.tasks.synthesis import run

    plain_ltl = job.spec.objective.logic == "ltl" and job.question.fixed_rank is not None
    brief = given["realizability"] or given["circuit"]
    verdict_due = (plain_ltl or brief) and not given["as_json"]

    def announce(exists: bool | None) -> None:
        nonlocal verdict_due
        if verdict_due:
            common.say([{True: "REALIZABLE", False: "UNREALIZABLE", None: "UNKNOWN"}[exists]])
            verdict_due = False

    with common.live_status() as show:

        def progress(news: "Progress") -> None:
            if verdict_due and news.exists is not None:
                show("")
                announce(news.exists)
            show(f"{news.phase}: at least {news.lower_bound} states" + f", at most {news.states}" * bool(news.states))

        result = run(job, limits, STARTED, progress, given["scheduler"])
    announce(result.exists)
    try:
        written = synth_files.write_files(job, result, given)
    finally:  # a file that cannot be written must not cost the result
        if given["as_json"]:
            common.say_json(result.to_json())
        elif not brief:
            common.say(result_lines(job, result, _command_line(paths, given)))
        elif given["circuit"] and result.machine:
            synth_files.print_circuit(job, result, given["circuit"])
    common.say((f"Wrote {note}" for note in written), err=bool(given["as_json"] or brief))
    if (
        given["outputs"]
        and not result.machine
        and (unwritten := [path for path in given["outputs"] if path not in written])
    ):
        common.say([f"There is no machine, so {', '.join(unwritten)} was not written."], err=True)
    if result.stopped == "interrupt":
        return INTERRUPTED
    return 0 if given["realizability"] and result.exists and result.status == "unknown" else _EXIT[result.status]


def _command_line(paths: tuple[str, ...], given: dict[str, Any]) -> str:
    """The start of a command that asks another question about the same specification."""
    words = ["bounded", "synth", *paths]
    for option in ("formula", "ins", "outs", "format_", "logic", "semantics", "params", "initial", "player"):
        values = given[option] if isinstance(given[option], tuple) else [given[option]] * (given[option] is not None)
        words += [
            word for value in values for word in ("--" + {"params": "param"}.get(option, option.rstrip("_")), value)
        ]
    return shlex.join(words + ["--initial-all"] * given["initial_all"] + ["--allow-broken"] * given["allow_broken"])
