"""Parity games in PGSolver's format."""

import itertools

import pytest
from support import synthesize
from support.reading import FORMULAS, fault, ltlsynt

import bounded
from bounded.formats.loading import Reading, load_text


def test_the_parity_games_of_ltlsynt():
    """`--print-pg` gives a vertex the colour of its first edge, so only games with colours on states survive it."""
    verdicts = []
    for formula, semantics, algorithm in itertools.product(FORMULAS, ("mealy", "moore"), ("lar", "ds", "ps")):
        if "state-acc" in ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-game-hoa"):
            text = ltlsynt(formula, semantics, f"--algo={algorithm}", "--print-pg")
            verdicts.append(synthesize(load_text(text, "game", Reading(system_player=1)), realizability=True).exists)
            assert verdicts[-1] == ltlsynt(formula, semantics, "--realizability").startswith("REALIZABLE"), formula
    assert min(verdicts.count(True), verdicts.count(False)) >= 3


def test_player_1_as_the_system():
    statuses = [synthesize(fault("controller_is_1.pg", system_player=player)).status for player in (None, 0, 1)]
    assert statuses == ["minimal", "minimal", "none"]
    assert load_text("parity 1; 1 1 1 1; 0 0 0 0;", "game", Reading(system_player=1)).initial_names == ["1"]
    with pytest.raises(bounded.InputError, match="only a PGSolver game"):
        fault("deadline.rltl", system_player=0)
    with pytest.raises(bounded.InputError, match="0 or 1"):
        fault("controller_is_1.pg", system_player=2)
