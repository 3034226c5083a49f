"""Smallest adaptive controllers for robust LTL. Only the names in `__all__` are public."""

from bounded.base.version import VERSION

TYPE_CHECKING = False  # importing `typing` would delay the command's handling of Ctrl-C
if TYPE_CHECKING:
    from bounded.base.errors import InputError
    from bounded.specs.game import Game
    from bounded.specs.signals import Signals
    from bounded.tasks.analysis import Analysis, analyze
    from bounded.tasks.checking import Verdict, check
    from bounded.tasks.reading import load, loads
    from bounded.tasks.synthesis import Result, synthesize

__version__ = VERSION
__all__ = [
    "Analysis",
    "Game",
    "InputError",
    "Result",
    "Signals",
    "Verdict",
    "analyze",
    "check",
    "load",
    "loads",
    "synthesize",
]

# Names are imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "base.errors": ("InputError",),
    "specs.game": ("Game",),
    "specs.signals": ("Signals",),
    "tasks.analysis": ("Analysis", "analyze"),
    "tasks.checking": ("Verdict", "check"),
    "tasks.reading": ("load", "loads"),
    "tasks.synthesis": ("Result", "synthesize"),
}


def __getattr__(name: str) -> object:
    import importlib

    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"bounded.{home}"), name)
    raise AttributeError(f"module 'bounded' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
