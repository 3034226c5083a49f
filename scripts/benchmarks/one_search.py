"""One synthesis, as a child of the benchmark. The request is JSON on the command line."""

import contextlib
import json
import sys
import time

STARTED = time.monotonic()


class _CutOff(BaseException):
    pass


def main() -> None:
    import bounded
    from bounded.api.synthesis import Progress, run
    from bounded.runtime import effort
    from bounded.runtime.limits import Limits
    from bounded.search.job import Job, Method
    from bounded.specs.question import ask

    request = json.loads(sys.argv[1])
    kernels: contextlib.AbstractContextManager[None] = contextlib.nullcontext()
    if request["warm"]:
        from bounded.base.kernels import forced
        from bounded.warm_up import warm_up

        warm_up()
        kernels = forced(compiled=True)  # interpreting them is part of starting up
    started = time.monotonic() if request["warm"] else STARTED
    news: list[tuple[float, Progress]] = []

    def watch(_: float) -> None:
        if time.monotonic() > started + request["cutoff"]:
            raise _CutOff

    spec = bounded.load(request["path"])
    job = Job(spec, ask(spec, request.get("goal")), Method(encoding=request.get("encoding", "tuned")))
    # A warm run stays in this process, on one core; any other runs as the command does.
    limits = Limits(jobs=1) if request["warm"] else Limits(deadline=started + request["cutoff"])
    try:
        with kernels, effort.watched(watch):
            status = run(
                job, limits, started, lambda progress: news.append((time.monotonic() - started, progress))
            ).status
    except _CutOff:
        status = "cut off"
    last = news[-1][1] if news else Progress("", None, 1, None)
    size = {"minimal": str(last.states), "none": "none"}.get(status, f"{last.lower_bound}..{last.states or ''}")
    first = next((seconds for seconds, progress in news if progress.states), None)
    print(json.dumps({"status": status, "size": size, "seconds": time.monotonic() - started, "first": first}))


main()
