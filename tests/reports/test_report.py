"""The HTML report, in a browser."""

import pytest
from support import EXAMPLES, ROOT, cli, generators, program, saved, synthesize
from support.pages import IS_IN_VIEW, OFF_SCREEN, SMALLEST_LABEL, WAVE
from support.random_specs import random_plant

import bounded
from bounded.api import drawing
from bounded.api.drawing import Picture
from bounded.base.settings import SETTINGS
from bounded.play.lanes import requirements_of
from bounded.reports.comparison import as_html
from bounded.specs.variables import spell_value

DIAL = """inputs: level: -2..5, mode: {idle, busy}
outputs: gain: 0..100, lamp
state: last: -2..5
next: last := level
environment: abs(level' - level) <= 1
system: gain <= 50 | lamp
assume: G (mode = idle | level < 0)
guarantee: G gain = level + 2
"""


def test_stepping_through_a_play(report):
    program("dot")
    page = report(EXAMPLES / "detour.game", "--goal", "strong")
    page.click("button.chosen")
    assert "0011" in page.inner_text("#value")
    page.click("button.bad")
    assert ("0111" in page.inner_text("#value"), page.get_attribute(".current", "id")) == (True, "v4")
    page.click("#back")
    assert page.locator("#history tr").count() == 2


def test_a_sentence_that_goes_on_under_a_label_is_no_table(report, tmp_path):
    text = "inputs: jam\noutputs: a, b\nassume: G !jam\nguarantee: G (jam -> a), G (jam -> !a)\n"
    page = report(saved(tmp_path, "torn.plant", text))
    sentences = " ".join(page.locator(".card p").all_inner_texts())
    assert "Where these guarantees conflict" in sentences and "Say what else you want" in sentences
    assert page.locator(".card pre").count() == 0


def test_the_head_is_laid_out(report):
    page = report(EXAMPLES / "detour.game")
    cards = dict(text.split("\n", 1) for text in page.locator(".card").all_inner_texts())
    assert "Enforces: 0011 from 0" in cards["What this machine guarantees"]
    assert "Summary: (0011, 0111)" in cards["The best that any machine can do"]
    assert "can break the guarantee G p" in cards["Warnings"]
    assert "bad move\na move of the environment" in page.inner_text("dl")


def test_a_large_game_is_followed_searched_and_zoomed(report, tmp_path):
    program("dot")
    page = report(saved(tmp_path, "patrol-5"), "--engine", "explicit", width=390)
    page.click("#game .whole")
    assert page.locator("#game .node[id^=v]").count() == 431
    page.click("#game .home")
    page.click("#steps button")
    back = page.locator("#back").bounding_box()
    for _ in range(9):
        page.keyboard.press("Enter")
        assert (page.evaluate(IS_IN_VIEW, "#game .current"), page.locator("#back").bounding_box()) == (True, back)
    assert (page.locator("#history tr").count(), page.evaluate(OFF_SCREEN)) == (11, 0)
    page.locator("#game input").press_sequentially("S_10_5_WEDGED")
    assert page.evaluate(IS_IN_VIEW, ".found")
    assert "s_10_5_wedged" in page.locator(".found").text_content()
    left = "document.querySelector('#game .viewport').scrollLeft"
    page.click("#game .home")
    before, frame = page.evaluate(left), page.locator("#game .viewport").bounding_box()
    page.mouse.move(frame["x"] + 100, frame["y"] + 100)
    page.mouse.down()
    page.mouse.move(frame["x"] + 130, frame["y"] + 100)
    page.mouse.up()
    assert page.evaluate(left) == pytest.approx(before - 30, abs=1)
    for button in ("zoom-in", "zoom-out", "zoom-out", "whole"):
        page.click(f"#game .{button}")
        assert page.evaluate(SMALLEST_LABEL) >= 11
    assert page.evaluate(IS_IN_VIEW, "#game svg")
    assert page.locator("#rules tbody tr").count() > 300
    page.fill("#filter", "s_10_5_wedged ->")
    assert 0 < page.locator("#rules tbody tr:visible").count() <= 3


def test_what_is_left_out_is_said_and_the_play_is_still_shown(report, tmp_path, monkeypatch):
    program("dot")
    monkeypatch.setattr(SETTINGS, "vertices_in_a_page", 3)
    monkeypatch.setattr(SETTINGS, "positions_in_a_page", 30)
    page = report(saved(tmp_path, "patrol-1"), "--engine", "explicit")
    assert "too large to include whole" in page.inner_text(".omission")
    page.click("#steps button.chosen")
    for _ in range(3):
        page.keyboard.press("Enter")
    assert page.locator("#history td").nth(1).inner_text() in page.locator("#game .current").text_content()
    assert "beyond the large picture" in page.inner_text("#game .found-line")


def test_the_reader_sets_each_signal(report):
    page = report("-f", "G (r1 <-> g1) & G (r2 <-> g2)", "--ins=r1,r2", "--logic", "rltl", width=390)
    page.check("[name=r1]")
    page.click("#step")
    page.check("[name=r2]")
    page.click("#step")
    page.select_option("[name=g1]", "false")
    page.click("#step")
    wave = page.evaluate(WAVE)
    assert (wave["g1"], wave["g2"]) == (["true", "true", "false"], ["false", "true", "true"])
    assert (wave["value"], page.locator("td.overridden").count()) == (["1111", "1111", "0111"], 1)
    for _ in range(4):
        page.click("#back", force=True)
    assert (page.evaluate(WAVE)["step"], page.evaluate("document.activeElement.id")) == ([], "back")
    assert (page.evaluate(OFF_SCREEN), page.is_visible("#fault")) == (0, False)


def test_a_plant_has_typed_controls_and_keeps_to_its_physics(report, tmp_path):
    page = report(saved(tmp_path, "dial.plant", DIAL), "--engine", "symbolic")
    page.fill("[name=last]", "4")
    page.fill("[name=level]", "9")
    assert "level must be a whole number from -2 to 5" in page.inner_text("#message")
    page.fill("[name=level]", "3")
    page.click("#step")
    page.fill("[name=level]", "0")
    page.click("#step", force=True)
    assert "The nearest that it allows: level = 2" in page.inner_text("#message")
    page.fill("[name=level]", "2")
    page.locator("[name=gain]").press_sequentially("77")
    page.select_option("[name=lamp]", "false")
    assert "does not allow these outputs" in page.inner_text("#message")
    page.fill("[name=gain]", "")
    page.click("#fault")
    wave = page.evaluate(WAVE)
    assert (wave["last"], wave["mode"], wave["gain"]) == (["4", "3"], ["idle", "busy"], ["5", "4"])
    assert list(map(bool, wave["fault"])) == [False, True]


def test_the_page_keeps_the_memory(report, tmp_path):
    text = "inputs: button\noutputs: lamp\nmemory: n: 0..3 := 1\nnext: n := min(n + lamp, 3)\n"
    page = report(saved(tmp_path, "lamp.plant", text + "hard: G (lamp <-> within(button, 2) | prev(false, true))"))
    assert page.locator("#inputs input:visible").count() == 1
    for pressed in (False, False, True, False, False):
        page.set_checked("[name=button]", pressed)
        page.click("#step")
    wave = page.evaluate(WAVE)
    assert (wave["lamp"], wave["n"]) == (["true", "false", "true", "true", "false"], list("12233"))
    assert [name for name in wave if "(" in name] == ["G (lamp <-> within(button, 2) | prev(false, true))"]


RANDOM_RUN = """(numbers) => {
  for (let step = 0; step < 10; step++) {
    const any = (variable) => [variable, numbers.pop() % variable.size];
    const codes = nearest(new Map(free().map(any))), overridden = attempt(codes, new Map(written.map(any)));
    take(step % 4 === 3 && overridden.isLawful ? overridden : attempt(codes, new Map()));
  }
  refresh();
}"""


@pytest.mark.parametrize("name", ["gate", *range(4)])
def test_the_page_computes_what_the_library_does(name, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "has_graphviz", lambda: False)
    rng = generators.seeded(f"page/{name}")
    gate = ROOT / "tests/stored/gate.structuredslugs"
    spec = bounded.load(gate, logic="tolerant") if name == "gate" else bounded.loads(random_plant(rng))
    machine = synthesize(spec, engine="explicit", at_least=spec.objective.rank_names()[0], prefixes="all").machine
    page = opened(saved(tmp_path, "page.html", Picture(spec, machine).html([])))
    page.evaluate(RANDOM_RUN, [rng.randrange(1000) for _ in range(1000)])
    wave = page.evaluate(WAVE)
    rows = [dict(zip(wave, cells)) for cells in zip(*wave.values())]
    steps = bounded.monitor(spec, rows).steps
    assert [(step.value, step.fault, step.bad_move) for step in steps] == [
        (row["value"], bool(row.get("fault")), bool(row["bad move"])) for row in rows
    ]
    assert all(row.get("margin", "none") == str(step.margin).lower() for row, step in zip(rows, steps))
    for each in (each for each in requirements_of(spec) if each.kind != "prefer"):
        assert [each.text in step.violates for step in steps] == [status == "violated" for status in wave[each.text]]
    variables, state = spec.model.variables, 0
    for number, row in enumerate(rows if name != "gate" else ()):
        spelled = {
            v.name: {spell_value(v.type.value(c)): v.type.value(c) for c in range(v.type.size)} for v in variables
        }
        letter = variables.encode({name: values[row[name]] for name, values in spelled.items()})
        applied = letter.intersection(spec.variables_of("system"))
        assert row.get("machine state", "0") == str(state)
        outputs, state = machine.answer(state, letter - applied, applied)
        assert outputs == applied or number % 4 == 3


def test_the_reader_plays_the_system_against_a_counter_strategy(opened, tmp_path):
    cli("synth", EXAMPLES / "press.plant", "--at-least", "intermittent", "--counter-strategy", tmp_path / "c.html")
    page = opened(tmp_path / "c.html")
    page.check("[name=push]")
    for _ in range(8):
        page.click("#step")
    wave = page.evaluate(WAVE)
    assert (len(wave["step"]), "2" in wave["progress"][3:], "true" in wave["jam"]) == (8, False, True)
    assert (wave["G F (progress = 2)"][-5:], page.is_visible("#fault")) == (["pending"] * 5, False)
    assert page.inner_text("#value") == "The environment can hold the system down to: transient."
    assert page.inner_text("#inputs legend") == "You set, as the system"


def test_a_machine_runs_without_a_game_that_is_too_large(report, monkeypatch):
    monkeypatch.setattr("bounded.api.drawing.solve_if_easy", lambda *_: None)
    page = report(EXAMPLES / "press.plant")
    page.click("#fault")
    assert (page.evaluate(WAVE)["jam"], "value" in page.evaluate(WAVE)) == (["true"], False)
    assert "the value and the margin are not shown" in page.locator(".omission").first.inner_text()
    monkeypatch.setattr(SETTINGS, "decisions_in_a_page", 1)
    assert "too large to run in this page" in report(EXAMPLES / "press.plant").locator(".omission").first.inner_text()


def test_the_chart_fits_a_telephone(opened, tmp_path):
    specs = EXAMPLES / "idle.game", tmp_path / "absent.game"
    cli("compare", *specs, "--goals", "adaptive/own", "-o", tmp_path / "chart.html")
    page = opened(tmp_path / "chart.html", 390)
    assert (page.evaluate(OFF_SCREEN), page.evaluate(SMALLEST_LABEL)) == (0, 12)
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_only_the_move_of_the_present_state_is_blue_and_its_target_is_in_view(report, tmp_path):
    program("dot")
    blue = """[...document.querySelectorAll("#game path")]
      .filter((path) => getComputedStyle(path).stroke === "rgb(26, 86, 196)").length"""
    page, states = report(saved(tmp_path, "patrol-1"), "--engine", "explicit"), set()
    for turn in range(16):
        if turn == 8:
            page.set_viewport_size({"width": 390, "height": 800})
            page.click("#back")
        move = page.locator("#steps .chosen")
        assert page.evaluate(blue) == move.count()
        if move.count():
            assert move.inner_text().split()[0] in page.locator("#game .target").text_content()
            assert all(page.evaluate(IS_IN_VIEW, f"#game .{shape}") for shape in ("current", "target"))
            states.add(page.locator("#history td").nth(2).inner_text())
        (move if move.count() else page.locator("#steps button").last).click()
    assert len(states) > 1


@pytest.mark.parametrize(("game", "vertex"), [("conflict", "fork"), ("starvation", "0")])
def test_the_vertex_of_a_dilemma_is_marked(game, vertex, opened, tmp_path):
    program("dot")
    cli("draw", EXAMPLES / f"{game}.game", "-o", tmp_path / "dilemma.html")
    page = opened(tmp_path / "dilemma.html")
    assert page.locator(".node.dilemma text").first.text_content() == vertex
    if not page.locator(".dilemma.current").count():
        page.click(f"#steps button:text-is('{vertex}')")
    assert f"At {vertex}, the vertex of the dilemma, the system moves" in page.inner_text("#turn")


def test_a_double_click_plays_one_move_and_enter_finds_the_first_match(report):
    program("dot")
    page = report(EXAMPLES / "spares.game")
    page.dblclick("#steps button:first-child")
    assert page.locator("#history tr").count() == 2
    page.fill("#game input", "broken")
    for number in (1, 2):
        page.keyboard.press("Enter")
        assert page.inner_text("#game .found-line") == f"{number} of 3: broken{number}"


def test_a_game_says_what_is_violated_and_when_recovery_is_lost(report):
    page = report(EXAMPLES / "spares.game")
    for move in ("broken1", "fit", "broken2", "fit"):
        page.click(f"#steps button:has-text('{move}')")
    assert "Restored: the guarantee G cutting" in page.inner_text("#verdict")
    assert (page.get_attribute("#banner", "class"), "one more fault" in page.inner_text("#outlook")) == ("", True)
    page.click("#steps button:has-text('broken3')")
    assert page.inner_text("#outlook").startswith("Recovery is lost for good")
    assert "violates G cutting" in page.locator("#history tr").first.inner_text()


def test_a_game_beyond_the_limit_of_the_picture_is_played_and_searched(opened, tmp_path):
    program("dot")
    ring = [f"v{n}: {'system' if n % 2 else 'environment'} {{p}} -> v{(n + 1) % 1500}" for n in range(1500)]
    game = saved(tmp_path, "ring.game", "\n".join(["formula: G p", "initial: v0", *ring]))
    cli("draw", game, "--max-vertices", 5, "-o", tmp_path / "ring.html")
    page = opened(tmp_path / "ring.html", 390)
    assert "5 of 1,500 vertices are shown" in page.inner_text("#game figcaption")
    page.click("#steps button")
    for _ in range(5):
        page.keyboard.press("Enter")
    assert ("v6" in page.locator(".current").text_content(), page.evaluate(IS_IN_VIEW, ".current")) == (True, True)
    page.fill("#game input", "v1234")
    assert ("v1234" in page.locator(".found").text_content(), page.evaluate(IS_IN_VIEW, ".found")) == (True, True)


def test_a_page_made_without_graphviz_says_so_and_plays(report, monkeypatch):
    monkeypatch.setattr(drawing, "has_graphviz", lambda: False)
    page = report(EXAMPLES / "detour.game", "--goal", "strong", width=390)
    assert "Graphviz was not installed" in page.inner_text(".omission")
    assert page.evaluate(IS_IN_VIEW, "#game .target")
    page.click("button.chosen")
    page.click("button.bad")
    page.click("#game .whole")
    page.click("#game .home")
    assert ("0111" in page.locator("#game .current").text_content(), page.evaluate(OFF_SCREEN)) == (True, 0)


@pytest.mark.parametrize("width", [1280, 390])
def test_a_chart_with_unproved_sizes_shows_them_apart_and_explains_itself(width, opened, tmp_path):
    outcomes = {"classical": ("minimal", 2, 2), "adaptive": ("found", 2, 5), "strong": ("unknown", 3, None)}
    rows = [
        bounded.Row("<b>lift</b>", None, goal, "all", logic="rltl", status=status, lower_bound=least, states=states)
        for goal, (status, least, states) in outcomes.items()
    ]
    page = opened(saved(tmp_path, "chart.html", as_html(rows)), width)
    edges = "(bars) => bars.map((bar) => bar.getBoundingClientRect()).map(({left, right}) => [left, right])"
    proved, unproved = (page.locator(f"svg .{kind}").evaluate_all(edges) for kind in ("proved", "unproved"))
    ticks = dict(zip(page.locator(".tick").all_text_contents(), page.locator(".tick").evaluate_all(edges)))
    two, five = (sum(ticks[size]) / 2 for size in "25")
    assert [proved[0][1], proved[1][1], *unproved[0]] == pytest.approx([two, two, two, five], abs=2)
    assert (len(unproved), page.get_attribute(".unproved", "fill"), unproved[1][1] > five) == (2, "none", True)
    words = " ".join(page.locator("svg text").all_text_contents())
    assert all(f"{goal}: " in words for goal in outcomes) and "2 to 5" in words and "<b>lift</b>" in words
    assert "least size: the proved least number of states" in page.inner_text("body")
    assert (page.evaluate(OFF_SCREEN), page.evaluate("document.documentElement.scrollWidth")) == (0, width)
