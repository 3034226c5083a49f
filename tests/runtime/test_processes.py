"""Limits, interrupts, crashes and clusters. Workers are fresh interpreters, as under `spawn`, on every platform."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import COMMAND, EXAMPLES, assert_refused, cli, game, output_of, saved

import bounded
from bounded.api.synthesis import run
from bounded.runtime.limits import Limits
from bounded.search.job import Job, Method
from bounded.specs.question import ask

# A machine is found at once, but no search proves that waiting for each of eight letters in turn needs eight states.
LETTERS = [f"G F ({a}a & {b}b & {c}c)" for a in ("", "!") for b in ("", "!") for c in ("", "!")]
HARD = f"formula: ({' & '.join(LETTERS)}) <-> G F g\nlogic: ltl\ninputs: a, b, c\n"
# Neither a verdict nor a machine is in reach: the automaton has 2^40 states.
HOPELESS = "formula: G (r <-> " + "X " * 40 + "g)\ninputs: r\n"
DASK = [sys.executable, "-m", "dask"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or devices")


def eventually(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextlib.contextmanager
def running(*command):
    def unblock():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(list(map(str, command)), preexec_fn=unblock if os.name == "posix" else None, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def busy_workers(process, count):
    def found():
        children = process.children()
        return len(children) == count and all(child.cpu_times().user > 2.5 for child in children) and children

    return eventually(found)


def test_a_time_out_gives_the_best_so_far(tmp_path):
    spec, proof = saved(tmp_path, "hard.rltl", HARD), tmp_path / "proof.json"
    outcome = cli("synth", spec, "--timeout", 6, "--json", "--certificate", proof)
    assert (outcome.code, outcome.json["status"], outcome.json["stopped"]) == (0, "found", "timeout")
    assert outcome.json["lower_bound"] < 8 <= outcome.json["states"]
    assert cli("check", spec, proof).code == 0
    assert not psutil.Process().children()


@pytest.mark.parametrize(("limit", "reason"), [(("--timeout", 1), "timeout"), (("--max-memory", "140M"), "memory")])
def test_a_blow_up_ends_as_unknown(limit, reason, tmp_path):
    result = json.loads(output_of(*COMMAND, "synth", saved(tmp_path, "x.rltl", HOPELESS), *limit, "--json", codes=[3]))
    assert (result["status"], result["stopped"]) == ("unknown", reason)


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_interrupt_keeps_the_machine(jobs, tmp_path):
    spec = saved(tmp_path, "hard.rltl", HARD)
    with running(*COMMAND, "synth", spec, "--jobs", jobs, "-o", tmp_path / "machine.json") as process:
        assert process.stdout.readline() == "REALIZABLE\n"
        workers = busy_workers(process, 2) if jobs == 2 else []
        eventually(lambda: workers or process.cpu_times().user > 2)  # the verdict may come before the machine
        for _ in range(5):  # an impatient user
            process.send_signal(signal.SIGINT)
            time.sleep(0.01)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, "interrupted" in out, err) == (130, True, "")
    assert all(map(has_ended, workers))
    assert cli("check", spec, tmp_path / "machine.json").code == 0


@pytest.mark.parametrize(("text", "status"), [(HARD, "found"), (HOPELESS, "unknown")], ids=["found", "unknown"])
def test_a_crashed_worker_gives_no_verdict(text, status, tmp_path):
    with running(
        *COMMAND, "synth", saved(tmp_path, "x.rltl", text), "--timeout", 100, "--jobs", 1, "--json"
    ) as process:
        busy_workers(process, 1)[0].kill()
        result = json.loads(process.communicate(timeout=60)[0])
    assert (result["status"], result["stopped"]) == (status, "crash")


def test_workers_do_not_outlive_a_killed_command(tmp_path):
    with running(*COMMAND, "synth", saved(tmp_path, "x.rltl", HARD), "--timeout", 100, "--jobs", 2) as process:
        workers = busy_workers(process, 2)
    assert eventually(lambda: all(map(has_ended, workers)))


def test_a_portfolio_gives_the_same_size_and_a_certificate():
    spec = game("machine-12")
    job = Job(spec, ask(spec, None, None, "system", None), Method(certify=True))
    result = run(job, Limits(jobs=4, hard_after=0), time.monotonic())
    assert (result.status, result.states, bounded.check(spec, result.certificate).holds) == ("minimal", 3, True)


def test_one_job_is_deterministic(tmp_path):
    for spec in (saved(tmp_path, "tank-12"), EXAMPLES / "arbiter.rltl"):
        runs = (
            (seed, (*COMMAND, "synth", spec, "--jobs", 1, *more))
            for seed, more in (("1", ()), ("2", ("--timeout", 200)))
        )
        first, second = (output_of(*command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed, command in runs)
        assert first == second


def test_a_slow_row_does_not_cost_the_others(tmp_path):
    slow = saved(tmp_path, "slow.rltl", HOPELESS)
    outcome = cli(
        "compare", slow, EXAMPLES / "detour.game", "--goals", "adaptive", "--timeout", 3, "--jobs", 1, "--json"
    )
    assert [row["status"] for row in outcome.json["rows"]] == ["unknown", "unknown", "minimal", "minimal"]


@posix_only
def test_finished_rows_survive_an_interrupt(tmp_path):
    slow = saved(tmp_path, "slow.rltl", HOPELESS)
    with running(*COMMAND, "compare", EXAMPLES / "detour.game", slow, "--jobs", 1, "--json") as process:
        workers = busy_workers(process, 1)
        process.send_signal(signal.SIGINT)
        rows = json.loads(process.communicate(timeout=60)[0])["rows"]
    assert (process.returncode, len(rows), all(map(has_ended, workers))) == (130, 8, True)


class LocalCluster:
    def __init__(self, stack, folder):
        self.stack, card = stack, folder / "scheduler.json"
        self.local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.local += ["--scheduler-file", card]
        self.scheduler = stack.enter_context(running(*DASK, "scheduler", "--port", 0, *self.local))
        text = eventually(lambda: card.exists() and card.read_text().strip().endswith("}") and card.read_text())
        self.option = ("--scheduler", json.loads(text)["address"])

    def add_worker(self):
        return self.stack.enter_context(running(*DASK, "worker", "--nthreads", 1, "--no-nanny", *self.local))


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as stack:
        yield LocalCluster(stack, tmp_path)


def test_a_cluster_survives_the_loss_of_a_worker(cluster, tmp_path):
    specs = [saved(tmp_path, name) for name in ("patrol-1", "tank-5", "drone-1", "link-3", "machine-2", "tour-4")]

    def table(text):
        return [
            (row["spec"], row["goal"], row["prefixes"], row["status"], row["states"])
            for row in json.loads(text)["rows"]
        ]

    workers = [cluster.add_worker() for _ in range(2)]
    with running(*COMMAND, "compare", *specs, *cluster.option, "--jobs", 2, "--json") as batch:
        eventually(lambda: all(worker.children() for worker in workers))
        workers[0].kill()
        assert table(batch.communicate(timeout=200)[0]) == table(cli("compare", *specs, "--json").out)
    result = json.loads(output_of(*COMMAND, "synth", specs[4], *cluster.option, "--json"))
    assert (result["status"], result["states"]) == ("minimal", 3)
    assert eventually(lambda: not workers[1].children())


@posix_only
def test_a_cluster_without_workers_and_after_an_interrupt(cluster, tmp_path):
    spec = saved(tmp_path, "hard.rltl", HARD)
    assert (
        output_of(*COMMAND, "synth", spec, *cluster.option, "--timeout", 2, "--realizability", codes=[3]) == "UNKNOWN\n"
    )
    rows = output_of(*COMMAND, "compare", spec, "--goals", "adaptive/own", *cluster.option, "--timeout", 1, "--json")
    assert [(row["status"], row["stopped"]) for row in json.loads(rows)["rows"]] == [("unknown", "timeout")]
    worker = cluster.add_worker()
    for command in ("synth", "compare"):
        with running(*COMMAND, command, spec, *cluster.option) as process:
            (search,) = busy_workers(worker, 1)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        assert eventually(lambda search=search: has_ended(search))


def test_losing_the_scheduler_keeps_the_machine(cluster, tmp_path):
    worker, spec = cluster.add_worker(), saved(tmp_path, "hard.rltl", HARD)
    with running(*COMMAND, "synth", spec, *cluster.option, "-o", tmp_path / "machine.json") as process:
        assert process.stdout.readline() == "REALIZABLE\n"
        (search,) = busy_workers(worker, 1)
        cluster.scheduler.kill()
        out, err = process.communicate(timeout=100)
    assert (process.returncode, "was lost" in out, err) == (0, True, "")
    assert cli("check", spec, tmp_path / "machine.json").code == 0
    assert eventually(lambda: has_ended(search))


def test_a_killed_row_says_why(tmp_path):
    with running(
        *COMMAND, "compare", saved(tmp_path, "x.rltl", HOPELESS), "--goals", "adaptive/own", "--json"
    ) as batch:
        busy_workers(batch, 1)[0].kill()
        out, err = batch.communicate(timeout=60)
    assert [(row["status"], row["stopped"]) for row in json.loads(out)["rows"]] == [("unknown", "crash")]
    assert "crashed" in err


def test_a_bad_scheduler_address():
    assert_refused(cli("synth", EXAMPLES / "detour.game", "--scheduler", "nonsense://127.0.0.1:1"), "cannot reach")
