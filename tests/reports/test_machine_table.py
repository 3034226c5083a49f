"""The table in which a game's machine is printed."""

import numpy as np

import bounded
from bounded.machines.table import UNSET, TableMachine
from bounded.reports.kinds import presenter_of

GAME = """formula: G F a
initial: hub
hub: system {} -> left, right
left: environment {a} -> hub, right
right: system {} -> hub
"""


def test_a_row_without_a_choice_says_what_happens_there():
    game = bounded.loads(GAME)
    update, move = np.array([[[UNSET, 1, 1], [0, UNSET, UNSET]], [[1, UNSET, UNSET], [UNSET] * 3]], np.int32)
    rows, _ = presenter_of(game).machine_rows(TableMachine(game, "system", update, move), 10)
    assert rows[1:] == [
        ["0", "hub -> left", "0"],
        ["0", "none: the environment moves from left", "1"],
        ["0", "right -> hub", "1"],
        ["1", "any from hub", "0"],
    ]
