"""`compare` over parameters, its table of goals and its chart, and `bounded.compare`."""

import csv
import re
import xml.etree.ElementTree as ET

import pytest
from support import EXAMPLES, assert_refused, cli, saved

import bounded
from bounded.api.sweeps import sweep_of
from bounded.reports import comparison

# It takes K states to give the pulse every K steps.
PULSE = """const: K := 2, LATE := 0
logic: ltl
outputs: pulse
guarantee: X[LATE] (pulse & G (pulse -> X[K] pulse & G[1:K - 1] !pulse))
"""
DETOUR = EXAMPLES / "detour.game"


def row(spec="x", goal="strong", prefixes="all", **fields):
    return bounded.Row(spec, None, goal, prefixes, logic="rltl", seconds=9.0, **{"cpu_seconds": 1.0, **fields})


def sized(states, **fields):
    return row(status="minimal", states=states, lower_bound=states, **fields)


@pytest.fixture
def pulse(tmp_path):
    return saved(tmp_path, "pulse.plant", PULSE)


def test_each_combination_gets_rows_and_a_file_without_the_constant_runs_once(pulse, tmp_path):
    sweep = ("--param", "K=2..3", "--param", "LATE=0,1", "--certificates", tmp_path / "proofs")
    outcome = cli("compare", pulse, DETOUR, *sweep, "--goals", "classical/own", "-j", 1, "--csv")
    rows = list(csv.DictReader(outcome.out.splitlines()))
    combinations = [f'{{"K": {k}, "LATE": {late}}}' for k in (2, 3) for late in (0, 1)]
    assert [(each["params"], each["states"]) for each in rows] == list(zip([*combinations, "{}"], "22331"))
    assert all(float(each["cpu_seconds"]) >= 0 and int(each["automata_states"]) > 0 for each in rows)
    assert (outcome.code, outcome.err, rows[-1]["game_nodes"].isdigit()) == (0, "", True)
    assert cli("check", pulse, "--param", "K=3", tmp_path / "proofs/pulse.K=3.LATE=0.classical.own.json").code == 0


def test_the_library_gives_the_rows_of_the_command(pulse, tmp_path):
    def timeless(rows):
        return [{key: value for key, value in each.items() if "seconds" not in key} for each in rows]

    heard = []
    rows = bounded.compare(
        pulse, params={"K": range(2, 4)}, goals=["default"], jobs=1, output=tmp_path / "t.tex", progress=heard.append
    )
    printed = cli("compare", pulse, "--param", "K=2,3", "--goals", "default", "-j", 1, "--json").json["rows"]
    assert timeless(rows) == timeless(printed) == timeless(heard)
    assert [(each.params, each["states"]) for each in rows] == [({"K": 2}, 2), ({"K": 3}, 3)]
    assert "& K &" in (tmp_path / "t.tex").read_text()


def test_the_library_takes_loaded_specifications(pulse):
    specs = {"plant": bounded.load(pulse), "game": bounded.load(DETOUR)}
    rows = bounded.compare(specs, params={"K": 3}, goals="classical/own", jobs=1)
    assert [(each.spec, each.params.get("K"), each.states) for each in rows] == [("plant", 3, 3), ("game", None, 1)]


def test_a_parameter_that_no_file_has():
    asked = ("compare", DETOUR, "--goals", "classical/own", "--json", "--param")
    outcome = cli(*asked, "K=1..3")
    assert (outcome.code, len(outcome.json["rows"]), outcome.err) == (0, 1, "warning: no file has the parameter 'K'\n")
    assert cli(*asked, "K=1").code == 2


def test_the_notation():
    assert sweep_of(["K = -1..1, 8,0", "RING=false,true"], "--param", {}) == {"K": [-1, 0, 1, 8], "RING": [0, 1]}


@pytest.mark.parametrize(
    ("command", "settings", "cause"),
    [
        ("compare", ["K=2..3", "K=4"], "'K' is set twice"),
        ("compare", ["K=6..2"], "is empty"),
        ("compare", ["K=2.."], "NAME=VALUE"),
        ("compare", ["K=1..999999999999"], "10,000 combinations"),
        ("compare", ["K=2..200", "LATE=0..200"], "10,000 combinations"),
        ("synth", ["K=2..3"], "only the --param of compare"),
    ],
)
def test_mistakes(command, settings, cause, pulse):
    assert_refused(cli(command, pulse, *(f"--param={each}" for each in settings)), cause)


@pytest.mark.parametrize("options", [{"params": {"K": []}}, {"params": {"K": 1.5}}, {"table": "wide"}, {"jobs": 0}])
def test_mistakes_in_the_library(options, pulse):
    with pytest.raises(bounded.InputError):
        bounded.compare([pulse], **options)


def test_the_table_of_goals_counts_each_kind_of_none_apart():
    reasons = ["value", "conflict", "starvation", "value"]
    rows = [row(f"s{n}", status="none", obstruction=reason) for n, reason in enumerate(reasons)]
    rows += [sized(2, spec="s4", goal="adaptive"), sized(3, spec="s4")]
    lines = [re.split(r"\s{2,}", line) for line in comparison.as_text(rows, "goals")]
    assert lines[0][1:] == ["adaptive", "strong"]
    assert [line[-3:-1] for line in lines if line[0] in ("s0", "s4")] == [["-", "none (value)"], ["2", "3"]]
    counts = {line[0]: line[-1] for line in lines[-4:]}
    assert counts == {"exists": "1", "none (conflict)": "1", "none (starvation)": "1", "none (value)": "2"}


def test_names_stay_text_in_latex_and_in_the_chart():
    name, parameter = r"<b>\input{x} 50%_& --", "N_1<"
    rows = [sized(value, spec=name, params={parameter: value}) for value in (1, 2)]
    latex = comparison.as_latex(rows, "goals")
    assert r"\textless{}b\textgreater{}\textbackslash{}input\{x\} 50\%\_\& -{}- & 2 &" in latex
    assert r"& N\_1\textless{} &" in latex
    assert {name, parameter} <= set(ET.fromstring(comparison.as_svg(rows)).itertext())


def test_the_chart_plots_size_and_time_against_the_parameter():
    rows = [
        sized(2, params={"K": 1}),
        row(params={"K": 2}, status="found", lower_bound=2, states=5, cpu_seconds=None),
        row(params={"K": 3}, status="none", obstruction="starvation"),
    ]
    root = ET.fromstring(comparison.as_svg(rows))

    def of(kind):
        return [each for each in root if each.get("class") == kind]

    places, heights = {each.text: each.get("x") for each in of("value")}, {}
    for each in of("level"):
        heights.setdefault(each.text, float(each.get("y")) - 4)
    marks = [(each.get("x"), float(each.get("y")), each.get("fill") == "white") for each in of("size")]
    assert marks == [(places["1"], heights["2"], False), (places["2"], heights["5"], True)]
    assert [each.get("x") for each in of("without")] == [places["3"]]
    assert [each.get("fill") == "white" for each in of("time")] == [False, True, False]
    assert "strong: adaptive, and leaves" in " ".join(root.itertext())
