"""Draws a specification, with or without a strategy."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from bounded.api.small_games import Outlook, outlook_of
from bounded.api.synthesis import by_initial_vertex
from bounded.base.errors import InputError
from bounded.base.files import AnyPath
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.formats.graphviz import has_graphviz, render_svg
from bounded.games.solved import SolvedGame
from bounded.games.solving import may_be_listed, solve
from bounded.machines.machine import Machine
from bounded.reports import dot, page, words
from bounded.reports.dilemma import dilemma_lines
from bounded.reports.kinds import presenter_of
from bounded.reports.presenter import Framing
from bounded.specs.objective import SYSTEM
from bounded.specs.question import ask
from bounded.specs.spec import Spec

MOST_VERTICES = 60
MOST_VERTICES_AROUND = 25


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
        self.spec, self.presenter = spec, presenter_of(spec)
        self.machine, self.player = machine and machine.finished(), machine.player if machine else player
        self.parts: list[list[str]] = []
        self.caption: list[str] = []
        self.explanation: list[str] = []
        if view == "all" and not (machine or around) and not self._outlook.solved:
            self._draw_the_start()
            return
        dilemma = None
        if view == "dilemma" or (view == "all" and not machine):
            dilemma = self._dilemma(ask(spec, prefixes=prefixes).prefixes, view)
        if game := self.presenter.draw_game(lambda: self.solved, self.machine, Framing(view, around, most, dilemma)):
            self.parts.append(game.lines)
            self.caption += game.caption
        if self.machine and (view == "machine" or (view == "all" and (not game or self.machine.states > 1))):
            self.parts.append(dot.machine_part(self.presenter, self.machine, most))
            if self.machine.states > most:
                self.caption.append(f"{most} of {self.machine.states:,} states are shown.")

    @cached_property
    def _outlook(self) -> Outlook:
        return outlook_of(self.spec, self.player, is_needed=self.machine is None)

    @cached_property
    def solved(self) -> SolvedGame:
        """For a picture of the game itself."""
        if "_outlook" not in vars(self):
            if not may_be_listed(self.spec):
                raise InputError(
                    "the plant is too large to draw its game or a dilemma; draw a strategy, or try analyze"
                )
            self._outlook = Outlook(solve(self.spec, self.player))
        assert self._outlook.solved
        return self._outlook.solved

    def _draw_the_start(self) -> None:
        follower = self._outlook.follower
        assert follower
        rank, margin = follower.standing(follower.after_prefix([]))
        self.parts.append(dot.start_part(self.spec.objective.rank_names(self.player)[rank], margin))
        self.caption.append("The best value for any machine at the start. The game is too large to draw more of it.")

    def _dilemma(self, prefixes: str, view: str) -> Dilemma | None:
        obstruction = self.solved.obstruction(prefixes)
        if obstruction is None:
            if view == "dilemma":
                raise InputError(
                    f"there is no dilemma to draw: a strongly adaptive strategy exists (prefixes: {prefixes})"
                )
            return None
        dilemma = dilemma_of(self.solved, prefixes, self.solved.defeat(prefixes, obstruction))
        self.explanation = [
            f"No strongly adaptive strategy exists: {obstruction}.",
            *dilemma_lines(self.spec, dilemma, self.player),
        ]
        return dilemma

    def _best(self, remarks: Sequence[str]) -> list[str]:
        """The lines on the game's value, unless the remarks have them."""
        values = by_initial_vertex(self.spec, self.player, self._outlook.initial_values or [])
        lines = words.outlook_lines(self.spec, self.player, values, beside_machine=bool(self.machine))
        return [] if any(remark.startswith("Value:") for remark in remarks) else lines

    def dot(self, remarks: Sequence[str] = ()) -> str:
        return dot.digraph(self.parts, [*remarks, *self.explanation, *self.caption])

    def html(self, remarks: Sequence[str]) -> str:
        spec, solved = self.spec, self._outlook.solved
        lines = [*remarks, *words.spec_lines(spec), *self._best(remarks), *self.explanation]
        svg = render_svg(dot.digraph(self.parts, self.caption)) if has_graphviz() else None
        plays = self.presenter.plays(solved, self.machine)
        return page.report(Path(spec.source).name, lines, svg, plays)

    def text_for(self, path: AnyPath, remarks: Sequence[str] = ()) -> str:
        extension = Path(path).suffix.lower()
        text = self.html(remarks) if extension == ".html" else self.dot(remarks)
        return render_svg(text) if extension == ".svg" else text


def notebook_picture(spec: Spec, machine: Machine | None) -> str | None:
    """Without Graphviz, notebooks fall back on the text form."""
    if not has_graphviz():
        return None
    return render_svg(Picture(spec, machine).dot())
