"""`compare --logics`: its rows are those of separate runs, whatever was shared between them."""

import csv
import xml.etree.ElementTree as ET

import pytest
from support import EXAMPLES, ROOT, assert_refused, cli, saved, synthesize

import bounded
from bounded.api.rows import Row
from bounded.reports.comparison import as_svg
from bounded.search.sharing import Answer, lower_bound_from
from bounded.specs.question import ask

ALL = ("--logics", "tolerant,ltl,rltl", "--jobs", 1)
# Robustly the guarantee is traded, which takes one state. The plain reading takes two.
TRADED = "inputs: r\nassume: G !r\nguarantee: G F g & G (g -> X !g) & G !r\n"


def test_rows_are_those_of_separate_runs(tmp_path):
    paths = [EXAMPLES / "spares.game", EXAMPLES / "press.plant", saved(tmp_path, "traded.rltl", TRADED)]
    outputs = [word for kind in ("csv", "tex", "html") for word in ("-o", tmp_path / f"table.{kind}")]
    outcome = cli("compare", *paths, *ALL, "--goals", "default", *outputs)
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert [row["goal"] for row in rows] == ["classical", "adaptive", "dependable"] * 3
    for row in rows:
        alone = synthesize(bounded.load(row["spec"], logic=row["logic"]))
        assert (row["status"], int(row["states"])) == (alone.status, alone.states)
    spares = next(line for line in outcome.out.splitlines() if "spares" in line)
    assert spares.split()[1:] == ["1", "1", "0001", "yes", "1", "nominal", "2"]
    assert r"& 1 & 1 & 0001 & yes & 1 & nominal & 2 \\" in (tmp_path / "table.tex").read_text()
    assert "The logics side by side" in (tmp_path / "table.html").read_text()


def test_bounds_carry_over_from_plain_ltl_to_tolerance_only():
    specs = {logic: bounded.loads(TRADED, logic=logic) for logic in ("ltl", "rltl", "tolerant")}
    carried = {
        (weak, strong): lower_bound_from([Answer(weak, ask(specs[weak]), 7)], strong, ask(specs[strong]))
        for weak in specs
        for strong in specs
        if weak != strong
    }
    assert [pair for pair, bound in carried.items() if bound == 7] == [("ltl", "tolerant")]
    environment = ask(specs["tolerant"], player="environment")
    assert lower_bound_from([Answer("ltl", ask(specs["ltl"], player="environment"), 7)], "tolerant", environment) == 1


def test_each_logic_has_its_certificates(tmp_path):
    spec = EXAMPLES / "idle.game"
    outcome = cli("compare", spec, *ALL, "--goals", "classical/own,resilient/own", "--certificates", tmp_path, "--json")
    assert (outcome.code, len(outcome.json["rows"])) == (0, 4)
    for row in outcome.json["rows"]:
        proof = tmp_path / f"idle.{row['logic']}.{row['goal']}.own.json"
        assert cli("check", spec, proof, "--logic", row["logic"]).code == 0


def test_a_logic_that_cannot_read_a_file_leaves_the_others(tmp_path):
    game = ROOT / "tests/faults/controller_is_1.pg"
    outcome = cli("compare", game, "--logics", "ltl,rltl", "--goals", "default", "--json", "-o", tmp_path / "c.svg")
    rows = [(row["logic"], row["status"]) for row in outcome.json["rows"]]
    assert (outcome.code, rows) == (2, [("ltl", "minimal"), ("rltl", "error")])
    assert "this game has no formula" in " ".join(" ".join(ET.parse(tmp_path / "c.svg").getroot().itertext()).split())


def test_a_cut_applies_to_the_logic_that_has_the_value():
    asked = ("-f", "G r -> G g", "--ins=r", "--logics", "ltl,tolerant", "--goals", "adaptive/own", "--json")
    rows = cli("compare", *asked, "--up-to", "transient").json["rows"]
    assert [row["value"]["start"] for row in rows] == ["1111", "transient"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--logics", "ltl,robust"), "unknown logic 'robust'"),
        (("--logics", "ltl", "--logic", "rltl"), "either --logic"),
        (("--logics", "ltl,rltl", "--up-to", "nominal"), "unknown value 'nominal'"),
        (("--goals", "default,strong"), "stands alone"),
    ],
)
def test_mistakes(options, cause):
    assert_refused(cli("compare", EXAMPLES / "idle.game", *options), cause)


def test_the_chart_draws_only_what_is_proved_as_solid():
    def marks(**row):
        root = ET.fromstring(as_svg([Row("x", goal="adaptive", **row).to_json()]))
        ticks = {each.text: float(each.get("x")[:-1]) for each in root if each.get("class") == "tick"}
        bars = (each for each in root if each.get("class") in ("proved", "unproved"))
        return ticks, {bar.get("class"): float(bar.get("x")[:-1]) + float(bar.get("width")[:-1]) for bar in bars}

    ticks, ends = marks(status="found", lower_bound=2, states=10)
    assert ends == pytest.approx({"proved": ticks["2"], "unproved": ticks["10"]}, abs=0.02)
    ticks, ends = marks(status="minimal", lower_bound=5, states=5)
    assert ends == pytest.approx({"proved": ticks["5"]}, abs=0.02)


def test_a_defect_with_one_file_gets_a_row_and_leaves_the_others(monkeypatch):
    monkeypatch.setattr("bounded.api.rows.result_of", lambda *_: 1 / 0)
    outcome = cli("compare", EXAMPLES / "idle.game", EXAMPLES / "detour.game", "--goals", "default", "-j", 1, "--json")
    assert (outcome.code, ["ZeroDivision" in row["error"] for row in outcome.json["rows"]]) == (2, [True, True])
