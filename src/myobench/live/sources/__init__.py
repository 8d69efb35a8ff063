"""Sources of samples, behind one interface. Importing this loads no scientific package."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from myobench.errors import MyobenchError
from myobench.live.ports import is_stream, open_stream
from myobench.readers.options import ReadOptions

if TYPE_CHECKING:
    from myobench.live.sources.base import Source

SIMULATED = "simulated"
SCHEMES = ("lsl", "brainflow", "replay")


def is_live(name: str) -> bool:
    """Whether `name` gives samples as time passes, as against a file."""
    scheme, colon, _ = name.partition(":")
    named = name == SIMULATED or bool(colon and scheme in SCHEMES)
    return is_stream(name) or (named and not Path(name).is_file())


@contextmanager
def open_source(
    name: str,
    options: ReadOptions,
    warn: Callable[[str], None],
    *,
    baud: int | None = None,
    events: Path | None = None,
    pace_files: bool = True,
) -> Iterator["Source"]:
    """The source that `name` stands for. Its `reading` gives the samples.

    Parameters
    ----------
    name
        A file, a serial port, `-`, `lsl:NAME`, `brainflow:BOARD`, `replay:FILE` or `simulated`.
    warn
        Is given each warning about the source, as a sentence.
    events
        A table of labelled times, for a file.
    pace_files
        Whether a plain file is played at its own pace, as `replay:FILE` always is.
    """
    if baud is not None and (baud <= 0 or not is_stream(name)):
        raise MyobenchError(f"--baud needs a positive speed and a serial port, not {name}.")
    scheme, _, address = name.partition(":") if is_live(name) else ("", "", name)
    if scheme and scheme != "replay" and (events or options.label_column):
        raise MyobenchError(
            f"{name} has no labels to score against. Give a file, or leave out --label-column "
            "and --events."
        )
    source: Source
    if is_stream(name):
        # Before the slow imports: a port garbles frames until it has been set up.
        with open_stream(name, baud) as stream:
            from myobench.live.sources.byte_stream import ByteSource

            yield ByteSource("standard input" if name == "-" else name, options, warn, stream)
        return
    if scheme == SIMULATED:
        from myobench.live.sources.simulated import SimulatedSource

        source = SimulatedSource(name, options, warn)
    elif scheme == "lsl":
        from myobench.live.sources.lsl import LslSource

        source = LslSource(name, options, warn)
    elif scheme == "brainflow":
        from myobench.live.sources.boards import BoardSource

        source = BoardSource(name, options, warn)
    else:
        from myobench.live.sources.files import FileSource

        source = FileSource(Path(address), options, warn, events, pace_files or bool(scheme))
    yield source
