"""The architecture page names files that exist, and its walk has the figures of its example."""

import re

from support import ROOT

import bounded
from bounded.games.solving import solve_explicitly
from bounded.search.sat.one_size import decide
from bounded.search.sat.plant_view import PlantView
from bounded.search.tuning import Tuning
from bounded.specs.question import ask
from encoders.problem import DEAD
from solver_backends import DEFAULT, open_solver
from solver_backends.recording import RecordingSolver

PAGE = (ROOT / "docs/architecture.md").read_text()


def test_each_file_that_is_named_exists():
    sources = [path.as_posix() for folder in ("bounded", "encoders") for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", PAGE)
    assert named
    assert [name for name in named if not any(source.endswith(f"/{name}") for source in sources)] == []


def test_the_figures_of_the_walk():
    spec = bounded.loads(re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1])
    solved = solve_explicitly(spec, "system")
    view = PlantView(spec, "system", solved.goal_game(ask(spec)).rounds, Tuning())
    steps = view.problem().steps
    refutation = decide(view, 1, lambda: RecordingSolver(open_solver(DEFAULT)), Tuning()).evidence()
    forbidden = sum(step.target == DEAD for step in steps)
    for figure in (
        f"{len(solved.automata[4])} states for `G f`",
        f"| {solved.size} nodes |",
        f"{len({step.source for step in steps})} nodes and {len(steps)} steps, of which {forbidden} are forbidden",
        f"the {sum(len(family['clauses']) for family in refutation['families'])} clauses clash",
    ):
        assert figure in PAGE
