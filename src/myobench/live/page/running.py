"""Runs a recording or a live session with its page."""

import threading
import time
import webbrowser
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from myobench.errors import MyobenchError
from myobench.live.page.server import PageServer
from myobench.live.recent import RecentSignal
from myobench.live.sources.base import Chunk, Source

PICTURE_TYPES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg")
SHOWN_WARNINGS = 3
PUBLISH_S, LATEST_PUBLISH_S = 0.035, 0.12
GOODBYE_S = 2
UNSEEN_S = 5


class Session(Protocol):
    screen: str
    has_slack: bool  # whether work for the page would delay nothing just now
    recent: RecentSignal | None

    def push(self, chunk: Chunk) -> None: ...
    def command(self, name: str) -> None: ...
    def view(self) -> dict[str, Any]: ...


def find_pictures(folder: Path | None, movements: Sequence[str]) -> dict[str, Path]:
    """The files of `folder` that are named like a movement. A name never becomes a path."""
    if folder is None:
        return {}
    if not folder.is_dir():
        raise MyobenchError(f"--pictures: {folder} is not a folder.")
    pictures = (file for file in sorted(folder.iterdir()) if file.suffix.lower() in PICTURE_TYPES)
    by_name = {file.stem.casefold(): file for file in pictures if file.is_file()}
    return {name: by_name[name.casefold()] for name in movements if name.casefold() in by_name}


class Page:
    """Shows a session, and hands it the user's commands between chunks.

    `farewell` is what the page says once the command has ended.
    """

    def __init__(self, source: Source, warnings: Sequence[str], pictures: dict[str, Path]) -> None:
        self.farewell = ["The command has ended."]
        self._source, self._warnings = source, warnings
        self._view: dict[str, Any] = {"screen": "waiting"}
        self._server = PageServer(pictures)

    @contextmanager
    def open(self, port: int, in_browser: bool) -> Iterator[None]:
        """Serve the page and print its address. An error in the block shows on the page too."""
        with self._server.serving(port):
            print(f"The page is at {self._server.address}", flush=True)
            if in_browser:
                threading.Thread(
                    target=webbrowser.open, args=[self._server.address], daemon=True
                ).start()
            title = "Stopped"
            try:
                yield
                title = "Finished"
            except MyobenchError as error:
                self.farewell = [str(error)]
                raise
            finally:
                self._say_goodbye(title)

    def run(self, session: Session, chunks: Iterable[Chunk]) -> None:
        """Until the session or the source ends."""
        published, commands = 0.0, self._server.commands
        for chunk in chunks:
            session.push(chunk)
            while not commands.empty():
                session.command(commands.get())
            if session.screen == "ended":
                return
            if time.monotonic() - self._server.last_asked > UNSEEN_S:
                session.command("pause")  # cues that nobody sees would make false labels
                session.command("cancel")
            if chunk.arrived - published >= (PUBLISH_S if session.has_slack else LATEST_PUBLISH_S):
                published, self._view = chunk.arrived, session.view()
                self._publish(session.recent)

    def _publish(self, recent: RecentSignal | None) -> None:
        source = self._source
        is_seen = time.monotonic() - self._server.last_asked <= UNSEEN_S
        state = {
            "source": {"device": source.device, "rate": source.rate, "simulated": source.simulated},
            "traces": recent.traces() if recent and is_seen else None,
            "measured_rate": source.meter.rate,
            "stalled": source.is_stalled,
            "warnings": list(self._warnings)[-SHOWN_WARNINGS:],
        }
        self._server.publish(self._view | state)

    def _say_goodbye(self, title: str) -> None:
        """Wait until an open page has got the last state."""
        outcome = {"title": title, "lines": self.farewell, "table": []}
        self._view |= {"screen": "ended", "outcome": outcome, "actions": []}
        self._publish(None)
        deadline = self._server.last_asked + GOODBYE_S
        while not self._server.is_delivered and time.monotonic() < deadline:
            time.sleep(PUBLISH_S)
