"""What a user must be told of the goal `dependable`, beyond values and margins. Formulas are in the file's words."""

from attrs import frozen


@frozen
class ViolationBound:
    """The most steps that break an invariant guarantee while there is no further fault. None is no bound."""

    guarantee: str
    at_start: int | None  # the worst of the initial vertices
    after_fault: int | None  # the worst after any fault, whose own step is past; 0 if there can be no fault


@frozen
class SetAside:
    """A preference that does not fit."""

    preference: str
    needed_by: str | None  # the first guarantee or assumption that it would defeat; None if no single one is to blame


@frozen
class Conduct:
    """It covers the prefixes on which the machine's own moves are made and the value is at least `nominal`."""

    bounds: tuple[ViolationBound, ...] = ()  # in the order in which the guarantees are written
    set_aside: tuple[SetAside, ...] = ()


@frozen
class Spoiling:
    """Why no gracious strategy is `nominal`: on `stem` and then `cycle` for ever, the system meets the specification
    only because it keeps an assumption from holding. Steps are vertices or letters."""

    assumption: str | None  # None if no single one is to blame
    stem: tuple[str, ...]
    cycle: tuple[str, ...]
