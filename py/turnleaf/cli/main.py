"""Arguments, and turning errors into one sentence. docs/command-line.md is the reference."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from turnleaf import __version__
from turnleaf.errors import TurnleafError
from turnleaf.following.soto.matching import VARIANTS
from turnleaf.harmony.predictors import PREDICTORS
from turnleaf.methods import DEFAULT_METHOD, METHODS

_MODULES = {"serve": "site.serve", "build": "site.build", "pieces": "cli.notes"}
_NO_AV = "This command needs the av package, which on macOS 13 needs Python 3.14 or earlier."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see `{self.prog} --help`.\n")


def _whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="turnleaf", description="Sheet music that turns its own pages.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command")

    serve = commands.add_parser("serve", help="build the app if needed, and serve it")
    serve.add_argument("--port", type=_whole_number(0, 65535), default=8000, metavar="N")
    serve.add_argument(
        "--lan", action="store_true", help="serve HTTPS to the network, for a tablet"
    )
    build = commands.add_parser("build", help="write the whole static site")
    build.add_argument("folder", type=Path, metavar="DIR")
    for command in (serve, build):
        command.add_argument(
            "--pyodide-dist",
            type=Path,
            metavar="DIR",
            help="take numpy from this unpacked Pyodide distribution",
        )

    notes = commands.add_parser("notes", help="print a score's notes in playing order")
    notes.add_argument("score", type=Path, metavar="SCORE")

    pieces = commands.add_parser("pieces", help="list a file's tunes, scores or bookmarks")
    pieces.add_argument("file", type=Path, metavar="FILE")

    follow = commands.add_parser("follow", help="follow a recording or MIDI file, as if live")
    follow.add_argument("score", type=Path, metavar="SCORE")
    follow.add_argument("take", type=Path, metavar="TAKE")
    follow.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD)
    follow.add_argument("--bars-per-page", type=_whole_number(1, 100_000), metavar="N")
    follow.add_argument("--hindsight", action="store_true", help="align it offline instead")

    locate = commands.add_parser("locate", help="find which score a clip is of, and where it ends")
    locate.add_argument("scores", type=Path, nargs="+", metavar="SCORE")
    locate.add_argument("--audio", type=Path, required=True, metavar="CLIP")
    locate.add_argument("--method", choices=(DEFAULT_METHOD, *VARIANTS), default=DEFAULT_METHOD)

    review = commands.add_parser("review", help="print a take's tempo, stops and restarts by bar")
    review.add_argument("score", type=Path, metavar="SCORE")
    review.add_argument("take", type=Path, metavar="TAKE")
    review.add_argument(
        "--plot", type=Path, metavar="FILE", help="also draw it: .png, .svg or .pdf"
    )

    chords = commands.add_parser("chords", help="print a score's keys and chords")
    chords.add_argument("score", type=Path, metavar="SCORE")
    chords.add_argument("--method", choices=("tonal", *PREDICTORS), default="tonal")
    chords.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="also write RomanText (.rntxt) or .musicxml",
    )

    for command in (follow, locate, review):
        command.add_argument(
            "--a4", type=float, default=440.0, metavar="HZ", help="the rough pitch, if known"
        )
    for command in (follow, review):
        command.add_argument(
            "--parts",
            type=lambda text: [_whole_number(1, 1000)(word.strip()) for word in text.split(",")],
            metavar="N,N",
            help="the parts that are played, counted from 1 (default: all)",
        )
    for command in (notes, follow, review, chords):
        command.add_argument(
            "--piece",
            type=_whole_number(1, 100_000),
            metavar="N",
            help="of a file that has several",
        )
    return parser


def _run(command: str, options: dict[str, object]) -> None:
    # Imported on demand, so that no command waits for another's libraries.
    module = _MODULES.get(command, f"cli.{command}")
    getattr(import_module(f"turnleaf.{module}"), command)(**options)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = vars(parser.parse_args(arguments))
    if options["command"] is None:
        parser.print_help()
        return 0
    try:
        _run(options.pop("command"), options)
        sys.stdout.flush()
    except TurnleafError as error:
        print(error, file=sys.stderr)
        return 1
    except ModuleNotFoundError as error:
        if error.name != "av":
            raise
        print(_NO_AV, file=sys.stderr)
        return 1
    except BrokenPipeError:  # as in `turnleaf notes SCORE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"Cannot use {error.filename or 'a file'}: {error.strerror}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
