"""Draws a specification, with or without a strategy."""

from collections.abc import Sequence
from pathlib import Path

from bounded.api.synthesis import by_initial_vertex
from bounded.base.errors import InputError
from bounded.base.files import AnyPath
from bounded.explain.dilemma import dilemma_of
from bounded.explain.plays import Plays
from bounded.formats.graphviz import has_graphviz, render_svg
from bounded.games.explicit.defeat import trap_of
from bounded.games.explicit.solution import Solution
from bounded.machines.machine import GameMachine, Machine
from bounded.reports import dot, page, words
from bounded.specs.arena import Game
from bounded.specs.objective import SYSTEM
from bounded.specs.question import ask
from bounded.specs.spec import Spec

MOST_VERTICES = 60
MOST_VERTICES_AROUND = 25

_LEGEND = (
    "Boxes belong to the system, ellipses to the environment; their last line is the game's best value. Red: bad move."
)


class Picture:
    """The view `all` shows the strategy if there is one, and else the dilemma if there is one."""

    def __init__(
        self,
        spec: Spec,
        machine: Machine | None,
        view: str = "all",
        around: Sequence[str] = (),
        most: int = MOST_VERTICES,
        player: str = SYSTEM,
        prefixes: str | None = None,
    ) -> None:
        if view == "machine" and machine is None:
            raise InputError("to draw a machine, give a strategy")
        if around and not isinstance(spec, Game):
            raise InputError("a specification over signals has no vertices to draw around")
        focus = [spec.vertex(name) for name in around] if isinstance(spec, Game) else []
        self.spec, self.machine, self.player = (
            spec,
            machine and machine.finished(),
            machine.player if machine else player,
        )
        self._solution: Solution | None = None
        self.caption: list[str] = []
        self.explanation: list[str] = []
        parts = []
        marked = (
            self._dilemma(ask(spec, prefixes=prefixes).prefixes, view)
            if view == "dilemma" or (view == "all" and not machine)
            else []
        )
        if isinstance(spec, Game) and view != "machine":
            focus = focus or [vertex for edge in marked for vertex in edge] or spec.initial.tolist()
            shown = dot.vertices_to_show(spec, focus, most, whole_if_small=not around)
            parts.append(
                dot.arena_part(self.solution, shown, machine if isinstance(machine, GameMachine) else None, marked)
            )
            self.caption.append(
                _LEGEND + " Blue: the machine's move." * bool(machine) + " Purple: the dilemma." * bool(marked)
            )
            self.caption += [f"{len(shown)} of {spec.size:,} vertices are shown."] * (len(shown) < spec.size)
        elif not machine or view in ("arena", "dilemma"):
            parts.append(dot.monitor_part(self.solution, most))
            states = words.count(len(self.solution.game.rounds), "state")
            self.caption.append(f"The best value still possible for any machine, in {states}. Red: it rises.")
        if self.machine and (view == "machine" or (view == "all" and (not parts or self.machine.states > 1))):
            parts.append(dot.machine_part(self.machine, most))
            self.caption += [f"{most} of {self.machine.states:,} states are shown."] * (self.machine.states > most)
        self.parts = parts

    @property
    def solution(self) -> Solution:
        self._solution = self._solution or Solution(self.spec, self.player)
        return self._solution

    def _dilemma(self, prefixes: str, view: str) -> list[tuple[int, int]]:
        obstruction = self.solution.obstruction(prefixes)
        if obstruction is None:
            if view == "dilemma":
                raise InputError(
                    f"there is no dilemma to draw: a strongly adaptive strategy exists (prefixes: {prefixes})"
                )
            return []
        dilemma = dilemma_of(self.solution, prefixes, trap_of(self.solution, prefixes, obstruction))
        self.explanation = [
            f"No strongly adaptive strategy exists: {obstruction}.",
            *words.dilemma_lines(dilemma, self.player),
        ]
        return dot.dilemma_edges(self.spec, dilemma) if isinstance(self.spec, Game) else []

    def _best(self, remarks: Sequence[str]) -> list[str]:
        """The lines on the game's value, unless the remarks have them."""
        values = by_initial_vertex(self.spec, self.player, self.solution.initial_values.tolist())
        lines = words.outlook_lines(self.spec, self.player, values, beside_machine=bool(self.machine))
        return [] if any(remark.startswith("Value:") for remark in remarks) else lines

    def dot(self, remarks: Sequence[str] = ()) -> str:
        return dot.digraph(self.parts, [*remarks, *self.explanation, *self.caption])

    def html(self, remarks: Sequence[str]) -> str:
        spec, solution = self.spec, self.solution
        lines = [*words.spec_lines(spec), *remarks, *self._best(remarks), *self.explanation]
        svg = render_svg(dot.digraph(self.parts, self.caption)) if has_graphviz() else None
        plays = Plays(solution, self.machine) if self.machine or isinstance(spec, Game) else None
        return page.report(Path(spec.source).name, lines, svg, plays)

    def text_for(self, path: AnyPath, remarks: Sequence[str] = ()) -> str:
        extension = Path(path).suffix.lower()
        text = self.html(remarks) if extension == ".html" else self.dot(remarks)
        return render_svg(text) if extension == ".svg" else text


def notebook_picture(subject: Game | Machine) -> str | None:
    """Without Graphviz, notebooks fall back on the text form."""
    if not has_graphviz():
        return None
    return render_svg((Picture(subject, None) if isinstance(subject, Game) else Picture(subject.spec, subject)).dot())
