"""What every script shares: its arguments, its log, and errors without a traceback."""

import argparse
import logging
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.files import read_json, sha256_of, with_remedy, write_json
from myobench.workflow.launch import BEHIND_A_BAR


@dataclass(frozen=True)
class Job:
    order: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]


def run_job(main: Callable[[Job], None]) -> None:
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("order", type=Path)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    parser.add_argument("--outputs", type=Path, nargs="+", required=True)
    arguments = parser.parse_args()
    order = read_json(arguments.order)
    log = logging.getLogger("myobench")
    try:
        _start_log(log, arguments.log, f"{order['dataset']} {Path(arguments.order.stem).stem}")
        main(Job(order, arguments.inputs, arguments.outputs))
    except MyobenchError as error:
        log.error("%s", error)
        sys.exit(1)
    except OSError as error:
        log.error("%s", with_remedy(error), extra={"at_once": True})  # the log may be unwritable
        sys.exit(1)
    except MemoryError:
        log.error("out of memory. Run fewer jobs at once (-j), or lower subjects_per_job.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        log.exception("unexpected failure")
        sys.exit(1)


def _start_log(log: logging.Logger, path: Path, name: str) -> None:
    logging.raiseExceptions = False  # a full disk takes the log file too
    log.setLevel(logging.INFO)
    layout = logging.Formatter(f"%(levelname)s [{name}] %(message)s")
    path.parent.mkdir(parents=True, exist_ok=True)
    terminal = logging.StreamHandler()
    for handler in (terminal, logging.FileHandler(path, "w", "utf-8", delay=True)):
        handler.setFormatter(layout)
        log.addHandler(handler)
    if BEHIND_A_BAR in os.environ:  # and an error is told once, at the end of the run
        terminal.addFilter(
            lambda record: record.levelno == logging.WARNING or hasattr(record, "at_once")
        )
        clear = "\r\033[K" if sys.stderr.isatty() else ""
        terminal.setFormatter(logging.Formatter(f"{clear}%(levelname)s [{name}] %(message)s"))
    path.write_bytes(b"")


def write_receipt(path: Path, files: Iterable[Path], **more: Any) -> None:
    """Vouch for files that others may alter, so that the next run can tell if they did."""
    write_json(path, {"files": {file.as_posix(): sha256_of(file) for file in files}, **more})
