"""`bounded eval`."""

import click

from bounded.base.errors import InputError
from bounded.base.files import tidy
from bounded.cli import options, output
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show, written_size
from bounded.logic.words import holds_on, parse_word, rank_on
from bounded.specs.objective import LOGICS, RLTL, SYSTEM, Objective

_LONGEST = 2_000_000


@click.command("eval")
@click.argument("formula")
@click.option("--word", help="A lasso, such as '{p}; {}; cycle{{p, q}; {q}}'.")
@click.option("--logic", type=options.OneOf(LOGICS), default=RLTL, show_default=True, help="Whose values.")
@options.json_option
def command(formula: str, word: str | None, logic: str, as_json: bool) -> None:
    """Give a formula's value on a word, or else the thresholds of its values in plain LTL.

    \b
    Example:
      bounded eval 'G p' --word '{}; cycle{{p}}'
    """
    lasso = None if word is None else parse_word(tidy(word))
    known = frozenset().union(*lasso.prefix, *lasso.cycle) if lasso else frozenset()
    parsed = parse_formula(tidy(formula), known)
    objective = Objective(parsed, logic=logic)
    names, chain = objective.rank_names(), [objective.threshold(rank, SYSTEM) for rank in range(1, objective.top + 1)]
    data: dict[str, object]
    if lasso:
        value = names[rank_on(parsed, lasso) if logic == RLTL else sum(holds_on(part, lasso) for part in chain)]
        data, lines = {"value": value}, [value]
    else:
        if (size := max(map(written_size, chain))) > _LONGEST:
            raise InputError(
                f"written out, a threshold has about 2^{size.bit_length()} parts, which is too many to print"
            )
        texts = dict(zip(names[1:], map(show, chain)))
        data, lines = {"thresholds": texts}, [f"at least {name}: {text}" for name, text in texts.items()]
    if as_json:
        output.say_json(data)
    else:
        output.say([*lines, f"Formula: {show(parsed, 600)}"])
