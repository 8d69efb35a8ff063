"""What a run shows: a line per job or a progress bar, and a failed job's own message last.

Snakemake's log file keeps everything, and so does the terminal under `--verbose`.
"""

import atexit
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

from myobench.workflow.launch import BEHIND_A_BAR

CHATTER = (
    "Conda environments: ignored",
    "Rules claiming more threads",
    "Select jobs to execute",
    "Using shell:",
    "host: ",
)
# The same failure, told again without its cause.
ECHOES = ("RuleException:\nCalledProcessError", "Exiting because a job execution failed")
NOTHING_TO_DO = "Nothing to be done"
LOGS = Path(".snakemake/log")

Targets = Callable[[], Iterable[str]]


class Style(Enum):
    LINES = auto()
    BAR = auto()
    VERBOSE = auto()


style = Style.LINES  # `myobench run` sets it before it starts Snakemake
_interrupted = threading.Event()


class _Progress:
    """A bar on a terminal; in a file, a line for each tenth of the jobs."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._tenths = -1

    def show(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar:30}| {n} of {total} jobs, {elapsed}"
            if self._bar is None:
                self._bar = tqdm(total=total, bar_format=layout, leave=False, miniters=1)
            self._bar.update(done - self._bar.n)
        elif (tenths := 10 * done // total) > self._tenths:
            self._tenths, bar = tenths, "#" * tenths
            print(
                f"{done / total:4.0%} |{bar:10}| {done} of {total} jobs",
                file=sys.stderr,
                flush=True,
            )
        if done == total:
            self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class _Tidy(logging.Filter):
    def __init__(self, when_idle: Callable[[], None], targets: Targets) -> None:
        super().__init__()
        self._targets = targets
        self.failures: dict[str, str] = {}
        self._when_idle, self._idle, self._progress = when_idle, False, _Progress()

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = str(getattr(record, "event", "")), str(record.msg)
        if text.startswith(NOTHING_TO_DO):
            self._idle = True
            return True
        if "No rule to produce" in text:  # some versions fail before they name the target
            targets = sorted(map(str, self._targets()))
            which = f"one of {', '.join(targets)}" if len(targets) > 1 else "".join(targets)
            print(
                f"myobench: {which} is no target. Give a data set of params.yaml, `full`, "
                "`wear`, `use`, `regression` or a table's path. If DVC asked for it, "
                "`myobench run` renews dvc.yaml.",
                file=sys.stderr,
            )
            return False
        if _interrupted.is_set():
            return False  # the jobs that it stopped have not failed
        if event == "job_error":
            logs = getattr(record, "log", ())
            own = {log: said for log in logs if (said := _own_message(log))}
            self.failures |= own
            return not own
        if style is Style.BAR:
            if event == "progress":
                self._progress.show(vars(record)["done"], vars(record)["total"])
            told = bool(self.failures) or text.startswith(ECHOES)
            return record.levelno >= logging.ERROR and not told
        if event == "job_info":
            if message := getattr(record, "rule_msg", None):  # a target has none, and no work
                print(f"[{time.strftime('%X')}] {message}", file=sys.stderr, flush=True)
            return False
        return event not in ("job_started", "job_finished") and not text.startswith(
            CHATTER + ECHOES
        )

    def recall(self) -> None:
        self._progress.close()
        if self._idle:
            self._when_idle()
        if self.failures and style is Style.BAR:
            print(f"\nThe run stopped. Snakemake's log is in {LOGS}.", file=sys.stderr)
        for log, said in self.failures.items():
            print(f"\n{said}\n(from {log})", file=sys.stderr)


def _own_message(log: str) -> str:
    with suppress(OSError):
        _, word, rest = Path(log).read_text("utf-8", "replace").partition("ERROR [")
        return (word + rest).strip()
    return ""


@cache
def notice_interrupts() -> None:
    def interrupt(number: int, frame: Any) -> None:
        _interrupted.set()
        signal.default_int_handler(number, frame)

    @atexit.register
    def reassure() -> None:
        if _interrupted.is_set():
            print("\nInterrupted. Finished work is kept: run it again to resume.", file=sys.stderr)

    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def tidy(when_idle: Callable[[], None] = lambda: None, targets: Targets = tuple) -> None:
    """`when_idle` is called at the end of a run that had nothing to do."""
    notice_interrupts()
    logger = logging.getLogger("snakemake.logging")
    if logger.isEnabledFor(logging.DEBUG) or style is Style.VERBOSE:
        return
    if style is Style.BAR:
        os.environ[BEHIND_A_BAR] = "1"
    tidying = _Tidy(when_idle, targets)
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
            handler.addFilter(tidying)
    atexit.register(tidying.recall)
