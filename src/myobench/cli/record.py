"""`myobench record`: record labelled captures, with cues in a browser page or the terminal."""

import argparse
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myobench.cli import streaming
from myobench.cli.reading import names
from myobench.errors import MyobenchError
from myobench.files import quoted
from myobench.live.terminal_cues import TerminalCues

if TYPE_CHECKING:
    from myobench.live.recorder import Recorder
    from myobench.live.recording_plan import RecordingPlan
    from myobench.live.sources.base import Chunk


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=streaming.SOURCES)
    add("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder of captures")
    add("--subject", required=True, metavar="S", help="who wears the electrodes")
    add("--session", default="1", metavar="NAME", help="one wearing of them (default: 1)")
    add = parser.add_argument_group("the cues").add_argument
    add("--movements", action="append", metavar="A,B", help="rest is added if none of them is")
    add("--repetitions", type=int, metavar="N", help="of each movement (default: 5)")
    add("--hold", type=float, metavar="S", help="seconds that a movement is held (default: 3)")
    add("--pause", type=float, metavar="S", help="seconds between movements (default: 3)")
    add(
        "--protocol",
        choices=["thesis"],
        help="the thesis's 7 movements, 20 repetitions, 5 s holds and 25 s pauses",
    )
    add(
        "--ramps",
        type=int,
        nargs="?",
        const=3,
        default=0,
        metavar="N",
        help="also record ramps of effort, as a continuous target (default: 3 of each movement)",
    )
    add(
        "--background",
        type=float,
        nargs="?",
        const=60,
        default=0,
        metavar="S",
        help="also record everyday activity, in which nothing should move (default: 60 s)",
    )
    streaming.add_page_arguments(parser, "give the cues in the terminal, with no key to press")
    streaming.add_source_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    terminal = TerminalCues()
    warnings = streaming.Warnings(before=terminal.end_line)
    with ExitStack() as stack:
        source = stack.enter_context(streaming.source_of(arguments.source, arguments, warnings.add))
        from myobench.live.recorder import Recorder

        plan = _plan(arguments)
        next_step = f"Next: myobench init study --captures {quoted(str(plan.folder))}"
        if not _announce(plan, source.simulated):
            print(next_step)
            return
        recorder = Recorder(plan, source, warnings.recent, has_keys=not arguments.no_browser)
        page = None
        if not arguments.no_browser:
            page = stack.enter_context(
                streaming.page_of(arguments, source, warnings, plan.movements)
            )
        chunks = stack.enter_context(source.reading())
        try:
            if page is None:
                _cue_in(terminal, recorder, chunks)
            else:
                page.run(recorder, chunks)
        except MyobenchError as error:
            recorder.close(keep_labels=error.kind != "wrong_rate")  # its cues were mistimed
            raise
        finally:
            terminal.end_line()
            recorder.close()
            for path in recorder.written:
                print(f"Wrote {path}")
        if recorder.screen != "ended":
            remedy = "Run the same command again to go on." if source.rate else "Give --rate HZ."
            raise MyobenchError(f"{source.name} ended before the last cue. {remedy}")
        if page is not None:
            page.farewell = [f"The captures are in {plan.sitting}.", next_step]
        print(next_step)


def _plan(arguments: argparse.Namespace) -> "RecordingPlan":
    from myobench.live.recording_plan import PROTOCOLS, RecordingPlan, with_rest

    given = {
        "movements": names(arguments.movements),
        "repetitions": arguments.repetitions,
        "hold_s": arguments.hold,
        "pause_s": arguments.pause,
    }
    cues: dict[str, Any] = dict(PROTOCOLS[arguments.protocol])
    cues |= {key: value for key, value in given.items() if value is not None}
    return RecordingPlan(
        arguments.output.expanduser(),
        arguments.subject,
        arguments.session,
        with_rest(list(cues.pop("movements"))),
        ramps=arguments.ramps,
        background_s=arguments.background,
        **cues,
    )


def _announce(plan: "RecordingPlan", simulated: bool) -> bool:
    """Say what is left to record, and return whether anything is."""
    stages = plan.remaining()
    if not stages:
        print(
            f"{plan.sitting} is complete. For more, raise --repetitions or give another --session."
        )
        return False
    cues = sum(len(stage.order) for stage in stages)
    seconds = sum(len(stage.order) * (stage.hold_s + plan.pause_s) for stage in stages)
    length = f"{seconds / 60:.0f} minutes" if seconds > 100 else f"{seconds:.0f} s"
    start = "Resuming with the remaining" if plan.earlier_notes() else "Recording"
    print(f"{start} {cues} cue(s) of {', '.join(plan.movements)}, in about {length}.", flush=True)
    if simulated:
        print("The signal is simulated.", flush=True)
    return True


def _cue_in(terminal: TerminalCues, recorder: "Recorder", chunks: Iterable["Chunk"]) -> None:
    for chunk in chunks:
        recorder.push(chunk)
        if recorder.screen == "ended":
            return
        terminal.show(recorder.view())
