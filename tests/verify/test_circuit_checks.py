"""A circuit is judged by its latches just as by its listed states."""

import json

import pytest
from support import EXAMPLES, ROOT, assert_refused, cli, saved, synthesize
from support.generators import seeded

import bounded
from bounded.api.subjects import read_subject
from bounded.base.settings import SETTINGS
from bounded.circuits.listing import listed
from bounded.machines.circuit import CircuitMachine
from bounded.machines.netlist import Builder

STORED = ROOT / "tests/stored"
SPECS = {
    "ltl": "logic: ltl\ninputs: r, s\nformula: G F s -> G (r -> F g) & G (g -> X !g | s)",
    "rltl": "inputs: r, s\nformula: G (r -> g) & G (s -> X !g)",
    "moore": "inputs: r, s\nsemantics: moore\nformula: G F r -> G F (g & s) | F G !g",
    "spoiling": "logic: ltl\ninputs: r, s\nassume: G F (r & g)\nassume: G (g -> X s)\nguarantee: G F !g",
    "tolerant": "logic: tolerant\ninputs: r, s\nassume: G !(r & s)\nguarantee: G (r -> X g) & G (s -> X !g)",
}


@pytest.fixture
def unlisted(monkeypatch):
    monkeypatch.setattr("bounded.api.checking.listed_if_small", lambda *_: None)
    monkeypatch.setattr(SETTINGS, "listable_latches", -1)


def random_circuit(spec, rng):
    builder = Builder(2, 2)
    literals = [0, *builder.inputs, *builder.latches]
    for _ in range(4):
        literals.append(builder.both(*(rng.choice(literals[1:]) ^ rng.randrange(2) for _ in "ab")))
    *later, output = (rng.choice(literals) ^ rng.randrange(2) for _ in range(3))
    ports = (tuple(spec.variables_of(side)) for side in ("environment", "system"))
    return CircuitMachine(spec, "system", builder.finish(later, [output]), *ports)


def findings(verdict):
    return verdict.holds, verdict.enforces, verdict.margin, verdict.nominal, verdict.spoils, verdict.robust_value


@pytest.mark.usefixtures("unlisted")
@pytest.mark.parametrize("name", SPECS)
def test_latches_and_listed_states_agree(name):
    spec, answers = bounded.loads(SPECS[name]), set()
    for seed in range(4):
        circuit = random_circuit(spec, seeded(f"latches/{name}/{seed}"))
        asked = {} if seed % 2 else {"goal": "adaptive", "prefixes": "all"}
        verdict, expected = (bounded.check(spec, each, **asked) for each in (circuit, listed(circuit)))
        assert findings(verdict) == findings(expected)
        assert verdict.enforces is None or verdict.states == expected.states
        answers.add(str(findings(verdict)))
    assert len(answers) > 1


@pytest.mark.usefixtures("unlisted")
@pytest.mark.parametrize(
    ("path", "prefixes"),
    [
        (STORED / "cutter.plant", "own"),
        (STORED / "follower.structuredslugs", "all"),
        (EXAMPLES / "arbiter.rltl", "all"),
    ],
)
def test_our_own_circuits_hold_by_their_latches(path, prefixes, tmp_path):
    spec = bounded.load(path)
    result = synthesize(spec, prefixes=prefixes, engine="explicit")
    result.machine.save(tmp_path / "ours.aig")
    verdict = bounded.check(spec, tmp_path / "ours.aig", prefixes=prefixes)
    assert (verdict.holds, verdict.enforces, verdict.spoils) == (True, result.enforces, result.spoils)
    assert verdict.margin == bounded.check(spec, result.machine, prefixes=prefixes).margin


def delays(count, faulty=None):
    """Each output repeats its input a step late. The faulty one does so only while its neighbour was set."""
    lines = [f"aag {2 * count + 1} {count} {count} {count} 1", *(str(2 * k + 2) for k in range(count))]
    lines += (f"{2 * (count + k + 1)} {4 * count + 2 if k == faulty else 2 * k + 2}" for k in range(count))
    lines += (str(2 * (count + k + 1)) for k in range(count))
    lines.append(f"{4 * count + 2} {2 * (faulty or 1) + 2} {2 * (faulty or 1)}")
    return "\n".join([*lines, *(f"i{k} r{k}\no{k} g{k}" for k in range(count))])


def test_sixty_latches_are_not_listed(tmp_path):
    names = range(60)
    formula = " & ".join(f"G (r{k} <-> X g{k})" for k in names)
    spec = "-f", formula, "--ins", ",".join(f"r{k}" for k in names)
    verdict = cli("check", *spec, saved(tmp_path, "right.aag", delays(60)), "--json").json
    assert (verdict["holds"], verdict["states"], verdict["enforces"]) == (True, 2**60, {"start": "1111"})
    verdict = cli("check", *spec, saved(tmp_path, "wrong.aag", delays(60, faulty=57)), "--json").json
    play = verdict["counterexample"]
    word = "; ".join([*play["stem"], "cycle{" + "; ".join(play["cycle"]) + "}"])
    assert verdict["holds"] is False
    assert cli("eval", "G (r57 <-> X g57)", "--word", word, "--json").json["value"] != "1111"


@pytest.mark.usefixtures("unlisted")
def test_a_move_against_the_physics_fails(tmp_path):
    spec = saved(tmp_path, "p.plant", "inputs: r\noutputs: g\nsystem: g -> r\nguarantee: G F (g | !r)")
    circuit = saved(tmp_path, "late.aag", "aag 2 1 1 1 0\n2\n4 2\n4\ni0 r\no0 g\n")
    assert "the plant forbids" in bounded.check(bounded.load(spec), circuit).reason


@pytest.mark.usefixtures("unlisted")
def test_an_output_may_not_read_what_is_applied(tmp_path):
    circuit = saved(tmp_path, "loop.aag", "aag 1 1 0 1 0\n2\n3\ni0 g_applied\no0 g\n")
    assert "applied outputs" in bounded.check(bounded.loads("logic: ltl\ninputs: r\nformula: G g"), circuit).reason


@pytest.mark.usefixtures("unlisted")
def test_a_latch_may_start_at_one(tmp_path):
    spec = bounded.loads("logic: ltl\ninputs: r\nformula: g & G (r <-> X g)")
    for start in (0, 1):
        circuit = saved(tmp_path, "c.aag", f"aag 2 1 1 1 0\n2\n4 2 {start}\n4\ni0 r\no0 g\n")
        assert bounded.check(spec, circuit).holds == bool(start)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"gates": [[2, 99]]}, "an operand must be"),
        ({"gates": [2]}, "a gate must be"),
        ({"latches": None}, "'circuit' must be"),
        ({"outputs": {"r": 0}}, "no such output"),
        ({"latches": [True]}, "a literal must be"),
    ],
)
def test_a_damaged_circuit_in_json_is_refused(damage, message, tmp_path):
    spec, data = STORED / "delay.rltl", json.loads((STORED / "delay.circuit.json").read_text())
    assert bounded.check(bounded.load(spec), data).holds
    assert read_subject(bounded.load(spec), STORED / "delay.circuit.json").tables_as_json() == {
        "circuit": data["circuit"]
    }
    data["circuit"] |= damage
    assert_refused(cli("check", spec, saved(tmp_path, "damaged.json", json.dumps(data))), message)
