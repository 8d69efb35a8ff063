"""A model deciding on a source, with the state that the live page shows."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.live.activities import (
    Calibrate,
    Calibration,
    MotionTest,
    Outcome,
    Settings,
    cued_movements,
)
from myobench.live.deciding import Decider, model_columns
from myobench.live.decision_stream import Decision
from myobench.live.recent import RecentSignal
from myobench.live.sending import Sender
from myobench.live.sources.base import Chunk, Source
from myobench.live.timing import Durations
from myobench.saved.calibrating import training_of
from myobench.saved.model import Model


class LiveSession:
    """Takes a source's chunks and a user's commands, and says what to show.

    `tell` is given the outcome of each calibration and test.
    """

    def __init__(
        self,
        path: Path,
        model: Model,
        source: Source,
        sender: Sender | None,
        settings: Settings,
        calibrate: Calibrate,
        tell: Callable[[Outcome], None],
        durations: Durations | None = None,
    ) -> None:
        self.screen, self.has_slack = "waiting", True
        self.recent: RecentSignal | None = None
        self._first_path = self._path = path
        self._model, self._source, self._sender = model, source, sender
        self._settings, self._calibrate, self._tell = settings, calibrate, tell
        self._fresh: list[Decision] = []
        self._decider = Decider(model, source, self._fresh.extend, sender, durations)
        self._activity: Calibration | MotionTest | None = None
        self._outcome: Outcome | None = None
        self._decision: Decision | None = None

    def push(self, chunk: Chunk) -> None:
        first, samples = self._decider.stream.samples, chunk.samples
        self._fresh.clear()
        self._decider.push(chunk)
        self._decision = self._fresh[-1] if self._fresh else self._decision
        self.has_slack = bool(self._fresh)  # the next decision is a whole step away
        if len(samples):
            if self.recent is None:
                self.recent = RecentSignal(len(self._traced), self._model.signal.rate)
                self.screen = "live"
            self.recent.push(samples)
        if self._source.is_stalled:
            self._decision = None
        if (activity := self._activity) is not None:
            activity.cues.follow(self._source)
            decisions = [replace(each, end=each.end - first) for each in self._fresh]
            outcome = activity.push(samples, decisions)
            if activity.cues.phase == "hold":
                self._source.cue(activity.cues.movement, activity.effort)
            else:
                self._source.cue("rest")
            if outcome is not None:
                self._finish(outcome)

    def command(self, name: str) -> None:
        """One of the actions that `view` lists."""
        if name not in self._actions():
            return
        try:
            if name == "calibrate":
                self._begin(self._calibration())
            elif name == "test":
                facts = {"model": self._path.name, "simulated": self._source.simulated}
                self._begin(MotionTest(self._model, self._settings, facts))
            elif name == "cancel":
                self._begin(None)
            else:
                self.screen = "ended"
        except MyobenchError as error:
            self._finish(Outcome("Not calibrated", [str(error)]))

    def view(self) -> dict[str, Any]:
        activity, outcome = self._activity, self._outcome
        return {
            "screen": self.screen,
            "title": f"{activity.title}: {self._path.name}" if activity else self._path.name,
            "channels": self._traced,
            "movements": self._model.classes,
            "decision": self._decision and self._decision_view(self._decision),
            "cue": activity and activity.view(),
            "outcome": outcome
            and {"title": outcome.title, "lines": outcome.lines, "table": outcome.table},
            "actions": self._actions(),
        }

    @property
    def _traced(self) -> list[str]:
        """The EMG channels, or the other sensors where a model reads no EMG."""
        return list(self._source.channels[: self._source.emg or None])

    def _decision_view(self, decision: Decision) -> dict[str, Any]:
        if (outputs := self._model.outputs) is not None:
            values, ranges = (
                map(_known, decision.values),
                (outputs.low.tolist(), outputs.high.tolist()),
            )
            return {"values": list(zip(outputs.names, values, outputs.units, *ranges, strict=True))}
        return {
            "movement": decision.movement,
            "confidence": _known(decision.confidence),
            "speed": _known(decision.speed),
            "unfamiliar": decision.unfamiliar,
        }

    def _actions(self) -> list[str]:
        if self._activity is not None:
            return [] if self._activity.cues.phase == "done" else ["cancel"]
        if self.screen != "live" or not cued_movements(self._model):
            return ["stop"]
        return ["calibrate", "stop"] if self._model.targets else ["calibrate", "test", "stop"]

    def _calibration(self) -> Calibration:
        channels = training_of(self._model).channels
        columns = model_columns(
            self._model.signal.model_copy(update={"channels": channels}), self._source
        )
        return Calibration(self._model, self._first_path, columns, self._settings, self._calibrate)

    def _begin(self, activity: Calibration | MotionTest | None) -> None:
        self._activity, self._outcome = activity, None
        self.screen = "live" if activity is None else "cue"
        self._source.cue(None)
        if self._sender is not None:
            self._sender.hold(activity is not None and activity.holds_output)

    def _finish(self, outcome: Outcome) -> None:
        if outcome.model is not None:
            self._path, self._model = outcome.model
            self._decider.use(self._model)
        self._begin(None)
        self._outcome = outcome
        self._tell(outcome)


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
