"""The classes of OxiDD that we use, straight from its extension module.

The package around it only renames them, but it also looks up its own version, which imports a hundred modules and takes
longer than a small synthesis. The layout that this rests on is that of the release which `pyproject.toml` pins.
"""

import importlib.machinery
import importlib.util
import sys
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = ["BDDFunction", "BDDManager", "BooleanOperator"]

_EXTENSION = "oxidd._oxidd"


def _extension() -> ModuleType:
    """It is registered under its own name, since it can be loaded only once, and the user may import OxiDD too."""
    if _EXTENSION not in sys.modules:
        package = importlib.util.find_spec("oxidd")
        spec = package and importlib.machinery.PathFinder.find_spec(_EXTENSION, package.submodule_search_locations)
        if not (spec and spec.loader):
            raise ModuleNotFoundError(f"No module named '{_EXTENSION}'", name=_EXTENSION)
        sys.modules[_EXTENSION] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[_EXTENSION])
    return sys.modules[_EXTENSION]


if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager
    from oxidd.util import BooleanOperator
else:
    BDDFunction, BDDManager, BooleanOperator = (getattr(_extension(), name) for name in __all__)
