"""`bounded completion`."""

import click
from click.shell_completion import get_completion_class

from bounded.cli import bounded, common


@click.command("completion")
@click.argument("shell", type=common.OneOf(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes a shell complete commands and options.

    \b
    Example:
      eval "$(bounded completion bash)"
    """
    completion = get_completion_class(shell)
    assert completion
    click.echo(completion(bounded, {}, "bounded", "_BOUNDED_COMPLETE").source())
