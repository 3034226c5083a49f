"""Smallest adaptive controllers for robust LTL. Only the names in `__all__` are public."""

from bounded.base.version import VERSION

TYPE_CHECKING = False  # importing `typing` would delay the command's handling of Ctrl-C
if TYPE_CHECKING:
    from bounded.api.analysis import Analysis, analyze
    from bounded.api.checking import Verdict, check
    from bounded.api.comparison import Row, compare
    from bounded.api.monitoring import Monitoring, monitor
    from bounded.api.objects import Game, Plant, Signals
    from bounded.api.reading import load, loads
    from bounded.api.results import Result
    from bounded.api.synthesis import synthesize
    from bounded.base.errors import InputError

__version__ = VERSION
__all__ = [
    "Analysis",
    "Game",
    "InputError",
    "Monitoring",
    "Plant",
    "Result",
    "Row",
    "Signals",
    "Verdict",
    "analyze",
    "check",
    "compare",
    "load",
    "loads",
    "monitor",
    "synthesize",
]

# Names are imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "base.errors": ("InputError",),
    "api.objects": ("Game", "Plant", "Signals"),
    "api.analysis": ("Analysis", "analyze"),
    "api.checking": ("Verdict", "check"),
    "api.comparison": ("Row", "compare"),
    "api.monitoring": ("Monitoring", "monitor"),
    "api.reading": ("load", "loads"),
    "api.results": ("Result",),
    "api.synthesis": ("synthesize",),
}


def __getattr__(name: str) -> object:
    import importlib

    from bounded.runtime.reservations import economise

    for home, names in _HOMES.items():
        if name in names:
            economise()
            return getattr(importlib.import_module(f"bounded.{home}"), name)
    raise AttributeError(f"module 'bounded' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
