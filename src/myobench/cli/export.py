"""`myobench export`: write a saved model's whole chain as C99."""

import argparse
from pathlib import Path

from myobench.errors import MyobenchError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file that `myobench train` wrote")
    add("--c", required=True, type=Path, metavar="DIR", dest="folder", help="the folder to fill")


def main(arguments: argparse.Namespace) -> None:
    from myobench.export.c_literals import table_bytes
    from myobench.export.c_source import c_sources, write_sources
    from myobench.saved.model_file import load_model

    model, folder = load_model(arguments.model), arguments.folder
    try:
        sources = c_sources(model)
    except MyobenchError as error:
        raise MyobenchError(f"{arguments.model}: {error}", kind=error.kind) from None
    write_sources(sources, folder)
    print(f"{folder}: {', '.join(sources)}")
    kilobytes = table_bytes(sources["myobench_weights.h"]) / 1024
    print(f"The weights take {kilobytes:.1f} KB of flash, before the code.")
    print("In that folder, this checks the build against the test vectors:")
    print("  cc -std=c99 -O2 myobench_model.c example.c -lm -o example && ./example")
