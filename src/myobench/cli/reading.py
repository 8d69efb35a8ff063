"""The flags of commands that read a capture."""

import argparse

from myobench.readers.options import CLOCKS, FrameLayout, ReadOptions, with_byte_order


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--rate", type=float, metavar="HZ", help="sampling rate, if the file does not state it")
    add(
        "--channels",
        action="append",
        metavar="A,B",
        help="the channels to read, by name (default: the EMG ones); repeat the flag to give "
        "names that hold commas",
    )
    add("--label-column", metavar="NAME", help="the column that names each sample's movement")
    add(
        "--variable",
        metavar="NAME",
        help="the MAT or NPZ array, xlsx sheet, XDF stream or TDMS group",
    )
    add("--encoding", metavar="NAME", help="text encoding, such as cp1251")
    add("--delimiter", metavar="CHAR", help="the separator of columns; \\t for a tab")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--target", action="append", metavar="A,B", help="columns or arrays to predict; never EMG")
    add = parser.add_argument_group("arrangement").add_argument
    add("--samples-per-row", type=int, metavar="N", help="if a row holds several samples")
    add("--axes", metavar="A,B,C", help="of the array or table, such as trial,channel,sample")
    add(
        "--label-lasts",
        type=_lasting,
        metavar="next|S",
        help="for markers that give only onsets: until the next one, or so many seconds",
    )
    add("--events-clock", choices=CLOCKS, help="what the events' times count from (default: fit)")
    add = parser.add_argument_group("serial frames").add_argument
    add("--frame-channels", type=int, metavar="N", help="values in a frame (default: detect)")
    add("--terminator", metavar="HEX", help="the bytes that end a frame (default: detect)")
    add("--byte-order", choices=["big", "little"], help="(default: big; little with --dtype)")
    add("--signed", action="store_true", help="values are two's complement")
    add("--bits", type=int, default=12, metavar="N", help="bits in a value (default: 12)")
    add = parser.add_argument_group("headerless binary, with --frame-channels").add_argument
    add("--dtype", metavar="TYPE", help="of each value: int16, uint16, int32, float32...")
    add("--skip-bytes", type=int, default=0, metavar="N", help="before the first value")


def _lasting(text: str) -> str | float:
    try:
        return text if text == "next" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give `next` or a number of seconds") from None


def names(given: list[str] | None) -> list[str] | None:
    """One use of a flag lists names between commas; repeated, each use is one name."""
    if given and len(given) == 1:
        return [name.strip() for name in given[0].split(",") if name.strip()]
    return given


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    channels = names(arguments.channels)
    given = vars(arguments)  # programs may pass only the flags of an earlier release
    target, axes = names(given.get("target")), names([given.get("axes") or ""])
    return ReadOptions(
        rate=arguments.rate,
        channels=None if channels is None else tuple(channels),
        frame=FrameLayout(
            arguments.frame_channels,
            arguments.terminator,
            arguments.byte_order or "big",
            arguments.signed,
            arguments.bits,
        ),
        label_column=arguments.label_column,
        variable=arguments.variable,
        encoding=arguments.encoding,
        delimiter="\t" if arguments.delimiter == "\\t" else arguments.delimiter,
        decimal=arguments.decimal,
        dtype=with_byte_order(getattr(arguments, "dtype", None), arguments.byte_order),
        skip_bytes=getattr(arguments, "skip_bytes", 0),
        target=tuple(target) if target else None,
        samples_per_row=given.get("samples_per_row"),
        axes=tuple(axes) if axes else None,
        label_lasts=given.get("label_lasts"),
        events_clock=given.get("events_clock"),
    )
