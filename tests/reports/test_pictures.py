"""Pictures and pages, and names that must stay text wherever they go."""

import csv
import runpy
import xml.etree.ElementTree as ET

import pytest
from support import EXAMPLES, assert_refused, cli, game, output_of, program, saved, synthesize

import bounded

NAMES = [
    'say "hi"',
    "</script><script>document.title='owned'</script>",
    "*/ int x; /*",
    "=1+1",
    "while",
    "end\\",
    "&lt;\\N??/",
    "\x1b[31mred\n",
]


@pytest.fixture
def hostile(tmp_path):
    def expand(name):
        after = NAMES[NAMES.index(name) - 1]
        return "system", [name], {name: after, "x": NAMES[NAMES.index(after) - 1]}

    bounded.Game.from_function('G "=1+1" & G F "*/ int x; /*"', NAMES[0], expand).save(
        path := tmp_path / "=cmd <b>.game"
    )
    return path


def texts_in(path):
    return [element.text for element in ET.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_names_stay_text_in_pages(opened, hostile, tmp_path):
    program("dot")
    cli("synth", hostile, "-o", tmp_path / "report.html")
    page = opened(tmp_path / "report.html")
    for _ in range(4):
        page.click("button.overrides")
    assert (page.title(), page.locator("script").count(), NAMES[1] in page.inner_text("body")) == (
        hostile.name,
        2,
        True,
    )
    cli("compare", hostile, "--goals", "classical/own", "-o", tmp_path / "table.html")
    page = opened(tmp_path / "table.html")
    assert (page.locator("b").count(), hostile.name in page.inner_text("table")) == (0, True)


def test_names_stay_text_elsewhere(hostile, tmp_path, monkeypatch):
    program("dot")
    monkeypatch.chdir(tmp_path)
    outcome = cli("synth", hostile, *(word for kind in ("svg", "c", "py") for word in ("-o", f"out.{kind}")))
    assert (outcome.code, "\x1b" in outcome.out + outcome.err) == (0, False)
    assert set(NAMES[:-1]) <= set(texts_in("out.svg"))
    assert sorted(runpy.run_path("out.py")["VERTICES"]) == sorted(NAMES)
    main = '#include <stdio.h>\n#include "out.h"\n'
    main += 'int main(void) { for (int i = 0; i < OUT_VERTICES; i++) printf("%s|", out_vertices_names[i]); }'
    output_of(
        program("cc"), "-std=c99", "-Wall", "-Werror", "out.c", saved(tmp_path, "main.c", main + "\n"), "-o", "names"
    )
    assert sorted(output_of(tmp_path / "names").split("|")[:-1]) == sorted(NAMES)
    table = cli("compare", hostile.name, "--goals", "classical/own", "--csv", "-o", "chart.svg").out
    assert next(csv.DictReader(table.splitlines()))["spec"] == "'" + hostile.name
    assert hostile.name in texts_in("chart.svg")


def test_the_dilemma_is_drawn(tmp_path):
    assert cli("synth", EXAMPLES / "starvation.game", "--goal", "strong", "-o", tmp_path / "none.dot").code == 1
    assert "waiting for ever in the loop 1 -> 0" in (tmp_path / "none.dot").read_text()
    assert_refused(cli("draw", EXAMPLES / "detour.game", "--view", "dilemma", "-o", tmp_path / "x.dot"), "no dilemma")


def test_a_large_game_is_cut_down(tmp_path):
    assert cli("draw", saved(tmp_path, "tank-50"), "--around", "s_40_mild_dry", "-o", tmp_path / "part.dot").code == 0
    text = (tmp_path / "part.dot").read_text()
    assert ("s_40_mild_dry" in text, "s_10_mild_dry" in text, "25 of 404 vertices" in text) == (True, False, True)


def test_without_graphviz(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert_refused(cli("draw", EXAMPLES / "detour.game", "-o", tmp_path / "x.svg"), "apt install graphviz")
    for command in ("draw", "synth"):
        outcome = cli(command, EXAMPLES / "detour.game", "-o", tmp_path / "x.html")
        assert (outcome.code, "x.html, without its pictures: those need Graphviz" in outcome.out) == (0, True)
    assert game("detour")._repr_svg_() is None


def test_notebook_pictures():
    program("dot")
    assert all("<svg" in subject._repr_svg_() for subject in (game("detour"), synthesize(game("tour-3"))))
