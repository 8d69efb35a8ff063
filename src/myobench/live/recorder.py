"""A cued recording: the signal check, and then each capture of the plan."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from myobench.datasets.conforming import same_rate
from myobench.datasets.recorded import TARGET_PREFIX, Note, notes_in
from myobench.errors import MyobenchError
from myobench.live.capture_writer import CaptureWriter
from myobench.live.cues import HOLD_HINT, RAMP_HINT, REST_HINT, Cues, Piece, Timing
from myobench.live.recent import RecentSignal
from myobench.live.recording_plan import RecordingPlan, Stage
from myobench.live.signal_check import Verdict, check_signal
from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.rate_meter import nominal_rate
from myobench.version import __version__

CHECK_S = 1
LEAD_IN_S = 1.5  # enough for the first signal check to come before the first cue
REDO_S = 3  # after the last hold of a capture, in which it can still be redone
LONGEST_MEASURING_S = 15
EVERYDAY = "Move about as in daily life, but make none of the movements"
HINTS = {"holds": HOLD_HINT, "ramps": RAMP_HINT, "background": ""}


class Recorder:
    """Takes a source's chunks and a user's commands, and says what to show.

    Attributes
    ----------
    screen
        `waiting` for samples and their rate, the signal `check`, a `cue`, or `ended`.
    written
        The captures so far.
    """

    has_slack = True

    def __init__(
        self, plan: RecordingPlan, source: Source, warnings: Sequence[str], has_keys: bool
    ) -> None:
        """`warnings` grows with those of the source. Without keys, the cues begin at once."""
        self.screen, self.written = "waiting", list[Path]()
        self.recent: RecentSignal | None = None
        self._plan, self._source, self._warnings, self._has_keys = plan, source, warnings, has_keys
        self._stages, self._verdicts = plan.remaining(), list[Verdict]()
        self._writer: CaptureWriter | None = None
        self._rate = self._checked = 0.0
        self._first_arrival: float | None = None

    def push(self, chunk: Chunk) -> None:
        samples = chunk.samples
        if self.screen == "waiting" and len(samples):
            self._settle_rate()
        if self.recent is not None and len(samples):
            self.recent.push(samples)
            if self.recent.samples - self._checked >= CHECK_S * self._rate:
                self._check(self.recent)
        if self.screen == "cue":
            if self._cues.follow(self._source):
                self._source.warn(
                    f"the signal broke off, so '{self._cues.movement}' is cued again."
                )
            self._record(samples)
        self._tell_source()

    def command(self, name: str) -> None:
        """One of the actions that `view` lists."""
        actions: dict[tuple[str, str], Callable[[], None]] = {
            ("check", "start"): self._begin_stage,
            ("cue", "pause"): lambda: self._cues.pause(),
            ("cue", "resume"): lambda: self._cues.resume(),
            ("cue", "redo"): lambda: self._cues.redo(),
        }
        actions.get((self.screen, name), lambda: None)()

    def close(self, keep_labels: bool = True) -> None:
        """Finish the capture under way. Without its labels, `init` and `record` pass it over."""
        writer, self._writer = self._writer, None
        if writer is not None:
            if not keep_labels:
                writer.label([])
            writer.close(self._source.meter.rate, self._warnings)

    def view(self) -> dict[str, Any]:
        plan, names = self._plan, self._source.channels[: self._source.emg]
        view: dict[str, Any] = {
            "screen": self.screen,
            "title": f"Recording {plan.subject}, session {plan.session}",
            "channels": list(names),
            "verdicts": self._verdicts,
            "actions": ["start"] if self.screen == "check" else [],
        }
        if self.screen == "cue":
            cue, task = self._cues.view(), self._stages[0].task
            hint = REST_HINT if cue["movement"] == plan.rest else HINTS[task]
            description = EVERYDAY if task == "background" else plan.description(cue["movement"])
            view["cue"] = cue | {"hint": hint, "description": description, "ramp": task == "ramps"}
            view["actions"] = ["resume" if cue["phase"] == "paused" else "pause", "redo"]
        return view

    def _settle_rate(self) -> None:
        source = self._source
        self._first_arrival = self._first_arrival or time.monotonic()
        if source.rate is None and (measured := source.meter.rate):
            earlier = (note.sampling_rate for note in notes_in(self._plan.folder, "*/*/").values())
            source.rate = nominal_rate(measured, next(earlier, None))
            source.warn(
                f"it states no rate, and samples come at {measured:.1f} Hz. The capture says "
                f"{source.rate:g} Hz; give --rate if that is wrong."
            )
        if source.rate is None:
            if time.monotonic() - self._first_arrival > LONGEST_MEASURING_S:
                raise MyobenchError(f"{source.name}: its rate cannot be measured. Give --rate HZ.")
            return
        self._rate, self.recent = source.rate, RecentSignal(source.emg, source.rate)
        self._check_same_device()
        self.screen = "check"
        if not self._has_keys:
            self._begin_stage()

    def _check_same_device(self) -> None:
        source = self._source
        for note in self._plan.earlier_notes():
            same = (note.channels, note.simulated) == (list(source.channels), source.simulated)
            if not (same and same_rate(note.sampling_rate, self._rate)):
                raise MyobenchError(
                    f"{self._plan.sitting} was begun with {note.device}: {', '.join(note.channels)}"
                    f" at {note.sampling_rate:g} Hz. This is {source.device}: "
                    f"{', '.join(source.channels)} at {self._rate:g} Hz. Give another --session."
                )

    def _check(self, recent: RecentSignal) -> None:
        self._checked, source = recent.samples, self._source
        samples = recent.last(round(CHECK_S * self._rate))
        verdicts = check_signal(samples, self._rate, source.limits, source.units)
        if self._verdicts and self.screen == "cue":  # a contraction is no noise
            verdicts = [Verdict("good", "") if v.state == "noisy" else v for v in verdicts]
        self._verdicts = verdicts

    def _begin_stage(self) -> None:
        if not self._stages:
            self.screen = "ended"
            return
        stage, plan = self._stages[0], self._plan
        closing = REDO_S if self._has_keys else min(plan.pause_s, 0.5)
        timing = Timing(stage.hold_s, plan.pause_s, LEAD_IN_S, closing)
        self._writer = CaptureWriter(plan.sitting, self._note(stage))
        self._cues, self.screen = Cues(stage.order, timing, self._rate), "cue"
        self.written.append(self._writer.path)

    def _note(self, stage: Stage) -> Note:
        plan, source = self._plan, self._source
        return Note(
            task=stage.task,
            source=source.name,
            device=source.device,
            simulated=source.simulated,
            sampling_rate=self._rate,
            channels=list(source.channels),
            units=source.units,
            movements=list(plan.movements),
            rest=plan.rest,
            hold_s=plan.hold_s,
            pause_s=plan.pause_s,
            started=datetime.now().astimezone().isoformat(timespec="seconds"),
            myobench=__version__,
            targets=[TARGET_PREFIX + name for name in plan.moving] if stage.task == "ramps" else [],
        )

    def _record(self, samples: np.ndarray) -> None:
        while (writer := self._writer) is not None:
            used = 0
            for piece in self._cues.advance(len(samples)):
                writer.write(self._with_targets(samples[piece.rows], piece))
                used = piece.rows.stop
            writer.write(samples[:0])
            writer.label(self._cues.finished)
            if self._cues.phase != "done":
                return
            self.close()
            samples, self._stages = samples[used:], self._stages[1:]
            self._begin_stage()

    def _with_targets(self, samples: np.ndarray, piece: Piece) -> np.ndarray:
        if self._stages[0].task != "ramps":
            return samples
        return np.hstack([samples, self._cues.ramps(piece, self._plan.moving)])

    def _tell_source(self) -> None:
        if self.screen != "cue" or self._cues.phase != "hold":
            self._source.cue(self._plan.rest)
        elif (task := self._stages[0].task) == "background":  # weak activity that comes and goes
            self._source.cue(
                self._cues.movement, 0.3 * abs(np.sin(self._cues.elapsed / self._rate))
            )
        else:
            self._source.cue(self._cues.movement, self._cues.effort if task == "ramps" else None)
