"""Comments, strings and identifiers in generated code, built so that no user's text can end them or become code."""

import re
from collections.abc import Collection, Iterable, Sequence

from bounded.logic.names import printable


def inert(text: str) -> str:
    """One line of ASCII without comment brackets, trigraphs, or a backslash that would join the next line."""
    line = printable(text).encode("ascii", "backslashreplace").decode()
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", line) + "." * line.rstrip().endswith("\\")


def block_comment(lines: Sequence[str]) -> list[str]:
    return ["/*", *(f" * {inert(line)}".rstrip() for line in lines), " */"] if lines else []


def line_comment(marker: str, lines: Sequence[str]) -> list[str]:
    return [f"{marker} {inert(line)}".rstrip() for line in lines]


def c_string(text: str) -> str:
    plain, encoded = re.compile(rb"[ -~]"), text.encode(errors="backslashreplace")  # UTF-8 has no lone surrogates
    return (
        '"'
        + "".join(chr(b) if plain.match(bytes([b])) and chr(b) not in '"\\?' else f"\\{b:03o}" for b in encoded)
        + '"'
    )


def identifiers(names: Iterable[str], reserved: Collection[str] = ()) -> list[str]:
    """Distinct words of ASCII letters, digits and underscores. Names that are such words already keep them."""
    names = list(names)
    wanted = [re.sub(r"\W", "_", name, flags=re.ASCII) for name in names]
    taken = {*reserved, *(word for word, name in zip(wanted, names) if word == name)}
    words = []
    for number, (word, name) in enumerate(zip(wanted, names)):
        while word in taken and (word != name or word in reserved):
            word = f"{word}_{number}"
        taken.add(word)
        words.append(word)
    return words
