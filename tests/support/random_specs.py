"""Seeded random signals and plants for the differential tests."""

from bounded.games.symbolic.skeletons import Skeletons
from bounded.games.symbolic.solution import SymbolicGame
from support import generators
from support import plant_interpreter as plain
from support.random_plants import lively_plant, worn_plant

ASSUMED = ["G !p", "G F p", "G (p -> X !p)", "G (q -> X p)", "!p", "F G p", "G (r -> F !p)", "G (p & X p -> X X !p)"]


PROMISED = ["G (p -> F q)", "G F r", "G F (q & !r)", "G (q -> X !q)", "G (p -> X r)", "G (q <-> X p)", "!q W p", "F q",
            "G !(q & r)", "G (p -> q U r)", "G (r <-> !p)", "F G q", "X (r W p)", "F (q <-> q)",
            "G F (q & X !q)", "G F (!r & X r)"]  # fmt: skip


def random_signals(rng):
    logic = rng.choice(["rltl", "rltl", "tolerant", "ltl"])
    if logic != "tolerant" and rng.random() < 0.6:
        return f"logic: {logic}\n{generators.signals(rng)}"
    lines = [f"assume: {text}" for text in rng.sample(ASSUMED, rng.randint(0, 2))]
    lines += [f"guarantee: {text}" for text in rng.sample(PROMISED, rng.randint(1, 3))]
    lines += ["hard: G (r -> X !r)"] * (rng.random() < 0.2)
    lines += [f"logic: {logic}", "inputs: p", "outputs: q, r", f"semantics: {rng.choice(['mealy', 'moore'])}"]
    return "\n".join(lines) + "\n"


def random_plant(rng):
    exploration = worn_plant(rng) if rng.random() < 0.4 else lively_plant(rng)
    return plain.plant_text(exploration.plant)


def symbolic_game(spec, player):
    game = SymbolicGame(spec, player, Skeletons())
    list(game.solve())
    return game
