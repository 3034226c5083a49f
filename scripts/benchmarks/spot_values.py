"""The values of a game of make_games.py by Spot alone. Run by Spot's Python: spot_values.py GAME THRESHOLDS."""

import json
import sys
from pathlib import Path

import buddy
import spot


def main() -> None:
    lines = [line.partition(": ") for line in Path(sys.argv[1]).read_text().splitlines() if not line.startswith("#")]
    initial = next(rest for key, _, rest in lines if key == "initial")
    vertices = {name: rest for name, _, rest in lines if name not in ("formula", "initial")}
    thresholds = json.loads(sys.argv[2])["thresholds"]
    number = {name: index for index, name in enumerate(vertices)}
    arena = spot.make_twa_graph()
    names = {str(ap) for text in thresholds.values() for ap in spot.atomic_prop_collect(spot.formula(text))}
    variables = {name: buddy.bdd_ithvar(arena.register_ap(name)) for name in names}
    arena.new_states(len(vertices))
    arena.set_init_state(number[initial])
    letters = {}
    for source, rest in enumerate(vertices.values()):
        kind, _, successors = rest.partition(" -> ")
        if kind not in letters:
            label = kind[kind.index("{") + 1 : -1].split(", ")
            letters[kind] = buddy.bddtrue
            for name, variable in variables.items():
                letters[kind] &= variable if name in label else buddy.bdd_not(variable)
        for successor in successors.split(", "):
            arena.new_edge(source, number[successor], letters[kind])
    of_system = [rest.startswith("system") for rest in vertices.values()]
    value = "0000"
    for name, text in thresholds.items():
        game = spot.product(arena, spot.translate(text, "parity max odd", "deterministic", "complete", "colored"))
        spot.set_state_players(game, [of_system[vertex] for vertex, _ in game.get_product_states()])
        if spot.solve_parity_game(game):
            value = name
    print(json.dumps({"value": {initial: value}}))


main()
