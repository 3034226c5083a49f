"""Any name survives reading, saving and exporting."""

import itertools
import json

import pytest
from support import cli, saved, synthesize
from support.reading import FAULTS, fault

import bounded
from bounded.formats.loading import Reading, load_formula
from bounded.specs.digest import digest


def test_odd_names_survive_saving(tmp_path):
    names = ["formula", "größe", "a.b[0,1]", "x_-1", 'say "#hi"', "system", "back\\slash", "new\nline", "->", "G"]
    game = bounded.Game.from_function(
        'G "a b" & F Fault',
        names[0],
        lambda name: ("sys", ["a b", "Fault"], {name: names[names.index(name) - 1], "stay": name}),
    )
    game.save(tmp_path / "odd.game")
    again = bounded.load(tmp_path / "odd.game")
    assert (digest(again), again.actions, sorted(again.names)) == (digest(game), game.actions, sorted(names))


ODD_NAMES = [
    r"e\u0301",
    r"\u212b",
    r"\ud83d\ude00",
    r"\ud83d",
    r"a\u0009b",
    r"a\u00a0b",
    r"\u0000",
    r" a\u200b",
    r"a\\u0041",
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_signals_survive_every_export(name, tmp_path):
    path = saved(tmp_path, "odd.rltl", (FAULTS / "accent.rltl").read_text().replace(r"e\u0301", name))
    files = [tmp_path / f"m.{kind}" for kind in ("json", "hoa", "aag", "aig", "v", "c", "py", "dot", "html")]
    options = [word for file in files for word in ("-o", file)]
    assert cli("synth", path, "--jobs", 1, "--certificate", tmp_path / "proof.json", *options).code == 0
    for file in (*files[:4], tmp_path / "proof.json"):
        assert cli("check", path, file).code == 0, file
    bounded.load(path).save(tmp_path / "again.rltl")
    assert digest(bounded.load(tmp_path / "again.rltl")) == digest(bounded.load(path))


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_vertices_survive_every_export(name, tmp_path):
    text = (FAULTS / "emoji.game").read_text().replace(r"\ud83d\ude00", name)
    path = saved(tmp_path, "odd.game", f'{text.rstrip()}, "{name}": b\nb: system {{"{name}"}} -> b\n')
    files = [tmp_path / f"m.{kind}" for kind in ("json", "c", "py", "dot", "html")]
    assert cli("synth", path, "--jobs", 1, *(word for file in files for word in ("-o", file))).code == 0
    assert cli("check", path, files[0]).code == 0
    compile(files[2].read_text(), "m.py", "exec")


def test_spellings_of_a_letter_are_one_name():
    assert fault("emoji.game").names == ["😀"]
    spec = bounded.loads('inputs: "e\\u0301"\noutputs: g\nformula: G (g <-> é)')
    assert digest(spec) == digest(fault("accent.rltl"))
    assert load_formula('G (g <-> "e\\u0301")', "é", "g", Reading()).inputs == ("é",)
    strategy = json.loads(json.dumps(synthesize(spec).strategy).replace("e\\u0301", "é"))
    assert bounded.check(spec, strategy).holds
    game = bounded.loads('formula: G é\ninitial: é\n"e\\u0301": sys {"e\\u0301"} -> é, "e\\u0301"', initial="é")
    assert (game.successors(0), synthesize(game).value) == ([0], {"e\u0301": "1111"})
    for in_formula, in_label in itertools.product(("é", "e\u0301"), repeat=2):
        game = bounded.Game.from_function(f"G {in_formula}", 0, lambda _, name=in_label: ("system", [name], [0]))
        assert synthesize(game).value == {"0": "1111"}
