"""Noticing, while a model decides, that an electrode has failed or the armband has moved."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from myobench.live.decision_stream import Decision
from myobench.saved.model import Model

FLAT_SHARE = 0.05  # of the channel's spread in the quietest training example
RAILED_SHARE = 0.5  # of a window's samples
ACTIVITY_S = 5
MOSTLY_REJECTED, MOSTLY_ACCEPTED = 0.7, 0.3


class ChannelWatch:
    """Judges the raw samples a window's length at a time, however they are chunked."""

    def __init__(
        self, model: Model, limits: tuple[float, float] | None = None, first: int = 0
    ) -> None:
        self._names = model.signal.channels[: model.emg_channels]  # other sensors may well be still
        self._rate, self._size = model.signal.rate, model.window
        example = model.example[:, : model.emg_channels].astype(float)
        count = len(example) // self._size
        whole = example[: count * self._size].reshape(count, self._size, len(self._names))
        # Where training had flat stretches too, as an envelope has at rest, they are no fault.
        self._flat = FLAT_SHARE * whole.std(axis=1).min(0)
        self._usual = example.min(axis=0), example.max(axis=0)
        self._limits = limits or (-np.inf, np.inf)
        self._held = np.empty((0, len(self._names)))
        self._states = [""] * len(self._names)
        self._judged = first

    def push(self, samples: np.ndarray) -> list[str]:
        """What has changed with these (sample, channel) values, in words."""
        self._held, messages = np.concatenate([self._held, samples[:, : len(self._names)]]), []
        while len(self._held) >= self._size:
            block, self._held = self._held[: self._size], self._held[self._size :]
            states = self._judge(block)
            for name, state, before in zip(self._names, states, self._states, strict=True):
                if state != before:
                    news = f"{state}; decisions are unreliable" if state else "is back"
                    messages.append(f"at {self._judged / self._rate:.2f} s, channel {name} {news}.")
            self._states, self._judged = states, self._judged + self._size
        return messages

    def _judge(self, block: np.ndarray) -> list[str]:
        with np.errstate(all="ignore"):
            flat, level = block.std(axis=0) < self._flat, block.mean(axis=0)
            low, high = self._usual
            beyond = (block < low) | (block > high)
            extreme = (block == block.min(axis=0)) | (block == block.max(axis=0))
            pinned = (beyond & extreme) | (block <= self._limits[0]) | (block >= self._limits[1])
            railed = (pinned.mean(axis=0) >= RAILED_SHARE) | (
                flat & ((level < low) | (level > high))
            )
        return np.where(railed, "is at a rail", np.where(flat, "has gone flat", "")).tolist()


class RejectionWatch:
    """Says once when most of the recent activity was rejected, and again only after a recovery."""

    def __init__(self, model: Model) -> None:
        self._rest, self._size = (
            model.rest,
            max(5, round(ACTIVITY_S * model.signal.rate / model.step)),
        )
        self._rejected: deque[bool] = deque(maxlen=self._size)
        self._watches, self._told = not model.targets, False

    def push(self, decisions: Iterable[Decision]) -> list[str]:
        """What these next decisions show, in words."""
        messages = []
        for decision in decisions if self._watches else ():
            if decision.movement == self._rest:
                continue
            self._rejected.append(not decision.movement)
            share = sum(self._rejected) / self._size
            if share >= MOSTLY_REJECTED and len(self._rejected) == self._size and not self._told:
                self._told = True
                messages.append(
                    f"at {decision.time:.1f} s, {share:.0%} of the last {ACTIVITY_S} s of activity "
                    "was rejected. If those were trained movements, the electrodes may have moved: "
                    "calibrate the model, with `myobench calibrate` or in `myobench live`."
                )
            self._told &= share > MOSTLY_ACCEPTED
        return messages
