"""A plant in the HTML report, in a browser: the lanes, the banner, the rules and the controls."""

import pytest
from support import cli, generators, plain_lanes, saved
from support.pages import IS_ON_TOP, OFF_SCREEN, WAVE
from support.random_timers import timed_body

import bounded
from bounded.api import drawing
from bounded.machines.diagram import DiagramMachine
from bounded.play.lanes import requirements_of

TANK = """# The valve may <b>stick</b> shut. </script>
inputs: stuck, draw
outputs: valve, heat
state: level: 0..3 := 2, warmth: 0..3 := 0
next: level := max(0, min(3, level + 2 * (valve & !stuck) - 1)), warmth := if heat then min(warmth + 1, 3) else 0
environment: draw -> !draw'
system: !(heat & stuck)
hard: G warmth < 2, G (heat -> valve)
assume: G !stuck
guarantee: G level > 0, G F level = 3
prefer: !heat
"""
SHUTTLE = """inputs: stalled
outputs: move: {left, right}, lamp
state: x: 0..3 := 0
next: x := if stalled' then x else max(0, min(3, x + (move = right) - (move = left)))
assume: G F !stalled
guarantee: G F x = 0, G F x = 3, G (lamp <-> x > 1)
"""


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "has_graphviz", lambda: False)


@pytest.fixture
def tank(report, tmp_path):
    return report(saved(tmp_path, "tank.plant", TANK), width=1280)


def step(page, times=1):
    page.evaluate("(times) => { while (times--) document.getElementById('step').click(); }", times)


def test_a_dry_tank_has_a_red_banner_until_it_is_restored(tank):
    tank.check("[name=stuck]")
    step(tank, 5)
    assert tank.inner_text("#verdict").startswith("Step 4 violates the guarantee G (level > 0) (since step 2).")
    assert tank.get_attribute("#banner", "class") == "alarm"
    tank.uncheck("[name=stuck]")
    tank.click("#run")
    wave = tank.evaluate(WAVE)
    assert wave["G (level > 0)"] == ["met"] * 2 + ["violated"] * 4 + ["restored"]
    assert (wave["G F (level = 3)"], wave["!heat"]) == (["pending"] * 7, ["met"] * 7)
    assert "Restored: the guarantee G (level > 0)" in tank.inner_text("#verdict")
    assert tank.get_attribute("#banner", "class") == ""
    assert tank.inner_text("#source") == TANK.strip()


def test_broken_names_its_constraint_before_and_after_it_is_violated(tank):
    tank.select_option("[name=valve]", "true")
    tank.select_option("[name=heat]", "true")
    step(tank, 2)
    assert tank.inner_text("#outlook") == "The hard constraint G (warmth < 2) cannot be enforced."
    tank.select_option("[name=heat]", "")
    step(tank, 2)
    wave = tank.evaluate(WAVE)
    assert (wave["G (warmth < 2)"][2:], wave["!heat"]) == (["violated", "restored"], ["missed"] * 2 + ["met"] * 2)
    assert tank.inner_text("#outlook") == "Broken for good: G (warmth < 2), at step 2. "
    assert tank.get_attribute("#banner", "class") == "alarm"


def test_lost_recovery_is_said_in_words(report, tmp_path):
    text = "inputs: knock\noutputs: cut\nstate: spares: 0..2 := 2\nnext: spares := max(spares - knock', 0)\n"
    page = report(saved(tmp_path, "blade.plant", text + "assume: G !knock\nguarantee: G F (cut & spares > 0)"))
    step(page)
    page.click("#fault")
    assert page.inner_text("#outlook") == "Recovery is possible, but one more fault can be too many."
    page.click("#fault")
    assert page.inner_text("#outlook").startswith("Recovery is lost for good")
    assert (page.get_attribute("#banner", "class"), page.locator("td.lost").count()) == ("alarm", 1)


def test_a_fault_is_injected_openly_or_not_at_all(tank):
    tank.check("[name=draw]")
    tank.click("#fault")
    assert tank.inner_text("#message") == (
        "Step 0 was a fault, with stuck = true: it broke G !stuck. "
        "To keep to the plant, the next step has draw = false."
    )
    tank.check("[name=draw]")
    tank.click("#fault", force=True)
    assert "does not allow these inputs here. The nearest that it allows: draw = false" in tank.inner_text("#message")
    tank.uncheck("[name=draw]")
    tank.select_option("[name=valve]", "true")
    tank.select_option("[name=heat]", "true")
    tank.click("#fault")
    assert tank.inner_text("#message") == (
        "A fault takes stuck = true, and then the plant does not allow these outputs: heat = true."
    )
    tank.check("[name=stuck]")
    tank.click("#fault", force=True)
    assert tank.inner_text("#message") == "The plant does not allow these outputs here: heat = true."
    assert tank.evaluate(WAVE)["step"] == ["0"]


def test_back_restores_the_inputs_and_the_overrides(tank):
    def controls():
        return [tank.is_checked("[name=stuck]"), tank.is_checked("[name=draw]"), tank.input_value("[name=valve]")]

    tank.check("[name=draw]")
    step(tank)
    tank.check("[name=stuck]")
    tank.select_option("[name=valve]", "false")
    step(tank)
    tank.uncheck("[name=stuck]")
    tank.select_option("[name=valve]", "true")
    tank.click("#back")
    assert controls() == [True, False, "0"]
    tank.click("#back")
    assert controls() == [False, True, ""]


@pytest.mark.parametrize("width", [1280, 390])
def test_values_and_faults_stay_in_view_when_the_waveform_scrolls(width, report, tmp_path):
    text = "inputs: jam, idle[30]\noutputs: go\nstate: n: 0..1000 := 1000\nassume: G !jam\nguarantee: G go"
    page = report(saved(tmp_path, "tall.plant", text), width=width)
    page.evaluate("for (let run = 0; run < 3; run++) document.getElementById('run').click()")
    page.click("#fault")
    page.evaluate("document.getElementById('play').scrollIntoView(); document.getElementById('wave').scrollTop = 9999")
    assert min(page.evaluate("[wave.scrollLeft, wave.scrollTop]")) > 0
    shown = [f"[data-name={name}] td span" for name in ("n", "value", "margin")]
    for selector in (*shown, "[data-name=fault] td.event", "#step", "#verdict"):
        assert page.locator(selector).evaluate(IS_ON_TOP), selector
    assert page.evaluate(OFF_SCREEN) == 0


def test_the_lanes_are_those_of_the_definitions(opened, tmp_path, monkeypatch):
    rng = generators.seeded("page/lanes")
    bodies = [timed_body(rng, "p", "qr") if n % 3 == 0 else generators.formula(rng, 3) for n in range(45)]
    lines = [f"guarantee: {'G ' * bool(n % 5)}({body})" for n, body in enumerate(bodies)]
    spec = bounded.loads("\n".join(["inputs: p, q, r", "outputs: o", "guarantee: G (p -> X[100000] q)", *lines]))
    idle = DiagramMachine(spec, "system", (spec.manager.true,), (((spec.manager.true, 0),),))
    monkeypatch.setattr(drawing, "solve_if_easy", lambda *_: None)  # the lanes need no game, and this one is hard
    picture = drawing.Picture(spec, idle, view="machine")
    page = opened(saved(tmp_path, "page.html", picture.html([])))
    run = [frozenset(name for name in "pqr" if rng.random() < 0.6) for _ in range(16)]
    set_and_step = """(run) => run.forEach((letter) => {
      document.querySelectorAll("#inputs input").forEach((box) => (box.checked = letter.includes(box.name)));
      document.getElementById("step").click();
    })"""
    page.evaluate(set_and_step, list(map(sorted, run)))
    wave, (far, *others) = page.evaluate(WAVE), requirements_of(spec)
    assert {each.text: wave[each.text] for each in others} == {
        each.text: plain_lanes.statuses(each.formula, run) for each in others
    }
    is_owed = [any("p" in letter for letter in run[: n + 1]) and "q" not in run[n] for n in range(len(run))]
    assert wave[far.text] == ["pending" if owed else "met" for owed in is_owed]


def test_names_stay_text(report, tmp_path):
    name = '"<img src=x>&amp;"'
    page = report(saved(tmp_path, "odd.plant", f"inputs: go\noutputs: {name}\nguarantee: G ({name} <-> go)"))
    page.locator("#outputs select").select_option("false")
    page.check("[name=go]")
    step(page)
    assert (name in page.inner_text("#verdict"), page.locator("img").count()) == (True, 0)


def test_signals_show_the_row_that_applied_and_what_the_state_remembers(report):
    page = report("-f", "G (r <-> X g)", "--ins=r")
    page.check("[name=r]")
    step(page, 2)
    assert "It remembers that the step before had r" in page.inner_text("#why")
    state = page.evaluate(WAVE)["machine state"][1]
    assert page.locator("#rules .fired td").all_inner_texts() == [state, "r", "g", state]
    page.focus("#wave")
    page.keyboard.press("ArrowLeft")
    assert "Why, at step 0" in page.inner_text("#why")


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_the_rules_that_fire_are_those_of_the_terminal(prefixes, opened, tmp_path):
    plant, stored, written = saved(tmp_path, "shuttle.plant", SHUTTLE), tmp_path / "m.json", tmp_path / "m.html"
    printed = cli("synth", plant, "--prefixes", prefixes, "--jobs", 1, "-o", stored, "-o", written).out
    page, moves = opened(written), ["{}", "{move = left, lamp}"] + ["{}"] * 8
    table = [row.split() for row in page.locator("#rules tr").all_inner_texts()]
    assert all(row in [line.split() for line in printed.splitlines()] for row in table)
    step(page)
    page.select_option("[name=move]", "left")
    page.select_option("[name=lamp]", "true")
    step(page)
    assert "lamp = " in page.locator("#why .overruled").last.inner_text()
    page.select_option("[name=move]", "")
    page.select_option("[name=lamp]", "")
    step(page, 8)
    read_each = """() => [...document.querySelectorAll("[data-name=step] td:not(.rest)")].map((_, index) => {
      waveform.select(index);
      return [...document.querySelectorAll("#why li b")].map((number) => +number.textContent);
    })"""
    steps = cli("simulate", plant, stored, "--moves", "; ".join(moves), "--json").json["steps"][1:]
    assert page.evaluate(read_each) == [each["rules"] for each in steps]
    page.locator("[data-name=step] td").nth(1).click()
    assert list(map(int, page.locator("#rules .fired td:first-child").all_inner_texts())) == steps[1]["rules"]
    assert page.locator("[data-name=move] sup").first.inner_text() == str(steps[0]["rules"][0])


def test_a_prime_is_pending_only_while_something_must_change(report, tmp_path):
    page = report(saved(tmp_path, "echo.plant", "inputs: x: 0..2\noutputs: y: 0..2\nguarantee: G y' >= x"))
    for x, y in ("00", "21", "21", "22", "02"):
        page.fill("[name=x]", x)
        page.select_option("[name=y]", y)
        step(page)
    assert page.evaluate(WAVE)["G (y' >= x)"] == ["met", "pending", "violated", "restored", "met"]
