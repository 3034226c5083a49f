"""Draws a specification, with or without a strategy."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from bounded.api.fields import by_initial_vertex, chains_by_initial_vertex, margins_by_initial_vertex
from bounded.base.errors import InputError
from bounded.base.files import AnyPath
from bounded.base.settings import SETTINGS
from bounded.explain.dilemma import Dilemma, dilemma_of
from bounded.explain.slips import dilemma_if_easy
from bounded.games.listed import ListedGame
from bounded.games.solved import SolvedGame
from bounded.games.solving import Positions, may_be_listed, monitor_if_easy, solve, solve_explicitly, solve_if_easy
from bounded.machines.diagram import DiagramMachine
from bounded.machines.machine import Machine
from bounded.off_model.total import total
from bounded.reports import dot, page, page_head, page_machine, words
from bounded.reports.dilemma import dilemma_lines
from bounded.reports.graphviz import INSTALLING, has_graphviz, render_svg
from bounded.reports.kinds import presenter_of
from bounded.reports.presenter import Drawing, Framing
from bounded.reports.tolerance import margin_lines
from bounded.rules.finding import with_rules
from bounded.runtime import effort
from bounded.specs.arena import Arena
from bounded.specs.objective import SYSTEM
from bounded.specs.plant import Plant
from bounded.specs.question import Goal, ask
from bounded.specs.spec import Spec

_MOST_VERTICES, _MOST_AROUND = 60, 25
_MOST_SHAPES, _MOST_IN_LAYERS = 8_000, 400  # vertices and edges
_FOR_SUMMARIES = 20_000_000  # effort


class Picture:
    """The view `all` shows the strategy if there is one, and else the dilemma if there is one."""

    def __init__(
        self,
        spec: Spec,
        machine: Machine | None,
        view: str = "all",
        around: Sequence[str] = (),
        most: int | None = None,
        player: str = SYSTEM,
        prefixes: str | None = None,
        goal: Goal | None = None,
    ) -> None:
        if view == "machine" and machine is None:
            raise InputError("to draw a machine, give a strategy")
        self.spec, self.presenter = spec, presenter_of(spec)
        self.machine, self.player = machine and _as_controller(machine), machine.player if machine else player
        self._goal = goal or ask(spec, player=self.player).goal
        self.explanation: list[str] = []
        self._is_start_only = view in ("all", "dilemma") and not (machine or around) and not self._listed
        dilemma = None
        if view == "dilemma" or (view == "all" and not machine):
            dilemma = self._dilemma(ask(spec, prefixes=prefixes).prefixes, view)
        self._framing = Framing(view, around, most or (_MOST_AROUND if around else _MOST_VERTICES), dilemma)
        self._may_grow = most is None and not around

    def _drawings(self, most: int) -> dict[str, Drawing]:
        view, machine, drawings = self._framing.view, self.machine, {}
        if self._is_start_only:
            return {"game": self._start()}
        if game := self.presenter.draw_game(lambda: self.solved, machine, self._framing._replace(most=most)):
            drawings["game"] = game
        if machine and (view == "machine" or (view == "all" and (not game or machine.states > 1))):
            most = self._framing.most
            caption = [f"{most} of {machine.states:,} states are shown."] * (machine.states > most)
            drawings["machine"] = Drawing(dot.machine_part(self.presenter, machine, most), caption)
        return drawings

    @cached_property
    def _game(self) -> SolvedGame | None:
        if self.machine:
            return solve_if_easy(self.spec, self.player, self._goal)
        return solve(self.spec, self.player, goal=self._goal, positions=Positions.WELCOME)

    @property
    def _listed(self) -> ListedGame | None:
        return self._game.listed if self._game else None

    @cached_property
    def solved(self) -> ListedGame:
        """For a picture of the game itself."""
        if "_game" in vars(self) and self._listed:
            return self._listed
        if not may_be_listed(self.spec):
            raise InputError("the plant is too large to draw its game; draw a strategy, or try analyze")
        self._game = listed = solve_explicitly(self.spec, self.player, goal=self._goal)
        return listed

    def _start(self) -> Drawing:
        assert self._game
        rank, margin = self._game.standing_after([])
        caption = "The best value for any machine at the start. The game is too large to draw more of it."
        return Drawing(dot.start_part(self.spec.objective.rank_names(self.player)[rank], margin), [caption])

    def _dilemma(self, prefixes: str, view: str) -> Dilemma | None:
        """A game that is not listed tells it in words only, and unless that was asked for, only if it comes cheaply."""
        game = self._game if self._is_start_only and self._game and self._game.has_summaries else None
        if game and view == "all":
            obstruction = effort.if_affordable(_FOR_SUMMARIES, lambda: game.obstruction(prefixes))
        elif self._is_start_only and view == "all":
            return None
        else:
            obstruction = (game or self.solved).obstruction(prefixes)
        if obstruction is None:
            if view == "dilemma":
                raise InputError(
                    f"there is no dilemma to draw: a strongly adaptive strategy exists (prefixes: {prefixes})"
                )
            return None
        if game:
            dilemma = dilemma_if_easy(game, prefixes)
        else:
            plain = solve_explicitly(self.spec, self.player) if self._goal.is_gracious else self.solved
            dilemma = dilemma_of(plain, prefixes, plain.defeat(prefixes, obstruction))
        self.explanation = [f"No strongly adaptive strategy exists: {obstruction}."]
        self.explanation += dilemma_lines(self.spec, dilemma, self.player) if dilemma else []
        return dilemma

    def _best(self, with_margin: bool) -> list[str]:
        """The lines on the game's value, margin and summary, as far as those are known."""
        spec, game = self.spec, self._game
        if not game:
            return []
        values = by_initial_vertex(spec, self.player, game.initial_values)
        chains = effort.within(_FOR_SUMMARIES, lambda: game.initial_summaries)
        summaries = chains_by_initial_vertex(spec, self.player, chains) if chains else None
        lines = words.outlook_lines(spec, self.player, values, summaries, beside_machine=bool(self.machine))
        lines += ["Summary:   not included, since the game is too large"] * (not chains)
        margins = margins_by_initial_vertex(spec, game.initial_margins) if with_margin else None
        return [*lines, *margin_lines(spec, values, margins)]

    def dot(self, remarks: Sequence[str] = ()) -> str:
        drawings = self._drawings(self._framing.most).values()
        captions = (line for drawing in drawings for line in drawing.caption)
        return dot.digraph([drawing.lines for drawing in drawings], [*remarks, *self.explanation, *captions])

    def html(self, remarks: Sequence[str]) -> str:
        spec, game = self.spec, self._game
        # Beside a warning, the margin would read as a promise that this machine recovers.
        if best := self._best(with_margin=not any(remark.startswith("WARNING") for remark in remarks)):
            remarks = [remark for remark in remarks if not remark.startswith("Value:")]
        lines = [*remarks, *words.spec_lines(spec), *best]
        head = page_head.head(spec, self.player, lines, self.explanation)
        figures = {name: _figure(name, drawing) for name, drawing in self._drawings_for_page().items()}
        panel = self.presenter.panel(self._listed, lambda: monitor_if_easy(game, self._goal), self.machine)
        machine = [*page_machine.purposes(self.machine), *page_machine.table(self.machine)] if self.machine else []
        source = spec.model.written.text if isinstance(spec, Plant) and spec.model.written else None
        return page.report(Path(spec.source).name, head, [*lines, *self.explanation], figures, panel, machine, source)

    def _drawings_for_page(self) -> dict[str, Drawing]:
        """A page can be zoomed and searched, so it takes more of an arena, unless that has too many edges."""
        if self._may_grow and isinstance(self.spec, Arena):
            drawings = self._drawings(SETTINGS.vertices_in_a_page)
            if all(len(drawing.lines) <= _MOST_SHAPES for drawing in drawings.values()):
                return drawings
        return self._drawings(self._framing.most)

    def text_for(self, path: AnyPath, remarks: Sequence[str] = ()) -> str:
        extension = Path(path).suffix.lower()
        text = self.html(remarks) if extension == ".html" else self.dot(remarks)
        return render_svg(text) if extension == ".svg" else text


def _as_controller(machine: Machine) -> Machine:
    """A plant's machine carries its rules, so that all parts of a page number them alike."""
    whole = total(machine.finished())
    return with_rules(whole) if isinstance(whole, DiagramMachine) and isinstance(whole.spec, Plant) else whole


def _figure(name: str, drawing: Drawing) -> page.Figure:
    """In layers, the neighbours in a large game would lie far apart, and take long to place."""
    layout = 'layout=neato, overlap=false, sep="+14", outputorder=edgesfirst, ' * (
        name == "game" and len(drawing.lines) > _MOST_IN_LAYERS
    )
    text = dot.digraph([[f"graph [{layout}id={name}_graph];"], drawing.lines], [])
    return page.Figure(render_svg(text) if has_graphviz() else None, drawing.caption)


def note_on(path: AnyPath) -> str:
    """For the user, once the file is written."""
    if Path(path).suffix.lower() == ".html" and not has_graphviz():
        return f"{path}, without its pictures: those need Graphviz ({INSTALLING})"
    return str(path)


def notebook_picture(spec: Spec, machine: Machine | None) -> str | None:
    """Without Graphviz, notebooks fall back on the text form."""
    if not has_graphviz():
        return None
    return render_svg(Picture(spec, machine).dot())
