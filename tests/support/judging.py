"""The judge's word on a solved game."""

from bounded.games.model_checking import model_checker
from bounded.verify.judge import Judge


def failure(solved, machine, question):
    """A play on which the machine misses the goal, or None if it meets it."""
    ruling = Judge(model_checker(solved.spec, solved.player), question, solved.checked(question)).ruling(machine)
    assert ruling.holds is not None
    play = ruling.play()
    assert ruling.holds == (play is None)
    return play
