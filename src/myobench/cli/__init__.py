"""The `myobench` command. A command's module is imported only when it is run."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from myobench.errors import MyobenchError
from myobench.version import __version__

# Each has a module of its name with `add_arguments(parser)` and `main(arguments)`.
COMMANDS = {
    "record": "record labelled captures from a device, with cues",
    "init": "make a study folder, from your captures or the simulated cohort",
    "run": "run the study in the current folder",
    "inspect": "show what the reader sees in a capture",
    "convert": "write a capture's EMG channels as plain CSV",
    "train": "fit one recipe on one subject and save the model",
    "predict": "print a saved model's decisions on a capture or a live source, and send them",
    "live": "show a saved model's decisions in a browser page, calibrate it and test it",
    "calibrate": "fit a saved model to how the electrodes lie today",
    "export": "write a saved model as C99 source",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if sys.platform == "win32" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # a pipe would get a code page that lacks µ
    parser = argparse.ArgumentParser(
        prog="myobench", description="Benchmark movement classifiers on surface EMG."
    )
    parser.add_argument("--version", action="version", version=f"myobench {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    parsers = {
        name: subparsers.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        for name, summary in COMMANDS.items()
    }
    if not words or words[0] not in COMMANDS:
        parser.parse_args(words or ["--help"])
    if argv is None:  # imports make many objects and no garbage; searching them is a long wait
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    command = import_module(f"{__name__}.{words[0]}")
    command.add_arguments(parsers[words[0]])
    if getattr(command, "PASSES_ARGUMENTS_ON", False):
        arguments, others = parser.parse_known_args(words)
        arguments.others = others
    else:
        arguments = parser.parse_args(words)
    try:
        return command.main(arguments) or 0
    except BrokenPipeError:
        # The reader (`head`, say) has left; keep Python's exit from complaining about it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (MyobenchError, OSError) as error:
        print(f"myobench {words[0]}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
