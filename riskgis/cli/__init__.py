"""The command line. The command NAME is the function NAME_command in the module NAME."""

import functools
import importlib
import signal
import sys
from collections.abc import Callable
from typing import Any

import typer

COMMANDS = "run init check tables map query export compare sweep building sensors foundation"

app = typer.Typer(
    help="What an earthquake would do to a city. Try: riskgis run mumbai",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _exit_2_on_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(*args: Any, **kwargs: Any) -> None:
        from structural.errors import InputError  # not at the top: it brings NumPy into --help

        # As an exception, a polite kill lets a half-written folder be cleared away.
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            command(*args, **kwargs)
        except InputError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2) from None
        finally:
            signal.signal(signal.SIGTERM, before)

    return guarded


for _name in COMMANDS.split():
    _module = importlib.import_module(f"riskgis.cli.{_name}")
    app.command(_name)(_exit_2_on_bad_input(getattr(_module, f"{_name}_command")))
