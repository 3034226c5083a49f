"""What each technique is worth: the search without it, on the instances where it had a hand in the answer.

Runs are cut off by the effort meter, so the table is the same on every machine. Each is forked from one warm process,
and is kept in a file, so that the suite goes on where it was interrupted.
"""

import functools
import gc
import json
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from attrs import evolve
from greenlet import getcurrent

import bounded
from benchmarks.bench import PUBLIC, ROOT, Bench, row
from benchmarks.deciding import instances
from benchmarks.search import MEDIUM, SMALL
from benchmarks.symbolic import LARGE, index, realizable_files
from bounded.base.kernels import forced
from bounded.base.limits import deep_recursion
from bounded.logic.formula import atom, make
from bounded.runtime import effort
from bounded.runtime.scheduler import Scheduler
from bounded.search import plan, running
from bounded.search.job import Job, Knowledge, Method
from bounded.search.state import ArenaSearch, Search
from bounded.search.techniques.memoryless import guess_memoryless
from bounded.search.tuning import Tuning
from bounded.specs.question import ask
from bounded.warm_up import warm_up

_CUTOFF = 5_000_000  # effort, which is about 5 s. Games get twice that, since their kernels are faster
_SECONDS = 12  # of CPU time, for a step that reports no effort
_NOTICEABLE = 300_000  # effort; a run is slower if it takes this much more, and twice as much
_ENOUGH = 3  # answers that are worse without a technique, after which it has shown its worth

_WITH_A_CONFLICT = ("amba_gr_pb_3_pe_", "amba_gr_pb_12_pe_", "amba_gr+_pb_8_pe_", "ltl2dba_U1 n=12")

# By the names of their files or functions. The two paths and the two annotations are what the product is, and stay on.
_SWITCHES = (
    *("drop_assumptions", "drop_guarantees", "fix_signals", "hurry_eventualities", "cut_nesting", "constants"),
    *("dropping", "ask_plain_reading", "ask_top_rank", "ask_value", "solve_threshold"),
    *("annotate_at_larger_sizes", "cliques_on_arena", "cliques_on_plant", "probe_arena"),
    *("probe_plant", "routes", "classes", "windows", "rules", "solve_by_parts", "search_by_parts"),
    *("ask_more_than_value", "add_prelude", "memoryless", "hurry_opponent", "cut_tree", "abstract_inputs"),
)


class Case(NamedTuple):
    suite: str
    path: Path
    reading: dict[str, Any]
    goal: str | None = None
    is_verdict: bool = False
    has_conflict: bool = False  # a guarantee is added that needs foresight

    def spec(self) -> Any:
        spec = bounded.load(self.path, **self.reading)
        if not self.has_conflict:
            return spec
        conflict = make("<->", make("F", make("G", atom(spec.inputs[0]))), make("X", atom(spec.outputs[0])))
        return spec.changed(objective=evolve(spec.objective, formula=make("&", spec.objective.formula, conflict)))

    @property
    def name(self) -> str:
        settings = (f"{name}={value}" for name, value in self.reading.get("params", {}).items())
        return " ".join(filter(None, [self.suite, self.path.stem, *settings, self.reading.get("logic"), self.goal]))


class Outcome(NamedTuple):
    exists: bool | None = None
    lower: int = 1
    states: int | None = None
    effort: float = _CUTOFF
    seconds: float = _SECONDS
    credited: list[str] = []  # noqa: RUF012

    def is_worse_than(self, other: "Outcome", is_verdict: bool) -> bool:
        if is_verdict or (self.exists is None) != (other.exists is None):
            return self.exists is None and other.exists is not None
        return self.lower < other.lower or (self.states or sys.maxsize) > (other.states or sys.maxsize)

    def is_slower_than(self, other: "Outcome") -> bool:
        return self.effort > max(2 * other.effort, other.effort + _NOTICEABLE)


def _cases(bench: Bench) -> Iterator[Case]:
    for name in (*SMALL, *MEDIUM, "tour-12", "echo-8", "lift-12", "lift-300", "robot-5", "robot-12", "random-60"):
        yield from (Case("games", bench.spec(name), {}, goal) for goal in ("adaptive", "strong-at-start"))
    yield from (Case("plants", path, {}) for path in sorted((ROOT / "examples").glob("*.plant")))
    for name, setting, *_ in (*LARGE, ("courier", "K=7")):
        constant, value = setting.split("=")
        yield Case("plants", ROOT / f"examples/{name}.plant", {"params": {constant: int(value)}})
    for entry in index("slugs"):
        if entry["verdict"] == "realizable":
            yield Case("slugs", PUBLIC / "slugs" / entry["file"], {})
    for logic in ("ltl", "rltl", "tolerant"):
        yield from (
            Case("sizes" if logic == "ltl" else "robust", path, {"logic": logic}) for path in realizable_files()
        )
    for instance in instances() if PUBLIC.exists() else ():
        yield Case("verdicts", instance.path, {"params": instance.values}, is_verdict=True)
        if instance.name in _WITH_A_CONFLICT:
            yield Case("conflicts", instance.path, {"params": instance.values}, is_verdict=True, has_conflict=True)
    for entry in index("tlsf"):
        if entry["verdict"] == "unrealizable" and float(entry["ltlsynt_seconds"]) < 1:
            yield Case("robust", PUBLIC / f"tlsf/{entry['name']}.tlsf", {"logic": "rltl"})
    for name, text in _made_formulas().items():
        (path := bench.folder / f"{name}.rltl").write_text(f"logic: ltl\n{text}\n")
        yield Case("made", path, {}, is_verdict=True)
    if PUBLIC.exists():
        yield Case("sizes", PUBLIC / "competition/prioritized_arbiter/prioritized_arbiter.tlsf", {"params": {"n": 14}})


def _made_formulas() -> dict[str, str]:
    """Of kinds that the public files lack."""
    nested = functools.reduce(lambda inner, _: f"G (a | F (b & {inner}))", range(125), "b")
    requests = [f"r{i}" for i in range(12)]
    untils = functools.reduce("({} U {})".format, requests)
    fairness = " & ".join(f"(G F r{i} -> G F (r{(i + 1) % 12} & h))" for i in range(12))
    responses = " & ".join(f"G (r{i} -> F (g{i} & r{i} | !r{i} & !g{(i + 1) % 300}))" for i in range(300))
    return {
        "nested": f"inputs: a\nformula: {nested} & F G !b",
        "responses": f"inputs: {', '.join(f'r{i}' for i in range(300))}\nformula: {responses}",
        "assumptions": f"inputs: x, {', '.join(requests)}\nformula: ({fairness} & {untils}) -> G (x <-> X X g)",
    }


def _at_work() -> set[str]:
    """The techniques on the stack, and those that started this strand."""
    names, frame = set(getattr(getcurrent(), "starters", ())), sys._getframe()
    running = {technique.run.__code__: technique for technique in (guess_memoryless, *plan.TECHNIQUES)}
    while frame:
        if technique := running.get(frame.f_code):
            names |= {technique.name, technique.run.__name__}
        frame = frame.f_back
    return names


class _Tracing(Scheduler):
    def start(self, work: Callable[[], object], *arguments: Any, **options: Any) -> None:
        starters = _at_work()

        def traced() -> None:
            getcurrent().starters = starters
            work()

        super().start(traced, *arguments, **options)


@deep_recursion()
def _search(case: Case, tuning: Tuning) -> Outcome:
    """Credits those that gave the verdict, the last bound, the first or the last machine, a goal game or a clique."""
    started, spec = time.process_time(), case.spec()
    method = Method(verdict_only=case.is_verdict, bare_verdict=case.is_verdict, tuning=tuning)
    known, spent, tell = Knowledge(), list[float](), Search.tell
    credits: dict[tuple[Search, str], set[str]] = {}

    def crediting(search: Search, news: Knowledge) -> None:
        old = search.known
        gains = {
            "verdict": old.exists is None and news.exists is not None,
            "bound": news.lower > old.lower,
            "first machine": news.machine and not old.machine,
            "machine": news.machine,
        }
        helpers = {"solve_threshold"} if search.has_goal and not search.needs_game else set()
        if search.clique:
            helpers.add("cliques_on_arena" if isinstance(search, ArenaSearch) else "cliques_on_plant")
        credits.update(((search, what), _at_work() | helpers) for what, is_gained in gains.items() if is_gained)
        tell(search, news)

    tracing = mock.patch.object(running, "Scheduler", _Tracing)
    with tracing, mock.patch.object(Search, "tell", crediting), forced(compiled=True), effort.watched(spent.append):
        effort.within(
            _CUTOFF * (1 + (case.suite == "games")),
            lambda: running.run_job(Job(spec, ask(spec, case.goal), method), known, lambda _: None),
        )
    states, credited = known.machine and known.machine.states, sorted(set().union(*credits.values()))
    return Outcome(known.exists, known.lower, states, sum(spent), time.process_time() - started, credited)


def _forked(case: Case, tuning: Tuning) -> Outcome:
    def child() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (_SECONDS, _SECONDS))
        results.put(_search(case, tuning))

    gc.collect()
    gc.freeze()  # a child must free none of our BDD managers, since it lacks their threads
    context = multiprocessing.get_context("fork")
    results, process = context.SimpleQueue(), context.Process(target=child)
    process.start()
    process.join()
    if process.exitcode == 1:
        raise SystemExit(f"the search fails on {case.name}")
    return Outcome() if results.empty() else results.get()


def _outcome(folder: Path, case: Case, switch: str | None) -> Outcome:
    path = folder / f"{case.name}, without {switch or 'none'}.json"
    if not path.exists():
        path.write_text(json.dumps(_forked(case, Tuning(without=frozenset(filter(None, [switch]))))))
    return Outcome(*json.loads(path.read_text()))


def techniques(bench: Bench) -> None:
    """Each technique switched off in turn, over the games, plants, slugs files and TLSF files of the other suites."""
    warm_up()
    (folder := bench.folder / "techniques").mkdir(exist_ok=True)
    outcome, cases = functools.partial(_outcome, folder), list(_cases(bench))
    with_all = {case.name: outcome(case, None) for case in cases}
    row(f"of {len(cases)} instances", "credited", "tried without", "worse", "slower", "better", "faster")
    for switch in _SWITCHES:
        credited = [case for case in cases if switch in with_all[case.name].credited]
        found: dict[str, list[str]] = {"worse": [], "slower": [], "better": [], "faster": []}
        tried = 0
        for case in sorted(credited, key=lambda case: with_all[case.name].effort):
            if len(found["worse"]) == _ENOUGH:
                break
            on, off, tried = with_all[case.name], outcome(case, switch), tried + 1
            if {on.exists, off.exists} == {True, False}:
                raise SystemExit(f"without {switch}, the verdict on {case.name} changes")
            signs = (
                off.is_worse_than(on, case.is_verdict),
                off.is_slower_than(on),
                on.is_worse_than(off, case.is_verdict),
                on.is_slower_than(off),
            )
            if any(signs):
                list(found.values())[signs.index(True)].append(case.name)
        row(switch, len(credited), tried, *map(len, found.values()))
        print("".join(f"    {sign}: {'; '.join(names)}\n" for sign, names in found.items() if names), end="")
