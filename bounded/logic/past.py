"""The names of a plant's past terms, and the past operators of other tools.
The letters of those are ordinary names here, so they only shape a message."""

from collections.abc import Collection

PAST_FUNCTIONS = ("prev", "rose", "fell", "once", "since", "held", "within")  # a declared name hides one of these
PREFIX = {"Y": "yesterday", "Z": "weak yesterday", "H": "historically", "O": "once"}
INFIX = {"S": "since", "T": "triggered"}
_IN_A_PLANT = {
    "Y": "prev(a)",
    "Z": "prev(a, true)",
    "H": "!once(!a)",
    "O": "once(a)",
    "S": "since(a, b)",
    "T": "!since(!a, !b)",
}


def unsupported(letter: str, in_plant: bool = False) -> str:
    remedy = f"which is written {_IN_A_PLANT[letter]} here" if in_plant else "and past operators are not supported"
    return f"'{letter}' ({(PREFIX | INFIX)[letter]}) is a past operator, {remedy}"


def glued_hint(word: str, names: Collection[str], in_plant: bool = False) -> str:
    """To append to a message about an unknown word such as `Ya`."""
    return f"; {unsupported(word[0], in_plant)}" if word[:1] in PREFIX and word[1:] in names else ""
