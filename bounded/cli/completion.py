"""`bounded completion`."""

import click
from click.shell_completion import get_completion_class

from bounded.cli import options
from bounded.cli.commands import bounded


@click.command("completion")
@click.argument("shell", type=options.OneOf(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes a shell complete commands and options.

    \b
    Example:
      eval "$(bounded completion bash)"
    """
    completion = get_completion_class(shell)
    assert completion
    click.echo(completion(bounded, {}, "bounded", "_BOUNDED_COMPLETE").source())
