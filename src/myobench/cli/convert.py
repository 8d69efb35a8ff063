"""`myobench convert`: write a capture's EMG channels as plain CSV."""

import argparse
import csv
import sys
from pathlib import Path

from myobench.cli.reading import add_read_arguments, read_options
from myobench.errors import MyobenchError
from myobench.files import replacing
from myobench.spreadsheet import as_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the capture")
    parser.add_argument("output", type=Path, metavar="OUT.csv", help="the file to write")
    add_read_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from myobench.readers.assembly import row_slices
    from myobench.readers.capture import read_capture

    source, output = arguments.file, arguments.output
    capture = read_capture(source, read_options(arguments))
    if output.exists():
        if output.samefile(source) or (source.is_dir() and output.suffix.lower() != ".csv"):
            raise MyobenchError(f"{output} is the capture itself. Give another name to write to.")
        if not output.is_file():
            raise MyobenchError(f"{output} is a folder or a device. Name a file to write to.")
    for warning in capture.warnings:
        print(f"warning: {source}: {warning}", file=sys.stderr)
    with replacing(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(as_text, capture.channels))
        for rows in row_slices(len(capture.samples), 16 * len(capture.channels)):
            lines = (",".join(map(repr, row)) for row in capture.samples[rows].tolist())
            text = "\n".join(lines) + "\n"
            file.write(text.replace(".0,", ",").replace(".0\n", "\n"))
    samples, channels = capture.samples.shape
    print(f"{output}: {samples} samples of {channels} channels at {capture.sampling_rate:.10g} Hz")
