"""The `lagp` command: chooses a subcommand and turns its failures into one line each."""

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from .commands.terminal import one_line

# Each is a module in commands/ with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "serve": "open the dashboard",
    "publish": "write a site that needs no server",
    "fit": "fit a model to a table and save it",
    "predict": "predict from a table and write CSV",
    "explain": "list the runs behind one prediction, with their weights",
    "sensitivity": "find which inputs matter: Sobol indices",
    "optimum": "find the best predicted point",
    "suggest": "choose the next runs",
    "calibrate": "fit a simulator's parameters to field data",
    "compare": "compare the methods on a test function or a table",
}
BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {one_line(message)} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    # The engine has its own threads. Beside them, OpenBLAS's spin and slow small solves eightfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _write_any_character()
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout:
            sys.stdout.flush()  # here a closed pipe can still be answered quietly
        return status
    except KeyboardInterrupt:
        print("\nlagp: stopped", file=sys.stderr, flush=True)
        if argv is None:
            os._exit(INTERRUPTED)  # an orderly exit would wait for threads that are compiling
        return INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        # As in `lagp predict ... | head`. Python would fail again on flushing at exit.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return CLOSED_PIPE


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument. It does so for a bad path too, but names that."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _write_any_character() -> None:
    """A redirected stream has Windows' code page, which lacks θ, √ and many users' names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(argv: list[str]) -> int:
    # Imported here so that Ctrl-C during the imports is also answered quietly.
    from lagp_engine import InputError

    args = _parser(argv).parse_args(argv)
    try:
        return int(args.run(args))
    except InputError as error:
        print(f"lagp {args.command}: {one_line(str(error))}", file=sys.stderr)
        return BAD_INPUT


def _parser(argv: list[str]) -> argparse.ArgumentParser:
    parser = _Parser(prog="lagp", description="Local approximate Gaussian processes.")
    parser.add_argument("--version", action="version", version=version("lagp-explorer"))
    subcommands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Without abbreviations, a new flag cannot break a script that shortened an old one.
        subparser = subcommands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        if argv[:1] == [name]:
            module = importlib.import_module(f".commands.{name}", __package__)
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser
