"""The `fixedmix` command. Its modules import the library inside their functions, so that --help is quick."""

import io
import logging
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ..errors import COMPILING, AmbiguousError, InputError
from . import backup, clients, evaluate, generate, read, solve, users
from .flags import remedy, switch
from .terminal import TellOnce, tell

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (solve.solve, evaluate.evaluate, solve.prove, read.read):
    app.command()(command)
generators = typer.Typer(no_args_is_help=True, help="Build scenarios, and print them as the clean CSV.")
for command in (generate.history, generate.assumptions, generate.economy):
    generators.command()(command)
app.add_typer(generators, name="generate")
_RECORDS = "Client records"
app.add_typer(users.app, name="users", rich_help_panel=_RECORDS)
app.add_typer(clients.app, name="clients", rich_help_panel=_RECORDS)
for command in (backup.backup, backup.restore, clients.audit):
    app.command(rich_help_panel=_RECORDS)(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fixedmix {version('fixedmix')}")
        raise typer.Exit


@app.callback()
def _overview(
    _version: Annotated[
        bool, switch("--version", "Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """The best fixed mix at every level of risk, with and without tax.

    For the page, run fixedmix-dashboard.
    """


def main(arguments: list[str] | None = None) -> None:
    _prepare_streams()
    logging.getLogger(COMPILING).handlers = [TellOnce()]
    try:
        try:
            app(arguments, prog_name="fixedmix")
        finally:
            sys.stdout.flush()
    except InputError as error:
        tell(f"Error: {error}{remedy(error) if isinstance(error, AmbiguousError) else ''}")
        sys.exit(2)
    except MemoryError:
        tell("Error: this computer ran out of memory. Use fewer scenarios, years or assets.")
        sys.exit(1)
    except OSError as error:
        # Python flushes once more on its way out, which would raise again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            tell(f"Error: {error}.")
        sys.exit(1)


def _prepare_streams() -> None:
    """Files and pipes get UTF-8 on every system; a console that lacks a character shows ? for it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
