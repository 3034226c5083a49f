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
@click.option("--plant", type=options.FILE, help="The formula speaks of this plant's variables, and the word is a run.")
@click.option("--param", "params", multiple=True, metavar="NAME=VALUE", help="Set a constant of that plant.")
@options.json_option
def command(
    formula: str, word: str | None, logic: str, plant: str | None, params: tuple[str, ...], as_json: bool
) -> None:
    """Give a formula's value on a word, or else the thresholds of its values in plain LTL.

    \b
    Example:
      bounded eval 'G p' --word '{}; cycle{{p}}'
      bounded eval 'G progress < 2' --plant examples/press.plant --word 'cycle{{push}}'
    """
    if plant is not None:
        from bounded.api.evaluation import formula_over, word_of
        from bounded.cli.sources import parameters

        spec, written = formula_over(plant, parameters(params, "--param"), formula)
        lasso = None if word is None else word_of(spec, tidy(word))
        parsed, understood = spec.objective.plain(written) if lasso else written, spec.show_formula(written, 600)
    elif params:
        raise InputError("--param goes with --plant")
    else:
        lasso = None if word is None else parse_word(tidy(word))
        known = frozenset().union(*lasso.prefix, *lasso.cycle) if lasso else frozenset()
        parsed = parse_formula(tidy(formula), known)
        understood = show(parsed, 600)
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
        texts = {name: show(threshold) for name, threshold in zip(names[1:], chain)}
        data, lines = {"thresholds": texts}, [f"at least {name}: {text}" for name, text in texts.items()]
    if as_json:
        output.say_json(data)
    else:
        output.say([*lines, f"Formula: {understood}"])
