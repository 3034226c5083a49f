"""The past operators of other tools. Here their letters are ordinary names, so they only shape a message."""

PREFIX = {"Y": "yesterday", "Z": "weak yesterday", "H": "historically", "O": "once"}
INFIX = {"S": "since", "T": "triggered"}


def unsupported(letter: str) -> str:
    return f"'{letter}' ({(PREFIX | INFIX)[letter]}) is a past operator, and past operators are not supported"
