"""What the buttons of the live page start: a cued calibration, and the Motion Test."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from myobench.datasets.recorded import TARGET_PREFIX
from myobench.errors import MyobenchError
from myobench.live import motion_test
from myobench.live.capture_writer import claim
from myobench.live.cues import HOLD_HINT, RAMP_HINT, REST_HINT, Cues, Timing, shuffled_rounds
from myobench.live.decision_stream import Decision
from myobench.saved.model import Model
from myobench.saved.model_file import load_model

LEAD_IN_S = 2
RAMP_ROUNDS = 2  # so that one can be held back to test on
# Given a file and the arguments of `Model.calibrate`, writes a new model and says what it found.
Calibrate = Callable[[Path, dict[str, Any]], list[str]]


@dataclass(frozen=True)
class Settings:
    folder: Path  # for new models and tables
    hold_s: float
    pause_s: float
    trials: int  # of each movement, in the Motion Test
    timeout_s: float


class Outcome(NamedTuple):
    title: str
    lines: list[str]
    table: Sequence[dict[str, Any]] = ()
    model: tuple[Path, Model] | None = None  # to decide with from now on


def cued_movements(model: Model) -> list[str]:
    """What a calibration can ask for. A target can be cued only if it came from ramps."""
    if not all(name.startswith(TARGET_PREFIX) for name in model.targets):
        return []
    return [name.removeprefix(TARGET_PREFIX) for name in model.targets] or model.classes


class Calibration:
    """Cues each movement, and then fits in the background while samples keep coming."""

    title, holds_output = "Calibration", True

    def __init__(
        self, model: Model, path: Path, columns: list[int], settings: Settings, fit: Calibrate
    ) -> None:
        """`columns` are where the channels of training lie among the source's."""
        self._movements, self._has_ramps = cued_movements(model), bool(model.targets)
        rounds, hold_s = (
            (RAMP_ROUNDS, 2 * settings.hold_s) if self._has_ramps else (1, settings.hold_s)
        )
        timing = Timing(hold_s, settings.pause_s, LEAD_IN_S)
        self.cues = Cues(shuffled_rounds(self._movements, rounds, None), timing, model.signal.rate)
        self._path, self._columns, self._folder, self._fit = path, columns, settings.folder, fit
        self._rest = model.rest
        self._samples: list[np.ndarray] = []
        self._efforts: list[np.ndarray] = []
        self._fitting: Future[Outcome] | None = None

    @property
    def effort(self) -> float | None:
        return self.cues.effort if self._has_ramps else None

    def push(self, samples: np.ndarray, decisions: list[Decision]) -> Outcome | None:
        for piece in self.cues.advance(len(samples)):
            self._samples.append(samples[piece.rows, self._columns])
            self._efforts.append(self.cues.ramps(piece, self._movements))
        if self.cues.phase == "done" and self._fitting is None:
            self._fitting = Future()
            threading.Thread(target=self._fit_into, args=[self._fitting], daemon=True).start()
        return self._fitting.result() if self._fitting and self._fitting.done() else None

    def view(self) -> dict[str, Any]:
        hint = REST_HINT if self.cues.movement == self._rest else HOLD_HINT
        return self.cues.view() | {
            "hint": RAMP_HINT if self._has_ramps else hint,
            "ramp": self._has_ramps,
        }

    def _fit_into(self, fitting: Future[Outcome]) -> None:
        try:
            fitting.set_result(self._calibrated())
        except (MyobenchError, OSError) as error:
            fitting.set_result(Outcome("Not calibrated", [str(error), "The model is unchanged."]))
        except Exception as error:
            fitting.set_exception(error)

    def _calibrated(self) -> Outcome:
        signal, held = np.concatenate(self._samples), self.cues.finished
        labels: dict[str, Any]
        if self._has_ramps:
            labels = {"captures": signal, "target": np.concatenate(self._efforts)}
        else:
            labels = {"captures": [signal[start:stop] for _, start, stop in held]}
            labels["movement"] = [each.movement for each in held]
        path = claim(self._folder, f"{self._path.stem}_calibrated", ".json")
        try:
            found = self._fit(path, labels)
        finally:
            if not path.stat().st_size:
                path.unlink()
        lines = [f"{line[:1].upper()}{line[1:].rstrip('.')}." for line in found]
        lines.append(f"Saved {path}, which now makes the decisions.")
        return Outcome("Calibration finished", lines, model=(path, load_model(path)))


class MotionTest:
    """Cues each movement but rest in shuffled rounds, until it is completed or times out."""

    title, holds_output, effort = "Motion Test", False, None

    def __init__(self, model: Model, settings: Settings, facts: dict[str, Any]) -> None:
        """`facts` become columns of the saved tables."""
        self._movements = [name for name in model.classes if name != model.rest]
        order = shuffled_rounds(self._movements, settings.trials, None)
        timing = Timing(settings.timeout_s, settings.pause_s, LEAD_IN_S)
        self.cues = Cues(order, timing, model.signal.rate)
        self._model, self._folder, self._facts = model, settings.folder, facts
        self._trials: dict[int, motion_test.Trial] = {}
        self._decided = ""

    def push(self, samples: np.ndarray, decisions: list[Decision]) -> Outcome | None:
        """The `end` of each decision counts from the first of these samples."""
        model, trial = self._model, None
        self._decided = decisions[-1].movement if decisions else self._decided
        for piece in self.cues.advance(len(samples)):
            trial = None
            if piece.movement is not None:
                number = len(self.cues.finished)
                if not piece.offset:
                    step_s = model.step / model.signal.rate
                    self._trials[number] = motion_test.Trial(piece.movement, model.rest, step_s)
                trial = self._trials[number]
                for decision in decisions:
                    if piece.rows.start < decision.end <= piece.rows.stop:
                        trial.add(decision)
        if trial and trial.completed and self.cues.phase == "hold" and self.cues.elapsed:
            self.cues.end_phase()
        return self._outcome() if self.cues.phase == "done" else None

    def view(self) -> dict[str, Any]:
        trial = self._trials.get(len(self.cues.finished)) if self.cues.phase == "hold" else None
        fraction = {"fraction": trial.right / trial.needed} if trial else {}
        return self.cues.view() | {"hint": f"Decided: {self._decided or 'nothing'}"} | fraction

    def _outcome(self) -> Outcome:
        trials = list(self._trials.values())
        try:
            lines = [
                f"Saved {motion_test.save(trials, self._movements, self._folder, self._facts)}."
            ]
        except OSError as error:
            lines = [f"The table could not be saved ({error}). Copy it from here."]
        if self._facts["simulated"]:
            lines.append("The wearer was simulated, so these figures say nothing about real use.")
        return Outcome(
            "Motion Test finished", lines, motion_test.summarise(trials, self._movements)
        )
