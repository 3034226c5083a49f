"""The past operators of other tools. Here their letters are ordinary names, so they only shape a message."""

from collections.abc import Collection

PREFIX = {"Y": "yesterday", "Z": "weak yesterday", "H": "historically", "O": "once"}
INFIX = {"S": "since", "T": "triggered"}


def unsupported(letter: str) -> str:
    return f"'{letter}' ({(PREFIX | INFIX)[letter]}) is a past operator, and past operators are not supported"


def glued_hint(word: str, names: Collection[str]) -> str:
    """To append to a message about an unknown word such as `Ya`."""
    return f"; {unsupported(word[0])}" if word[:1] in PREFIX and word[1:] in names else ""
