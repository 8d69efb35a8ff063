"""`myobench init`: make a study folder, from a lab's captures or the simulated cohort."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from myobench.cli.reading import add_read_arguments, names, read_options
from myobench.errors import MyobenchError
from myobench.files import quoted
from myobench.readers.options import ReadOptions

if TYPE_CHECKING:
    from myobench.survey.guessing import Guess
    from myobench.survey.request import Request

Item = TypeVar("Item")
Rows = list[tuple[str, str]]
DESCRIBE_CAPTURES = ("pattern", "events", "ignore_labels", "blocks", "channel_names")
DESCRIBE_DESIGN = ("labels", "fields", "subjects", "inputs", "background")
DESCRIBE_CONTENT = ("movements", "rest", "signal", "segment", "ring")
IN_SUMMARY = (
    "mains",
    "blocks",
    "rest",
    "segment",
    "rhythmic",
)  # assumptions with rows of their own


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "myobench init DIR [--captures PATH --pattern PATTERN] [--rate HZ] [OPTIONS]"
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="the study folder to make")
    add(
        "--captures",
        type=Path,
        metavar="PATH",
        help="a folder of captures, or one long capture (default: a simulated cohort)",
    )
    add(
        "--pattern",
        help="the files' paths in that folder, such as '{subject}/{movement}_{repetition}.txt'; "
        "also takes {session}, {channel}, * and factors such as {posture}. Without one, init "
        "proposes one",
    )
    add("--events", metavar="PATTERN", help="each file's labelled times: '{stem}_events.csv'")
    add("--labels", metavar="PATTERN", help="a file with a label for each sample or trial")
    add("--fields", metavar="FIELD=COLUMN", help="columns with fields: subject=ID,repetition=trial")
    add("--subjects", type=Path, metavar="FILE", help="a table with the columns subject and group")
    add("--inputs", action="append", metavar="KINDS", help="what models read (default: emg)")
    add("--background", metavar="PATH", help="captures in which nothing should move")
    add("--ignore-labels", action="append", metavar="A,B", help="labels that are no movement")
    add("--blocks", type=int, metavar="N", help="parts of a file without repetitions (default: 4)")
    add("--channel-names", action="append", metavar="A,B", help="new names, by position")
    add("--mains", type=float, metavar="HZ", help="the mains frequency (default: detect)")
    add("--ring", action="store_true", help="the electrodes form a ring, in the channels' order")
    add("--movements", metavar="0=A,1=B", help="names for the labels")
    add("--rest", metavar="NAME", help="the movement that means no action (default: detect)")
    add("--signal", choices=["raw", "envelope"], help="(default: detect)")
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--segment",
        nargs="?",
        const="detect",
        metavar="HOW",
        help="cut the contractions out: detect, '3 s on, 3 s off' or 'trim 1 s, 0.5 s' "
        "(default: detect, if the captures hold rest)",
    )
    add("--no-segment", dest="segment", action="store_const", const=False, help="keep files whole")
    add_read_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from myobench.study.folder import check_free, create
    from myobench.study.proposal import check_mains

    check_mains(arguments.mains)
    folder = arguments.folder.expanduser()
    check_free(folder)
    params, rows = _own(arguments, folder) if arguments.captures else _simulated(arguments)
    advice = create(folder, params)
    print(*(f"{heading:<12} {fact}" for heading, fact in rows), sep="\n")
    print(f"\nWrote {folder / 'params.yaml'}.", *advice, sep="\n")
    place = f"./{folder}" if str(folder).startswith("-") else str(folder)
    print("\nNext: myobench run" if place == "." else f"\nNext: cd {quoted(place)} && myobench run")


def _simulated(arguments: argparse.Namespace) -> tuple[str, Rows]:
    from myobench.parameters.loading import built_in
    from myobench.study.template import simulated_params
    from myobench.survey.fitting import LOWEST_RAW_RATE

    reading = replace(read_options(arguments), rate=None) != ReadOptions()
    reading = reading or any(
        vars(arguments).get(flag) for flag in DESCRIBE_CONTENT + DESCRIBE_DESIGN
    )
    if reading or any(getattr(arguments, flag) is not None for flag in DESCRIBE_CAPTURES):
        raise MyobenchError("these options describe your own files. Add --captures PATH.")
    cohort = built_in()["datasets"]["simulated"]
    rate, mains = arguments.rate or cohort["rate"], arguments.mains or cohort["mains"]
    if rate < LOWEST_RAW_RATE:
        raise MyobenchError(f"the simulated cohort needs a --rate of {LOWEST_RAW_RATE} Hz or more.")
    size = "{subjects} subjects, {repetitions} repetitions of each movement"
    return simulated_params(rate, mains), [
        ("data", f"simulated: {size.format(**cohort['simulate'])}, at {rate:g} Hz"),
        ("note", "It shows the workflow. For your own recordings, give --captures."),
    ]


def _own(arguments: argparse.Namespace, study: Path) -> tuple[str, Rows]:
    from myobench.experiments import channels
    from myobench.study.proposal import NeedsOtherOptionsError, propose_for
    from myobench.survey.summary import describe

    path = arguments.captures.expanduser()
    request = _request(arguments, path if path.is_dir() else path.parent)
    try:
        proposal = propose_for(path, request, study, _counting)
    except NeedsOtherOptionsError as error:
        if not (sys.stdin.isatty() and sys.stdout.isatty()):
            raise
        request = _agreed(error, error.guess)
        proposal = propose_for(path, request, study, _counting)
    mains = f"{proposal.mains:g} Hz, {proposal.mains_origin}"
    rows = list(
        describe(
            proposal.found,
            "as given" if request.read.rate else "from the files",
            mains if arguments.mains else f"{mains} (--mains changes it)",
            proposal.fit,
            channels.Settings().exhaustive_up_to,
        )
    )
    for name, members in proposal.groups.members.items():
        sizes = ", ".join(f"{level} ({len(own)})" for level, own in members.items())
        rows.append(("groups", f"{name}: {sizes}"))
    rows += [("note", text) for text in proposal.groups.notes]
    rows += [("assumed", text) for kind, text in proposal.assumptions if kind not in IN_SUMMARY]
    return proposal.titled(study.resolve().name), rows


def _request(arguments: argparse.Namespace, folder: Path) -> "Request":
    from myobench.survey.content import Wishes
    from myobench.survey.locating import background_from
    from myobench.survey.request import Request

    given = vars(arguments)  # programs may pass only the flags of an earlier release
    movements = _pairs(arguments.movements, "--movements", "0=rest,1=fist")
    return Request(
        pattern=arguments.pattern,
        read=read_options(arguments),
        events=arguments.events,
        labels=given.get("labels"),
        fields=_pairs(given.get("fields"), "--fields", "subject=ID,repetition=trial") or None,
        ignore_labels=names(arguments.ignore_labels),
        blocks=arguments.blocks,
        channel_names=names(arguments.channel_names),
        mains=arguments.mains,
        inputs=names(given.get("inputs")),
        background=background_from(folder, given.get("background")),
        subjects=given["subjects"].expanduser() if given.get("subjects") else None,
        wishes=Wishes(
            arguments.segment, arguments.signal, movements, arguments.rest, arguments.ring
        ),
    )


def _agreed(error: MyobenchError, guess: "Guess") -> "Request":
    """Asks on the terminal whether to go on with the best guess."""
    print(error)
    try:
        answer = input(f"Go on with {guess.request.as_typed()}? [Y/n] ")
        if answer.strip().lower() in ("", "y", "yes"):
            if not guess.needs_rate:
                return guess.request
            return guess.request.reading(rate=float(input("The sampling rate in Hz: ")))
    except (EOFError, ValueError):
        pass
    raise MyobenchError("no study was made. Run init again with the options that fit your files.")


def _pairs(text: str | None, flag: str, example: str) -> dict[str, str]:
    pairs = [[word.strip() for word in each.split("=")] for each in text.split(",")] if text else []
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise MyobenchError(f"{flag}: give pairs of names, as in {example}.")
    return dict(pairs)


def _counting(files: Sequence[Item]) -> Iterator[Item]:
    """Show progress on a terminal, as every file is read in full."""
    shown = sys.stderr.isatty()
    for number, file in enumerate(files, start=1):
        if shown:
            print(f"\rreading {number} of {len(files)} files", end="", file=sys.stderr, flush=True)
        yield file
    if shown:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
