"""`myobench live`: a saved model's decisions in a browser page, with calibration and a test."""

import argparse
import math
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myobench.cli import streaming
from myobench.errors import MyobenchError

if TYPE_CHECKING:
    from myobench.live.activities import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file that `myobench train` wrote")
    add("source", metavar="SOURCE", help=streaming.SOURCES)
    add(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="the folder for calibrated models and test results (default: the model's)",
    )
    add = parser.add_argument_group("calibration and the Motion Test").add_argument
    add("--hold", type=float, default=3, metavar="S", help="of a calibration cue (default: 3)")
    add("--pause", type=float, default=2, metavar="S", help="between cues (default: 2)")
    add("--repetitions", type=int, default=3, metavar="N", help="trials a movement (default: 3)")
    add("--timeout", type=float, default=5, metavar="S", help="of a trial (default: 5)")
    streaming.add_send_arguments(parser)
    streaming.add_page_arguments(parser, "print the page's address, but do not open it")
    streaming.add_source_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    for name in ("hold", "pause", "repetitions", "timeout"):
        if not 0 < getattr(arguments, name) < math.inf:
            raise MyobenchError(f"--{name} must be more than 0.")
    folder = (arguments.output or arguments.model.parent).expanduser()
    if folder.exists() and not folder.is_dir():
        raise MyobenchError(f"{folder} is a file. Give -o a folder.")
    warnings = streaming.Warnings()
    with ExitStack() as stack:
        source = stack.enter_context(streaming.source_of(arguments.source, arguments, warnings.add))
        from myobench.live.activities import Settings
        from myobench.live.decision_stream import columns
        from myobench.live.live_session import LiveSession
        from myobench.saved.model_file import load_model

        model = load_model(arguments.model)
        columns(model, streaming.shown(arguments))  # refuses what the model cannot give
        settings = Settings(
            folder, arguments.hold, arguments.pause, arguments.repetitions, arguments.timeout
        )
        durations = stack.enter_context(streaming.timing_of(arguments, model))
        page = stack.enter_context(streaming.page_of(arguments, source, warnings, model.classes))
        # The sender is entered last, so that rest is sent before anything else is shut down.
        chunks = stack.enter_context(source.reading(model))
        sender = stack.enter_context(streaming.sender_of(arguments, model, source))
        calibrate = partial(calibrate_into, arguments.model)
        session = LiveSession(
            arguments.model, model, source, sender, settings, calibrate, _tell, durations
        )
        page.run(session, chunks)
        page.farewell = [
            "You stopped it." if session.screen == "ended" else "The source has ended."
        ]


def calibrate_into(model: Path, output: Path, arguments: dict[str, Any]) -> list[str]:
    """Save what `Model.calibrate` makes of a model file, and say what it found."""
    from myobench.api.models import load_model

    calibrated = load_model(model).calibrate(**arguments)
    calibrated.save(output)
    return calibrated.found


def _tell(outcome: "Outcome") -> None:
    print(f"{outcome.title}.", *outcome.lines, sep="\n  ", flush=True)
