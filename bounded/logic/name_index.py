"""Finds a specification's names again after they have been through a file or a command line."""

from collections.abc import Callable, Mapping

from bounded.base.files import tidy
from bounded.logic.names import canonical, printable, unescape


def _as_printed(name: str) -> str:
    return canonical(printable(name))


def _as_read(name: str) -> str:
    """Files hold control characters as escapes, and reading one tidies its spaces and composes its letters."""
    return tidy(unescape(name)).strip()


class NameIndex:
    """Tries the name itself, then ever looser forms of it. A form that fits several names finds none."""

    def __init__(self, exact: Mapping[str, int], loosest: Callable[[str], str] | None = None) -> None:
        self.exact = exact
        self._forms: list[Callable[[str], str]] = [canonical, _as_printed, _as_read]
        if loosest:
            self._forms.append(lambda name: loosest(_as_read(name)))
        self._tables: dict[int, dict[str, list[int]]] = {}

    def find(self, name: str) -> int | None:
        if name in self.exact:
            return self.exact[name]
        for level, form in enumerate(self._forms):
            if level not in self._tables:
                self._tables[level] = {}
                for known, number in self.exact.items():
                    self._tables[level].setdefault(form(known), []).append(number)
            if fitting := self._tables[level].get(form(name)):
                return fitting[0] if len(fitting) == 1 else None
        return None
