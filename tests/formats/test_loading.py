"""Which reader a text or a file gets, and that what is saved gets the right one."""

import pytest
from support import EXAMPLES, cli
from support.reading import FAULTS

import bounded
from bounded.specs.digest import digest


@pytest.mark.parametrize(
    ("source", "good", "bad"),
    [
        (EXAMPLES / "press.plant", ["c.PLANT", "c.txt"], ["c.game", "c.rltl", "c.tlsf", "c.slugsin"]),
        (EXAMPLES / "detour.game", ["c.game", "c"], ["c.plant", "c.pg"]),
        (EXAMPLES / "arbiter.rltl", ["c.rltl", "c.txt"], ["c.plant", "c.tlsf", "c.hoa"]),
        (FAULTS / "bits.structuredslugs", ["c.structuredslugs", "c.txt"], ["c.plant", "c.slugsin"]),
        (FAULTS / "names.slugsin", ["c.slugsin"], ["c.structuredslugs", "c.txt"]),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_what_is_saved_can_be_loaded(source, good, bad, tmp_path):
    spec = bounded.load(source)
    for name in bad:
        with pytest.raises(bounded.InputError, match=rf"another format; end the name in .*\{source.suffix}"):
            spec.save(tmp_path / name)
    assert not list(tmp_path.iterdir())
    for name in good:
        spec.save(tmp_path / name)
        assert digest(bounded.load(tmp_path / name)) == digest(spec)


def test_a_plant_that_looks_like_signals_needs_its_extension(tmp_path):
    with pytest.raises(bounded.InputError, match="another format"):
        bounded.loads("outputs: b\nguarantee: G b", format="plant").save(tmp_path / "c.txt")


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("guarantee: G b=1", bounded.Plant),
        ("inputs: r[2] /* a bus */\nguarantee: G b", bounded.Plant),
        ("guarantee: G b /* always */", bounded.Signals),
        ('inputs: "r=1"\nguarantee: G "r=1" # or r=0', bounded.Signals),
        ("formula: G b=1", bounded.Signals),
    ],
)
def test_the_content_decides(line, kind):
    assert type(bounded.loads(f"outputs: b\n{line}")) is kind


@pytest.mark.parametrize("options", [[], ["--timeout", 60], ["--json"]])
def test_an_error_of_the_model_comes_with_its_run(options):
    outcome = cli("synth", FAULTS / "overflow.plant", *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.splitlines()[1:] == [
        "a shortest run to it, by what changes:",
        "step 0: level = 0, pump = true",
        "step 1: level = 1",
        "step 2: level = 2",
    ]
