"""Parameters with several values, and the combinations that they stand for."""

import itertools
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral

from bounded.base.errors import InputError, require_type

Sweep = dict[str, list[int]]

_MOST_COMBINATIONS = 10_000
_NUMBER = r"\s*(-?[0-9]{1,18})\s*"


def sweep_of(settings: Sequence[str], option: str, earlier: Mapping[str, int]) -> Sweep:
    """From texts such as `K=3`, `K=2..6` or `K=2,4,8`."""
    sweep = {name: [value] for name, value in earlier.items()}
    for setting in settings:
        match = re.fullmatch(r"(?s)\s*([^=\s]+)\s*=(.*)", setting)
        if not match or (values := _values_in(match[1], match[2])) is None:
            raise InputError(f"{option} takes NAME=VALUE with a whole number, not '{setting}'")
        if (name := match[1]) in sweep:
            first = ",".join(map(str, sweep[name][:5])) + ",..." * (len(sweep[name]) > 5)
            raise InputError(f"the parameter '{name}' is set twice, to {first} and {match[2].strip()}; give it once")
        sweep[name] = values
    return sweep


def sweep_from(params: Mapping[str, int | str | Iterable[int]]) -> Sweep:
    """From a number, several, or a text as above, for each name."""
    require_type("params", params, Mapping, "a dictionary from names to numbers or lists of them")
    sweep: Sweep = {}
    for name, given in params.items():
        require_type("the name of a parameter", name, str, "a str")
        if isinstance(given, str):
            sweep |= sweep_of([f"{name}={given}"], "params", {})
            continue
        values = list(itertools.islice(given, _MOST_COMBINATIONS + 1)) if isinstance(given, Iterable) else [given]
        if not values or not all(isinstance(value, Integral) for value in values):
            raise InputError(f"the parameter '{name}' needs a whole number, or a list with some")
        sweep[name] = list(dict.fromkeys(map(int, values)))
    return sweep


def _values_in(name: str, text: str) -> list[int] | None:
    values: dict[int, None] = {}
    for item in text.split(","):
        item = {"true": "1", "false": "0"}.get(item.strip(), item)
        if not (match := re.fullmatch(rf"{_NUMBER}(?:\.\.{_NUMBER})?", item)):
            return None
        first, last = int(match[1]), int(match[2] or match[1])
        if first > last:
            raise InputError(f"the range {first}..{last} of '{name}' is empty; write the lower end first")
        _require_few(last - first + 1)
        values |= dict.fromkeys(range(first, last + 1))
    return list(values)


def _require_few(count: int) -> None:
    if count > _MOST_COMBINATIONS:
        raise InputError(f"a sweep may have {_MOST_COMBINATIONS:,} combinations, and this one has more")


def combinations(sweep: Sweep, names: Collection[str]) -> list[dict[str, int]]:
    """Of the parameters with these names. The last one changes fastest."""
    own = {name: values for name, values in sweep.items() if name in names}
    _require_few(math.prod(map(len, own.values())))
    return [dict(zip(own, values)) for values in itertools.product(*own.values())]
