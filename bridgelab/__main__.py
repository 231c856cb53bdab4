"""The ``bridgelab`` command."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from . import __version__
from .cli import lab
from .cli._remedies import with_flags

__all__ = ["main"]

# Each is a module in cli/, with a docstring for its help, ``add_arguments`` and ``run``.
_COMMANDS = ["lab", "fit", "predict", "study", "export", "assignments"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bridgelab: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A user's mistake gets one line."""
    parser = _Parser(prog="bridgelab", description="Bridge regression: a course and a tool kit.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in _COMMANDS:
        module = import_module(f".cli.{name}", __package__)
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    words = list(sys.argv[1:] if argv is None else argv)
    words, for_jupyter = lab.split_options(words) if words[:1] == ["lab"] else (words, [])
    arguments = parser.parse_args(words, argparse.Namespace(for_jupyter=for_jupyter))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a legacy console has no λ

    def say(prefix: str, message: Any) -> None:
        line = with_flags(" ".join(str(message).splitlines()), vars(arguments))
        print(f"bridgelab: {prefix}{line}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning: ", message)
            arguments.run(arguments)
    except BrokenPipeError:  # the reader, such as head, has seen enough
        return 1
    except (ValueError, OSError) as error:
        say("", error)
        return 1
    except KeyboardInterrupt as stop:
        say("stopped. ", stop)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
