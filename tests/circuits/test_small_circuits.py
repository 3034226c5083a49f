"""Optimised circuits do what their machines do, and are small."""

import json
import time
from functools import partial
from random import Random

import pytest
from attrs import evolve
from support import EXAMPLES, ROOT, assert_refused, cli, saved, signal_case, synthesize
from support.generators import seeded
from support.oracles import violated

import bounded
from bounded.api import controllers
from bounded.api.controllers import Controllers
from bounded.api.small_circuits import Entrants
from bounded.api.subjects import machine_from
from bounded.base.errors import InternalError
from bounded.circuits.listing import listed
from bounded.circuits.logic import logic_of
from bounded.circuits.network import Network
from bounded.circuits.optimisation import core_of, wired
from bounded.circuits.rewiring import Budget, Tables, rewired
from bounded.circuits.shrinking import Shrinking
from bounded.circuits.strategies import circuits_of_strategy
from bounded.circuits.tables import tables_within
from bounded.codegen.gates import gates_of_core
from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from bounded.logic.printer import show
from bounded.machines.diagram import DiagramMachine
from bounded.product.product import SymbolicProduct, thresholds_of
from bounded.search.job import Job, Knowledge, Method
from bounded.specs.question import ask

STORED = ROOT / "tests/stored"


def roots_of(network, tables):
    rows = [0, tables.every, *(leaf ^ side for leaf in tables.leaves for side in (0, tables.every))]
    for gate in network.gates:
        value = tables.every
        for operand in gate:
            value &= rows[operand]
        rows += (value, value ^ tables.every)
    return [rows[root] & care for root, care in zip(network.roots, tables.cares)]


def test_rewiring_keeps_the_roots_where_they_are_cared_for():
    before = after = 0
    for seed in range(150):
        rng = seeded(f"rewiring/{seed}")
        first, gates = rng.randint(3, 8), []
        for variable in range(first, first + rng.randint(1, 40)):
            gates.append([2 * other + rng.randrange(2) for other in rng.sample(range(1, variable), 2)])
        network = Network(first, gates, [rng.randrange(2 * (first + len(gates))) for _ in range(5)])
        leaves = [rng.getrandbits(64) for _ in range(first - 1)]
        cares = [rng.getrandbits(64) | rng.getrandbits(64) for _ in network.roots]
        tables = Tables(0, 2**64 - 1, leaves, cares, int.bit_count, lambda _: 0.1)
        smaller = rewired(network, tables, Budget(rng.choice([300, 3_000, 30_000])), 5, rng)
        assert roots_of(smaller, tables) == roots_of(network, tables)
        before, after = before + network.tidied(rng).cost, after + smaller.cost
    assert after < 0.8 * before


def shift_register(length):
    spec = bounded.loads(f"logic: ltl\ninputs: r\nformula: G (r <-> X[{length}] g)")
    r, g = map(spec.manager.named, "rg")
    states = [0, *Random(1).sample(range(1, 1 << length), (1 << length) - 1)]
    emit = tuple(g if bits >> length - 1 else ~g for bits in states)
    update = tuple(
        tuple((guard, states.index((2 * bits + bit) % len(states))) for bit, guard in enumerate((~r, r)))
        for bits in states
    )
    return DiagramMachine(spec, "system", emit, update)


def test_the_codes_of_a_shift_register_are_found_again():
    assert Controllers(shift_register(3)).netlist.counts == {"latches": 3, "gates": 0}


@pytest.mark.parametrize("most_rows", [0, 1 << 16])
def test_diagrams_and_truth_tables_both_give_small_circuits(most_rows, monkeypatch, tmp_path):
    monkeypatch.setattr("bounded.circuits.encoding.tables_within", partial(tables_within, most_rows=most_rows))
    spec = bounded.loads("logic: ltl\ninputs: a, b, c, d\nformula: G (g <-> (a | c) & (b | d)) & G (X h <-> g & !a)")
    machine = synthesize(spec).machine
    assert Controllers(machine).netlist.counts == {"latches": 1, "gates": 4}
    machine.save(tmp_path / "small.aag")
    assert bounded.check(spec, tmp_path / "small.aag").holds


def test_a_wrong_gate_does_not_pass_the_proof():
    core = core_of(wired(synthesize(bounded.loads(signal_case("remember-a-pair"))).machine))
    gates = gates_of_core(core).netlist.gates
    assert gates
    for index, gate in enumerate(gates):
        damaged = [*gates[:index], [gate[0] ^ 1, *gate[1:]], *gates[index + 1 :]]
        with pytest.raises(InternalError, match="differs from the machine"):
            core.encoding.verify(evolve(gates_of_core(core).netlist, gates=damaged), core.encoding.sensed)


def test_past_its_deadline_there_is_still_a_circuit():
    machine = shift_register(3)
    core = core_of(wired(machine, deadline=time.monotonic() - 1))
    assert (core.encoding.codes, core.encoding.logic.states) == (tuple(range(8)), logic_of(machine).states)


def test_the_size_is_reported_as_it_is_written(tmp_path):
    question = "synth", EXAMPLES / "arbiter.rltl", "--jobs", 1, "--json"
    size = cli(*question, "-o", tmp_path / "a.aag").json["circuit"]
    _, _, _, latches, _, gates = (tmp_path / "a.aag").read_text().splitlines()[0].split()
    assert size == {"latches": int(latches), "gates": int(gates)}
    assert cli(*question, "-o", tmp_path / "a.hoa").json["circuit"] is None


ARBITER = (
    "logic: ltl\ninputs: a, b, c\nformula: G (a -> F f) & G (b -> F g) & G (c -> F h) & G !(f & g | f & h | g & h)"
)


def test_minimising_the_circuit_ignores_inputs(tmp_path):
    spec = bounded.loads(ARBITER)
    plain = synthesize(spec, engine="explicit").machine
    result = synthesize(spec, engine="explicit", minimize="circuit", certificate=True)
    assert sum(result.circuit.values()) == 3 < Controllers(plain).netlist.size
    assert bounded.check(spec, result.certificate).holds
    result.machine.save(path := tmp_path / "arbiter.aag")
    assert path.read_text().startswith("aag 6 3 2 3 1\n")
    assert not violated([(show(spec.objective.formula), "aag", str(path))])


@pytest.mark.parametrize(("name", "prefixes"), [("press.plant", "own"), ("arbiter.rltl", "all")])
def test_minimising_the_circuit_keeps_the_goal(name, prefixes, tmp_path):
    question = EXAMPLES / name, "--prefixes", prefixes, "--json"
    found = cli("synth", *question, "--jobs", 1, "--minimize", "circuit", "-o", tmp_path / "small.aag").json
    assert (found["stopped"], found["status"] == "minimal") == (None, found["states"] == found["lower_bound"])
    verdict = cli("check", *question, tmp_path / "small.aag").json
    assert (verdict["holds"], verdict["enforces"]) == (True, found["enforces"])


def test_a_large_plant_below_the_top_value_is_judged_symbolically():
    spec = bounded.loads((EXAMPLES / "press.plant").read_text() + "inputs: noise: 0..4095\n")
    assert not spec.is_surely_listable
    result = synthesize(spec, minimize="circuit")
    assert (result.enforces, result.circuit["latches"]) == ({"start": "transient"}, 0)
    assert bounded.check(spec, result.machine).holds


def test_a_game_has_no_circuit_to_minimise():
    assert_refused(cli("synth", EXAMPLES / "detour.game", "--minimize", "circuit"), "a game has no circuits")


def delays(count):
    formula = " & ".join(f"G (r{k} <-> X g{k})" for k in range(count))
    return f"logic: ltl\ninputs: {', '.join(f'r{k}' for k in range(count))}\nformula: {formula}"


def strategy_circuits(spec, player="system"):
    game = SymbolicGame(spec, player, Skeletons(), [spec.objective.top])
    list(game.solve(spec.objective.top))
    return list(circuits_of_strategy(game, spec.objective.top)) if game.standing[0] else []


REALIZABLE = [
    "G (a -> F f) & G (b -> F g) & G (c -> F h) & G !(f & g | f & h | g & h)",
    "G F a & G F b & G F c <-> G F g",
    "(F a | G b) & (F b | G c) <-> G F g",
    "G !(a & b) & G (a -> X !a) -> G (a -> X g) & G (b -> X !g) & G (c -> F g | F b)",
    "G F !c -> G (a -> F g) & G (c -> X (!g U h)) & G !(g & h)",
    "G (a -> F f) & G (b -> X !f | X X !f) & G (g <-> X !g)\nsemantics: moore",
]


def test_circuits_of_strategies_and_their_shrunk_forms_meet_the_formula(tmp_path):
    triples, gained = [], 0
    for text in REALIZABLE:
        spec = bounded.loads(f"logic: ltl\ninputs: a, b, c\nformula: {text}")
        for circuit in strategy_circuits(spec)[::3]:
            product = SymbolicProduct(spec, "system", thresholds_of(spec, "system", [1]), Skeletons())
            shrinking = Shrinking(product, circuit)
            for step in shrinking.steps(lambda: Budget(30_000)):
                step()
            gained += circuit.netlist.size - shrinking.circuit.netlist.size
            for each in (circuit, shrinking.circuit):
                (path := tmp_path / f"{len(triples)}.aag").write_bytes(Controllers(each).circuit(".aag", []))
                triples.append((show(spec.objective.formula), "aag", str(path)))
                assert bounded.check(spec, listed(each)).holds
    assert len(triples) >= 2 * len(REALIZABLE) and gained > 10
    assert not violated(triples)


def test_the_environment_gets_a_circuit_too():
    spec = bounded.loads("logic: ltl\ninputs: r\nformula: F (g <-> X r) | F G (r & g)")
    circuits = strategy_circuits(spec, "environment")
    assert circuits and all(bounded.check(spec, listed(circuit)).holds for circuit in circuits)


@pytest.mark.parametrize("measure", ["circuit", "states"])
def test_a_circuit_comes_out_where_no_machine_can_be_listed(measure, tmp_path, monkeypatch):
    monkeypatch.setattr("bounded.search.techniques.symbolic.forgetting.offer_machines", lambda *_: None)
    spec, files = saved(tmp_path, "wide.rltl", delays(20)), [tmp_path / f"c.{kind}" for kind in ("aig", "v", "json")]
    outcome = cli(
        "synth",
        spec,
        "--minimize",
        measure,
        "--engine",
        "symbolic",
        "--jobs",
        1,
        "--json",
        *(word for path in files for word in ("-o", path)),
    )
    found = outcome.json
    assert (outcome.code, found["status"], found["states"]) == (0, "found", 2**20)
    assert (found["circuit"], found["enforces"]) == ({"latches": 20, "gates": 0}, {"start": "1111"})
    assert found["strategy"] == json.loads(files[2].read_text())
    assert all(cli("check", spec, path).code == 0 for path in (files[0], files[2]))


def test_independent_parts_stay_side_by_side():
    spec = bounded.loads(delays(2) + " & G F h & G F !h")
    job = Job(spec, ask(spec), Method(minimize="circuit"))
    entrants = Entrants(job, Knowledge(machine=synthesize(spec, engine="explicit").machine), None)
    contest = entrants.contest
    contest._from_parts(entrants._by_parts)
    assert (contest.best.netlist.latches, contest.best.netlist.gates) == (3, ())
    assert bounded.check(spec, contest.best.machine).holds


def test_a_circuit_only_breaks_a_tie_between_machines(tmp_path):
    spec = saved(tmp_path, "arbiter.rltl", ARBITER)
    found = cli("synth", spec, "--jobs", 1, "--json", "-o", tmp_path / "a.aag").json
    assert (found["status"], found["states"], sum(found["circuit"].values())) == ("minimal", 3, 3)
    assert cli("check", spec, tmp_path / "a.aag", "--json").json["states"] == 3


@pytest.mark.parametrize(
    ("extension", "writer", "old", "new"),
    [
        (".aag", "write_aiger", b"\n2\n4\n", b"\n4\n2\n"),
        (".aag", "write_aiger", b"i0 ", b"i0 other_"),
        (".v", "write_verilog", " & ", " & ~"),
        (".v", "write_verilog", " + 2'd1", " + 2'd2"),
        (".v", "write_verilog", "state[0] <= ", "state[0] <= ~"),
    ],
)
def test_what_is_written_is_read_back(extension, writer, old, new, monkeypatch):
    machine = machine_from(bounded.load(STORED / "cutter.plant"), STORED / "cutter.aag")
    genuine = getattr(controllers, writer)
    monkeypatch.setattr(controllers, writer, lambda *given, **more: genuine(*given, **more).replace(old, new, 1))
    with pytest.raises(InternalError, match="as written"):
        Controllers(machine, as_gates=True).circuit(extension, [])


def test_a_wrong_netlist_is_not_written(monkeypatch):
    genuine = controllers.netlist_of
    monkeypatch.setattr(controllers, "netlist_of", lambda *given: evolve(made := genuine(*given), next=made.next[::-1]))
    with pytest.raises(InternalError, match="differs from the machine"):
        Controllers(shift_register(2)).circuit(".v", [])
