"""One step of a referee's work."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Step(NamedTuple):
    """Each command ends with exit code 0 exactly if it confirms its part. No command holds any of the user's text."""

    confirms: str
    commands: Sequence[str]
    files: Mapping[str, str | bytes]
