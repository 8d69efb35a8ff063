"""The rate at which samples really come, by the computer's clock."""

from collections import deque
from statistics import median
from typing import NamedTuple

SPAN_S = 0.6
AGREEING_SPANS = 3
STEADY = 1.25  # the most by which the rates of those spans may differ
WRONG = 1.2  # 250 Hz for 200 Hz is wrong; a busy computer's jitter is not
DRIFT, DRIFT_SPANS = 0.03, 16
MEASURING_SPANS = 5
LONGEST_WAIT_S = 0.2
FASTEST_DEVICE_HZ = 20_000  # anything faster is a file that another program pours in
USUAL_RATES = (50, 100, 125, 128, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048, 4000, 4096)


class _Span(NamedTuple):
    samples: int
    seconds: float
    stalled: bool

    @property
    def rate(self) -> float:
        return self.samples / self.seconds


class RateMeter:
    """Counts samples over short spans, so that a stall or a backlog spoils only its own span."""

    def __init__(self) -> None:
        self._spans: deque[_Span] = deque(maxlen=100)
        self._began: float | None = None
        self._last = 0.0
        self._samples = self._piled_up = 0
        self._stalled = self._warm = False

    def add(self, samples: int, arrived: float, backlog: bool = False) -> bool:
        """Count a chunk. Returns whether it completed a span."""
        waited, self._last = arrived - self._last, arrived
        if self._began is None:
            self._began = arrived
            return False
        self._samples += samples
        self._piled_up += samples if backlog else 0
        self._stalled |= waited > LONGEST_WAIT_S
        if arrived - self._began < SPAN_S:
            return False
        span = _Span(self._samples, arrived - self._began, self._stalled)
        # The first span holds whatever piled up before reading began.
        counts = self._warm and 2 * self._piled_up < span.samples and span.rate < FASTEST_DEVICE_HZ
        if counts:
            self._spans.append(span)
        self._began, self._warm = arrived, True
        self._samples, self._piled_up, self._stalled = 0, 0, False
        return counts

    @property
    def rate(self) -> float | None:
        """The mean over the last minute, without odd spans. None during the first few seconds."""
        spans = list(self._spans)
        usual = median([span.rate for span in spans] or [0])
        ordinary = [span for span in spans if usual / STEADY <= span.rate <= usual * STEADY]
        if len(ordinary) < MEASURING_SPANS:
            return None
        return sum(span.samples for span in ordinary) / sum(span.seconds for span in ordinary)

    def contradiction(self, expected: float) -> float | None:
        """The measured rate, if samples have come steadily at one that is not `expected`."""
        recent = list(self._spans)[-AGREEING_SPANS:]
        rates = [span.rate for span in recent]
        if len(rates) < AGREEING_SPANS or max(rates) > STEADY * min(rates):
            return None
        too_slow = max(rates) < expected / WRONG and not any(span.stalled for span in recent)
        return median(rates) if too_slow or min(rates) > expected * WRONG else None

    def drift(self, expected: float) -> float | None:
        """The measured rate, if over a longer time it is a few percent from `expected`."""
        rate = self.rate if len(self._spans) >= DRIFT_SPANS else None
        return rate if rate and abs(rate / expected - 1) > DRIFT else None


def nominal_rate(measured: float, preferred: float | None = None) -> float:
    """The rate that a device was probably set to: `preferred` or a usual one, if either is near."""
    nearest = min(USUAL_RATES, key=lambda rate: abs(rate / measured - 1))
    near = (rate for rate in (preferred, nearest) if rate and abs(rate / measured - 1) <= DRIFT)
    return float(next(near, f"{measured:.3g}"))
