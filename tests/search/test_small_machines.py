"""The techniques that close the gap between the bounds, each where the others are switched off."""

import functools

import pytest
from models import robot
from support import COLUMNS, EXAMPLES, game, generators, question
from support.brute_force import answer

import bounded
from bounded.certificates.checked_regions import CheckedRegions
from bounded.games.solving import solve_explicitly, solve_symbolically
from bounded.logic.parser import parse_formula
from bounded.logic.words import holds_on
from bounded.search.restricted import RestrictedArena
from bounded.search.sat.one_size import decide
from bounded.search.techniques.cliques.bounds import ever_wider
from bounded.search.techniques.co_buchi.conjuncts import conjuncts_of, worst_inputs
from bounded.search.techniques.routes import places_of
from bounded.search.techniques.windows.view import Positions, TooLarge, WindowView
from bounded.search.tuning import Tuning
from bounded.search.turns import turns_of_positions
from bounded.specs.question import ask
from solver_backends import open_solver


def only(*names, **knobs):
    return Tuning(frozenset(names), **knobs)


def test_routes_that_do_not_cross_need_one_state():
    spec = robot(6)
    places = places_of(RestrictedArena(solve_explicitly(spec, "system").goal_game(ask(spec))))
    assert len(set(places.tolist())) == 36
    assert answer(spec, ask(spec), tuning=only("routes", "probing")).states == 1


def test_routes_give_only_machines_that_exist():
    rng, found, needing_memory = generators.seeded(0), 0, 0
    for _ in range(60):
        spec = bounded.loads(generators.game(rng, rng.randint(4, 12)))
        asked = ask(spec, **question(rng.choice(COLUMNS)))
        least, routed = (answer(spec, asked, tuning=only(name), max_states=1).states for name in ("exact", "routes"))
        assert routed in (None, least)
        found, needing_memory = found + (routed == 1), needing_memory + (least is None)
    assert found > 0.8 * (60 - needing_memory)
    assert needing_memory


def test_a_clique_settles_a_strong_goal_on_a_game():
    spec = game("drone-2")
    assert answer(spec, ask(spec, "strong-at-start"), tuning=only("cliques", cliques_from=1)).lower_bound == 3


@pytest.mark.parametrize("prefixes", ["own", "all"])
def test_dropping_a_state_may_move_an_output(prefixes):
    text = "formula: (G F a & G F b & G F c & G F d) <-> G F o\ninputs: a, b, c, d\noutputs: o\nlogic: ltl\n"
    spec = bounded.loads(text)
    asked = ask(spec, "adaptive", prefixes)
    first, shrunk = (
        answer(spec, asked, tuning=only("explicit", "parts", *more)).states for more in ((), ("dropping",))
    )
    assert shrunk == 4 < first


def test_conjuncts_mean_what_the_formula_does():
    rng, split = generators.seeded(0), 0
    for _ in range(150):
        formula = parse_formula(f"({generators.formula(rng, 2)}) -> ({generators.formula(rng, 3)}) & G F p")
        parts = conjuncts_of(formula)
        split += len(parts) > 1
        for word in (generators.word(rng) for _ in range(5)):
            assert holds_on(formula, word) == all(holds_on(part, word) for part in parts)
    assert split > 50


def test_only_inputs_of_one_polarity_are_fixed():
    formula = parse_formula("G F calm -> G (r -> F g) & G (both <-> X g) & G (help | h)")
    fixed = worst_inputs(formula, {"calm", "r", "both", "help"})
    assert {name: value.op for name, value in fixed.items()} == {"calm": "true", "r": "true", "help": "false"}


def test_conjuncts_and_fixed_inputs_keep_the_least_size():
    rng, with_memory = generators.seeded(0), 0
    duties = ["G (p -> F q)", "G (u -> F r)", "G !(q & r)", "G (p -> X !q)", "G F q", "G (u <-> X r)", "G F !r"]
    for _ in range(25):
        formula = f"{rng.choice(['true', 'G F !p', 'G (u -> X !u)'])} -> {' & '.join(rng.sample(duties, 3))}"
        spec = bounded.loads(
            f"formula: {formula}\ninputs: p, u\noutputs: q, r", semantics=rng.choice(["mealy", "moore"])
        )
        asked = ask(spec, "classical", at_least=rng.choice(["0111", "1111"]))
        lazy, whole = (
            answer(spec, asked, tuning=only("co_buchi"), max_states=2),
            answer(spec, asked, encoding="plain", max_states=2),
        )
        assert lazy.states == whole.states
        with_memory += lazy.states == 2
    assert with_memory > 3


def positions_of(spec):
    return Positions(CheckedRegions(solve_symbolically(spec), ask(spec)))


@pytest.mark.parametrize("delay", [1, 2, 3])
def test_cliques_on_a_symbolic_game(delay):
    physics = "inputs: a\noutputs: o\nstate: s := false\nnext: s := o\n"
    text = f"{physics}hard: G (a <-> {'X ' * delay}o)\nguarantee: G F (s | !s)\n"
    cliques = ever_wider(functools.partial(turns_of_positions, positions_of(bounded.loads(text))))
    assert max(len(clique.situations) for clique in cliques) == 2**delay


def test_a_rejected_play_is_forbidden_without_a_larger_window():
    spec = bounded.load(EXAMPLES / "lift.plant", params={"FLOORS": 2})
    positions, problems = positions_of(spec), []
    view = WindowView(positions, positions.observed)
    genuine = view.problem
    view.problem = lambda: problems.append(genuine()) or problems[-1]
    machine = decide(view, 2, open_solver, Tuning(eager_clauses=10**6))
    assert positions.checked.accepts(machine)
    assert any(problem.continues for problem in problems)


def test_a_window_may_have_no_step():
    """An observation with too many safe outputs is left out, and here that is the first."""
    physics = "inputs: a\noutputs: o: 0..511\nstate: s := false\nnext: s := a\n"
    positions = positions_of(bounded.loads(f"{physics}guarantee: G F o = 1\nguarantee: G F o = 2\n"))
    view = WindowView(positions, positions.observed)
    assert not view.problem().steps
    with pytest.raises(TooLarge):
        decide(view, 1, open_solver, Tuning())
