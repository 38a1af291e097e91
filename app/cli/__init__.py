"""The command line."""

import atexit
import gc
import logging
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from wardroute.cli.console import WarningPrinter, print_error, print_json
from wardroute.runtime.errors import InfeasibleError, InputError, WardrouteError

COMMANDS = ("solve", "run", "serve", "check", "gap", "simulate", "reproduce", "generate", "template", "fetch")


def _without_value_names(parameters: list[Any]) -> list[Any]:
    """Typer would show <bool> beside a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_value_names(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_value_names(super().get_params(ctx))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wardroute {version('wardroute')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Route hospital delivery robots. Try: wardroute run demo"""


def application(first_word: str = "") -> typer.Typer:
    """With every command, or only the one that `first_word` names."""
    app = typer.Typer(
        cls=_Group,
        callback=_overview,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        app.command(name, cls=_Command)(import_module(f"wardroute.cli.commands.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 for an invalid plan or none, and 2 for bad input."""
    if arguments is None:  # The process is ours.
        arguments = sys.argv[1:]
        # Imports make many objects that last. Looking them over for garbage, then and at exit, is wasted.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    # No solver here uses BLAS, whose idle threads would only slow the start and crowd the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the terminal's encoding.
    logger, printer = logging.getLogger("wardroute"), WarningPrinter()
    logger.addHandler(printer)
    try:
        application(*arguments[:1])(arguments, prog_name="wardroute")
    except WardrouteError as error:
        print_error(str(error))
        if "--json" in arguments and not isinstance(error, InputError):
            print_json(
                {
                    "status": "infeasible" if isinstance(error, InfeasibleError) else "unknown",
                    "error": str(error),
                }
            )
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        logger.removeHandler(printer)
