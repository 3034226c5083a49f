"""Whatever a parser is given, the outcome is a result or an input error."""

import pytest
from support import ROOT, generators

import bounded
from bounded.base.files import tidy
from bounded.formats.loading import Reading, load_bytes
from bounded.formats.native.reader import read_native
from bounded.logic.parser import parse_formula
from bounded.logic.words import parse_word

STORED = ROOT / "tests/stored"


def outcomes(seed, data, read, count=400):
    rng, refused = generators.seeded(seed), 0
    for _ in range(count):
        damaged = generators.damaged(rng, data)
        try:
            read(damaged)
        except bounded.InputError:
            refused += 1
        except Exception:
            print(damaged)
            raise
    return refused


@pytest.mark.parametrize("name", ["hall.game", "blocked.rltl", "arbiter.tlsf", "grant.ehoa", "small.pg"])
def test_specifications(name):
    assert outcomes(name, (STORED / name).read_bytes(), lambda data: load_bytes(data, name, Reading()), 800) > 100


def test_formulas_and_words():
    assert (
        outcomes(0, b'G (a -> F "b c") & !(r[0] U X b) <-> true', lambda data: parse_formula(data.decode("latin-1")))
        > 100
    )
    assert outcomes(0, b"{p}; {}; cycle{{p, q}; {q}}", lambda data: parse_word(data.decode("latin-1"))) > 100


@pytest.mark.parametrize("name", ["hall.json", "blocked.json", "blocked.hoa", "blocked.aag", "blocked.aig"])
def test_machines(name, tmp_path):
    spec = bounded.load(STORED / ("hall.game" if name.startswith("hall") else "blocked.rltl"))

    def check(data):
        (tmp_path / name).write_bytes(data)
        bounded.check(spec, tmp_path / name)

    data = (STORED / name).read_bytes()
    assert outcomes(name, data.partition(b"\nc\n")[0], check, 250) > 50


def test_the_compiled_reader_agrees_with_the_plain_one():
    rng = generators.seeded(0)

    def read(text, threshold):
        try:
            game = read_native(tidy(text), "<text>", lines_worth_scanning=threshold)
        except bounded.InputError as error:
            return str(error)
        return (
            game.names,
            game.labels,
            *(array.tolist() for array in (game.offsets, game.targets, game.letter, game.of_system)),
        )

    for _ in range(300):
        data = generators.game(rng, 6).encode()
        text = (generators.damaged(rng, data) if rng.random() < 0.7 else data).decode("latin-1")
        assert read(text, 0) == read(text, 1000), text
