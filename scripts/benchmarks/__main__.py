import argparse
import platform
from pathlib import Path

from benchmarks import (
    analysis,
    certified,
    circuits,
    competition,
    deciding,
    logics,
    monitoring,
    rules,
    search,
    strong,
    survey,
    symbolic,
    techniques,
    timers,
)
from benchmarks.bench import Bench
from benchmarks.cactus import cactus_plot

SUITES = {
    "start-up": search.start_up,
    "examples": search.examples,
    "small": search.small,
    "medium": search.medium,
    "large": search.large,
    "huge": search.huge,
    "techniques": techniques.techniques,
    "compare": search.compare,
    "certificates": analysis.certificates,
    "certified": certified.certified,
    "values": analysis.values,
    "million": analysis.million,
    "logics": logics.costs,
    "survey": survey.survey,
    "logs": monitoring.logs,
    "translation": competition.translation,
    "tlsf": competition.tlsf,
    "deciding": deciding.deciding,
    "circuits": circuits.circuits,
    "plants": symbolic.plants,
    "rules": rules.rules,
    "slugs": symbolic.slugs,
    "robust": symbolic.robust,
    "timers": timers.timers,
    "strong": strong.strong,
    "summaries": strong.summaries,
}


def main() -> None:
    listing = "\n".join(f"  {name:13} {suite.__doc__}" for name, suite in SUITES.items())
    parser = argparse.ArgumentParser(
        "scripts/benchmark", epilog=f"suites:\n{listing}", formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help="default: all, which takes about three hours")
    parser.add_argument("--results", type=Path, default=Path("benchmark-results"), help="folder for games and the plot")
    parser.add_argument("--cutoff", type=float, default=300, help="seconds for the plain encoding on medium games")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {min(unknown)}")
    bench = Bench(arguments.results, arguments.cutoff)
    print(f"Python {platform.python_version()} on {platform.machine()}")
    for name in arguments.suites or SUITES:
        print(f"\n## {name}: {SUITES[name].__doc__}", flush=True)
        SUITES[name](bench)
    if bench.solved:
        (arguments.results / "cactus.svg").write_text(cactus_plot(bench.solved))
        print(f"\nThe cactus plot is {arguments.results / 'cactus.svg'}")


main()
