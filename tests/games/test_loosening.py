from bounded.bdd.manager import Manager
from bounded.games.symbolic.loosening import Loosening


def test_letters_lose_their_assumption_only_for_games_that_are_won_without_it():
    manager = Manager(range(14))
    assumed = manager.all_of(manager.variable(bit).equiv(manager.variable(bit + 6)) for bit in range(6))
    guaranteed = manager.variable(12) | manager.variable(13)
    letters = assumed & guaranteed
    loosening = Loosening(14)
    assert not loosening.improves(letters, ~assumed, 1)  # not yet worth it
    assert loosening.given(letters, ~assumed) == letters
    assert loosening.improves(letters, ~assumed, 10_000)
    assert loosening.given(letters, ~assumed) == guaranteed
    assert loosening.given(letters, ~assumed | manager.variable(0)) == guaranteed
    assert loosening.given(letters, ~assumed & manager.variable(0)) == letters
