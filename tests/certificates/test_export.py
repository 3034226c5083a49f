"""A referee runs the commands of an export's README.txt. They confirm a true claim, and fail on a damaged one."""

import copy
import json
import re

import pytest
from support import EXAMPLES, ROOT, cases, cli, game, generators, saved, synthesize
from support.oracles import spot_python
from support.referee import commands_in, exported, failures, script_failures, shell

import bounded
from bounded.formats.json.strategy import strategy_from_json

DELAY = "inputs: r\noutputs: g\nformula: G (r <-> X g)\n"
# The first request is a bad move, after which the machine can answer for ever.
WAITING = "inputs: r\noutputs: g\nformula: G F g & F r & (!g W r)\n"
# The second knock wears it out for good.
WORN = """state: wear: 0..2 := 0
inputs: knock
outputs: work, mend
system: !(work & mend)
next: wear := if knock & wear < 2 then wear + 1 else wear
assume: G (!knock | !knock')
assume: G !knock
guarantee: G F (work & wear < 2)
"""


def certified(spec, **options):
    return synthesize(spec, certificate=True, **options).certificate


def forged(certificate, **claim):
    return {**copy.deepcopy(certificate), "claim": {**certificate["claim"], **claim}}


def edit(path, old, new):
    text = path.read_text()
    assert re.search(old, text)
    path.write_text(re.sub(old, new, text, count=1))


def test_the_readme_runs_as_it_says_and_confirms_a_none(tmp_path):
    spec = EXAMPLES / "starvation.game"
    assert cli("synth", spec, "--goal", "strong", "--export", tmp_path).code == 1
    readme = (tmp_path / "README.txt").read_text()
    assert readme.startswith("Claim: no strongly adaptive strategy for the system (prefixes: all) exists (starvation).")
    done = shell(re.search(r"(?m)^    (sed .*)", readme)[1], tmp_path)
    assert (done.returncode, "claim.pg: player 1 wins from the start" in done.stdout) == (0, True), done.stderr
    # Neither our script nor our reader is needed for the claim.
    script = "game = spot.automaton(given); spot.solve_game(game); print(spot.get_state_winner(game, 0))"
    assert spot_python(script, f'"{tmp_path}/claim.pg"') == "True\n"
    assert bounded.analyze(bounded.load(tmp_path / "claim.pg"), values_only=True).value == {"0": "0000"}


def test_each_goal_and_obstruction_is_confirmed(tmp_path):
    asked = [
        (game(name), {"goal": goal, "prefixes": prefixes})
        for name, goal, prefixes in [
            ("conflict", "strong", "all"),
            ("conflict", "strong", "own"),
            ("sacrifice", "strong-at-start", "own"),
            ("drone-1", "strong", "all"),
            ("spares", "resilient", "all"),
            ("idle", "classical", "own"),
        ]
    ]
    asked += [(game("detour"), {"at_least": "1111"}), (game("detour"), {"player": "environment"})]
    asked += [(bounded.loads(case["game"]), {}) for case in cases("dependable")[::4]]
    asked.append((bounded.load(ROOT / "tests/stored/bilge.plant"), {}))
    certificates = [certified(spec, **options) for spec, options in asked]
    assert {each["claim"]["obstruction"] for each in certificates} >= {None, "conflict", "value", "spoiling"}
    folders = [exported(spec, each, tmp_path / str(n)) for n, ((spec, _), each) in enumerate(zip(asked, certificates))]
    assert script_failures(folders) == []
    names = {re.sub(r"-\d+-", "-", path.stem) for folder in folders for path in folder.glob("*.pg")}
    assert names >= {"obliging", "obliging-value-nominal", "obliging-margin", "prospects", "margins-raised"}


@pytest.mark.parametrize(
    ("name", "prefixes", "claimed"),
    [("detour", "all", "starvation"), ("detour", "own", "conflict"), ("conflict", "own", "starvation")],
)
def test_a_false_none_is_not_confirmed(name, prefixes, claimed, tmp_path):
    spec = game(name)
    true = certified(spec, goal="strong", prefixes=prefixes)
    exported(spec, forged(true, status="none", obstruction=claimed, states=None, lower_bound=None), tmp_path)
    refuted = {command.split()[2] for _, command in script_failures([tmp_path])}
    assert refuted == {"0000,0001,0011,0111,1111", "claim.pg" if name == "detour" else "conflicts-forgiven.pg"}


def test_a_false_spoiling_is_not_confirmed(tmp_path):
    spec = game("spares")
    exported(
        spec, forged(certified(spec), status="none", obstruction="spoiling", states=None, lower_bound=None), tmp_path
    )
    assert [command for _, command in script_failures([tmp_path])] == ["python3 solve.py claim.pg 1"]


def test_the_game_of_a_machine_is_won_just_if_it_meets_the_goal(tmp_path):
    rng, wrong, folders = generators.seeded("export"), set(), []
    games = [(game(name), goal) for name in ("detour", "link-3") for goal in ("adaptive", "strong", "strong-at-start")]
    games += [(game("spares"), "resilient"), *((bounded.loads(each["game"]), None) for each in cases("dependable")[:9])]
    for spec, goal in games:
        true = certified(spec, goal=goal)
        for _ in range(3 * bool(true["strategy"])):
            certificate = forged(true, status="found", lower_bound=1)
            moves = rng.choice(certificate["strategy"]["move"])
            if moves and (vertex := rng.choice(sorted(moves))):
                moves[vertex] = spec.names[rng.choice(spec.successors(spec.vertex(vertex)))]
            folders.append(exported(spec, certificate, tmp_path / str(len(folders))))
            edit(folders[-1] / "README.txt", r"(?s)(\$ python3 solve.py claim.pg 0\n).*", r"\1")
            if not bounded.check(spec, certificate["strategy"], goal=goal).holds:
                wrong.add(folders[-1])
    assert {folder for folder, _ in script_failures(folders)} == wrong
    assert 0 < len(wrong) < len(folders)


@pytest.mark.parametrize(
    ("name", "old", "new", "noticed_by"),
    [
        ("threshold-0111.hoa", r"\{1\}", "{0}", "--intersect=threshold-0111"),
        ("threshold-0011.ltl", "G F", "F", "--included-in=threshold-0011"),
        ("threshold-0011.pg", r"\[0\] n1 ", "[1] n1 ", "solve.py threshold-0011"),
        ("threshold-1111.pg", "summary=0011-0111", "summary=0011", "summaries.py"),
        ("arena.json", r'\["p"\]', "[]", "product.py arena.json threshold-0111"),
    ],
)
def test_a_damaged_file_is_noticed(name, old, new, noticed_by, tmp_path):
    exported(spec := game("detour"), certified(spec, goal="strong"), tmp_path)
    assert failures(tmp_path, noticed_by) == []
    edit(tmp_path / name, old, new)
    assert failures(tmp_path, noticed_by)


def test_a_machine_over_signals_with_its_lower_bound(tmp_path):
    exported(spec := bounded.loads(DELAY), certificate := certified(spec), tmp_path)
    assert failures(tmp_path) == []
    assert all(any(tool in each for each in commands_in(tmp_path)) for tool in ("ltlsynt", "pdr", "clauses.cnf"))
    del certificate["refutation"]["families"][1:]
    certificate["strategy"] = synthesize(bounded.loads(DELAY.replace("X g", "X !g"))).strategy
    refuted = " ".join(failures(exported(spec, certificate, tmp_path)))
    assert all(name in refuted for name in ("claim.pg", "closed-loop.aig", "clauses.cnf"))


@pytest.mark.parametrize("semantics", ["mealy", "moore"])
def test_circuits_show_that_a_machine_adapts(semantics, tmp_path):
    spec = bounded.loads(WAITING, semantics=semantics)
    certificate = certified(spec, engine="symbolic", prefixes="all")
    assert failures(exported(spec, certificate, tmp_path, may_list=False)) == []
    assert "NOT COVERED" not in (tmp_path / "README.txt").read_text()
    idle = synthesize(bounded.loads("inputs: r\noutputs: g\nformula: G !g", semantics=semantics)).strategy
    exported(spec, {**certificate, "strategy": idle}, tmp_path, may_list=False)
    assert (failures(tmp_path, "closed-loop.aig"), bool(failures(tmp_path, "adapts-"))) == ([], True)


def test_circuits_show_a_plants_margin_and_say_what_they_leave_out(tmp_path):
    spec = bounded.loads(WORN)
    certificate = certified(spec, engine="symbolic")
    assert certificate["claim"]["margin"] == {"start": 1}
    assert failures(exported(spec, certificate, tmp_path, may_list=False)) == []
    readme = (tmp_path / "README.txt").read_text()
    assert ("opponent.aig" in readme, "gracious" in readme.partition("NOT COVERED")[2]) == (True, True)
    for claim in ({"margin": {"start": 2}}, {"value": {"start": "transient"}, "margin": {"start": "unbounded"}}):
        assert failures(exported(spec, forged(certificate, **claim), tmp_path, may_list=False), "closed-loop.aig")


def test_an_unlisted_plant_is_exported_as_a_circuit_that_its_formulas_speak_of(tmp_path):
    exported(spec := bounded.loads(WORN), certified(spec, engine="symbolic"), tmp_path, may_list=False)
    shell("berkeley-abc -c 'read plant.aig; write_blif plant.blif'", tmp_path)
    ports = set(re.findall(r"\w+", (tmp_path / "plant.blif").read_text().partition(".latch")[0]))
    propositions = set(re.findall(r"[a-z]\w*", (tmp_path / "threshold-nominal.ltl").read_text()))
    assert {"controllable_work", "knock", *propositions} <= ports


def test_a_circuit_refutes_just_the_machines_that_miss_their_formula(tmp_path):
    rng, verdicts = generators.seeded("tableau"), set()
    signals = "logic: ltl\ninputs: p\noutputs: q, r\nformula: "
    machines = [synthesize(bounded.loads(signals + each)).strategy for each in ("G (q <-> p) & G r", "G (p <-> X q)")]
    easy = certified(bounded.loads(signals + "G (p | q | r)"), engine="symbolic")
    for number in range(24):
        spec = bounded.loads(signals + generators.formula(rng, 3))
        machine = strategy_from_json(spec, rng.choice(machines)).finished().to_json()
        certificate = {**forged(easy, status="found", states=machine["states"]), "strategy": machine}
        verdicts.add(holds := bounded.check(spec, machine).holds)
        assert holds != bool(failures(exported(spec, certificate, tmp_path / str(number), may_list=False), "pdr"))
    assert verdicts == {True, False}


def test_a_symbolic_certificate_gets_its_games_where_they_can_be_listed(tmp_path):
    stored = ROOT / "tests/stored"
    assert cli("check", stored / "dryer.plant", stored / "dryer.none.certificate.json", "--export", tmp_path).code == 0
    assert "python3 solve.py claim.pg 1" in commands_in(tmp_path)
    assert failures(tmp_path) == []


def test_existence_without_a_machine_is_confirmed_or_said_not_to_be(tmp_path):
    spec = bounded.load(ROOT / "tests/stored/dial.plant")
    certificate = json.loads((ROOT / "tests/stored/dial.exists.certificate.json").read_text())
    assert "python3 solve.py obliging.pg 0" in commands_in(exported(spec, certificate, tmp_path))
    assert script_failures([tmp_path]) == []
    exported(spec, certificate, tmp_path, may_list=False)
    assert "the claim itself" in (tmp_path / "README.txt").read_text()


def test_names_never_become_commands(tmp_path):
    text = 'inputs: "$(touch x); R"\noutputs: "marked", "p0"\nformula: G ("$(touch x); R" <-> marked) & G F p0\n'
    assert cli("synth", saved(tmp_path, "a\n$ touch x.rltl", text), "--export", tmp_path / "out").code == 0
    assert not any("touch" in command for command in commands_in(tmp_path / "out"))
    assert failures(tmp_path / "out") == []
