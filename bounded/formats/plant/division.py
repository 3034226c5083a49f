"""Tells a comment after `//` from a divisor, which those who know Python write there."""

from itertools import pairwise

from bounded.base.errors import InputError
from bounded.formats.plant.tokens import END, FUNCTIONS, NAME, NUMBER, PlantScanner

_OPENING = (NUMBER, NAME, "(", "-", "if")
_PREFIXES = ("(", "[", "{", "-", "!", "if", "X", "F", "G")
_POSTFIXES = (")", "]", "}", "'")
_INFIXES = ("+", "-", "*", "/", "%", "=", "!=", "<", "<=", ">", ">=", "&", "|", "xor", "->", "<->", "(", "[", ",")
_JOINING_WORDS = ("in", "for", "then", "else", ":=")
_OF_FURTHER_ENTRIES = ("..", ":")


def refuse_floor_division(scanner: PlantScanner) -> None:
    """To be called after an operand."""
    if (comment := scanner.comment_after_last()) and _reads_as_expression(comment.text, scanner.known):
        scanner.fail(
            "'//' starts a comment, but what follows reads as an expression; "
            "divide with '/', which rounds down, or start the comment with '#'",
            comment,
        )


def _reads_as_expression(text: str, known: set[str]) -> bool:
    """Operands and operators take turns, and the names are declared. It may close brackets and go on to further
    entries, as the rest of a line does."""
    try:
        rest = PlantScanner(text, "")
    except InputError:
        return False
    rest.known = set(known)
    if rest.kind() not in _OPENING:
        return False
    needs_operand = True
    taken: set[str] = set()
    while (kind := rest.kind()) != END:
        if needs_operand:
            if "," in taken and rest.kind(1) in (":", ":="):  # a further entry declares it
                rest.known.add(rest.peek())
            if not (kind in _PREFIXES or _is_operand(rest) or _is_looped_over(rest)):
                return False
            needs_operand = kind in _PREFIXES
        elif kind not in _POSTFIXES:
            goes_on = kind in _OF_FURTHER_ENTRIES and taken & {",", "in"}
            if not (kind in _INFIXES or kind in _JOINING_WORDS or rest.peek() in ("U", "R", "W", "M") or goes_on):
                return False
            needs_operand = True
        taken.add(kind)
        rest.take()
    return not needs_operand or rest.tokens[rest.at - 1].text in (",", ";")


def _is_operand(rest: PlantScanner) -> bool:
    if rest.kind() != NAME:
        return rest.kind() in (NUMBER, "true", "false")
    return rest.peek() in rest.known or (rest.peek().lower() in FUNCTIONS and rest.kind(1) == "(")


def _is_looped_over(rest: PlantScanner) -> bool:
    return any(word.text.lower() == "for" and name.text == rest.peek() for word, name in pairwise(rest.tokens))
