"""`bounded eval`."""

import click

from bounded.base.errors import InputError
from bounded.base.files import tidy
from bounded.cli import options, output
from bounded.logic.parser import parse_formula
from bounded.logic.printer import show, written_size
from bounded.logic.thresholds import VALUES, thresholds
from bounded.logic.words import parse_word, rank_on

_LONGEST = 2_000_000


@click.command("eval")
@click.argument("formula")
@click.option("--word", help="A lasso, such as '{p}; {}; cycle{{p, q}; {q}}'.")
@options.json_option
def command(formula: str, word: str | None, as_json: bool) -> None:
    """Give a robust formula's value on a word, or else its four thresholds in plain LTL.

    \b
    Example:
      bounded eval 'G p' --word '{}; cycle{{p}}'
    """
    lasso = None if word is None else parse_word(tidy(word))
    known = frozenset().union(*lasso.prefix, *lasso.cycle) if lasso else frozenset()
    parsed = parse_formula(tidy(formula), known)
    data: dict[str, object]
    if lasso:
        value = VALUES[rank_on(parsed, lasso)]
        data, lines = {"value": value}, [value]
    else:
        if (size := max(map(written_size, thresholds(parsed)))) > _LONGEST:
            raise InputError(
                f"written out, a threshold has about 2^{size.bit_length()} parts, which is too many to print"
            )
        texts = dict(zip(VALUES[1:], map(show, thresholds(parsed))))
        data, lines = {"thresholds": texts}, [f"at least {name}: {text}" for name, text in texts.items()]
    if as_json:
        output.say_json(data)
    else:
        output.say([*lines, f"Formula: {show(parsed, 600)}"])
