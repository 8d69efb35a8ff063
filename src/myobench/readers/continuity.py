"""Signs of lost data, for every format: clocks, counters and declared lengths."""

from collections.abc import Sequence

import numpy as np

from myobench.readers.content import Notice

DAY = 86_400  # seconds
SETTLING = 200  # samples within which a host's clock catches up after a late packet


def lost(text: str) -> Notice:
    """The warning that every sign of lost data is given as."""
    return Notice(text, "lost_data")


def past_midnight(seconds: np.ndarray) -> np.ndarray:
    """Times of day as a clock that keeps rising."""
    known = ~np.isnan(seconds)
    rising = np.array(seconds, float)
    rising[known] = np.unwrap(rising[known], period=DAY)
    return rising


def check_declared(declared: int, held: int, what: str = "samples") -> list[str]:
    """A warning if a file holds less than its header declares."""
    if declared <= held:
        return []
    return [lost(f"The header promises {declared} {what}, but the file holds {held}.")]


def check_sums(
    names: Sequence[str], stated: Sequence[int | None], sums: Sequence[int]
) -> list[str]:
    """A warning if the 16-bit checksum that a header states for a channel is not its samples'."""
    rows = zip(names, stated, sums, strict=True)
    wrong = ", ".join(str(name) for name, own, total in rows if own and (own - total) % 2**16)
    text = f"The checksum of {wrong} is wrong, so samples were lost or changed. Copy it again."
    return [lost(text)] if wrong else []


def check_counter(counts: np.ndarray, name: str, breaks: Sequence[int] = ()) -> list[str]:
    """A warning if a counter of rows or packets skips. It may wrap, and restart at `breaks`."""
    counts = counts[~np.isnan(counts)].astype(float)
    if len(counts) < 8 or not np.isfinite(counts).all() or (counts != np.round(counts)).any():
        return []
    steps = np.diff(counts)
    moving = steps[steps > 0]
    if len(moving) < max(4, len(steps) / 50):
        return []  # numbers the trials or the subjects, not the samples
    usual = np.median(moving)
    if (moving == usual).mean() < 0.6:
        return []
    period = np.ptp(counts) + usual
    if (steps < 0).any() and np.log2(period) % 1:
        steps[steps < 0] = usual  # it starts anew, and what it would have reached is unknown
    steps[steps < 0] += period
    # One that starts anew before its end has been reset, which loses nothing.
    steps[(counts[1:] == counts.min()) & (steps > period / 2)] = usual
    steps[[at - 1 for at in breaks if at <= len(steps)]] = usual
    skips = np.flatnonzero(steps > usual)
    if not len(skips):
        return []
    missing = round((steps[skips] / usual - 1).sum() * len(steps) / np.count_nonzero(steps))
    return [
        lost(
            f"The counter '{name}' skips {len(skips)} time(s), first after sample {skips[0] + 1}: "
            f"about {missing} rows were lost, and the rest are joined."
        )
    ]


def check_clock(times: np.ndarray, name: str, breaks: Sequence[int] = ()) -> list[str]:
    """A warning if a clock, in any unit, leaps ahead of the samples other than at `breaks`."""
    known = np.flatnonzero(np.abs(times) < 1e100)
    if len(known) < 3:
        return []
    rows = np.arange(known[-1] + 1)
    steps = np.diff(times if len(known) == len(times) else np.interp(rows, known, times[known]))
    usual = float(np.median(steps))
    steps[[at - 1 for at in breaks if at <= len(steps)]] = usual
    jumps = steps > 1.5 * usual
    if usual > 0 and jumps.mean() <= 0.1 and np.ptp(steps[~jumps][known[0] :]) <= 0.25 * usual:
        gaps = np.where(jumps, steps / steps[~jumps].mean() - 1, 0)
    else:
        gaps = _lasting_leaps(steps)
    if not gaps.any():
        return []
    return [
        lost(
            f"Time in '{name}' has {np.count_nonzero(gaps)} gap(s), the first after sample "
            f"{np.flatnonzero(gaps)[0] + 1}: about {round(gaps.sum())} samples are missing."
        )
    ]


def _lasting_leaps(steps: np.ndarray) -> np.ndarray:
    """The samples lost at each step of an uneven clock, which makes up for a mere delay."""
    gaps, reach = np.zeros(len(steps)), min(SETTLING, len(steps) // 4)
    if reach < 8:
        return gaps
    times = np.cumsum(steps)
    period = np.median(times[reach:] - times[:-reach]) / reach
    if not period > 0:
        return gaps
    lateness = times / period - np.arange(len(times))
    stretches = lateness[: len(times) // reach * reach].reshape(-1, reach)
    jitter = max(1.5, np.median(np.ptp(stretches, axis=1)))
    for at in np.flatnonzero(steps[reach:-reach] / period > jitter + 1) + reach:
        leap = lateness[at : at + reach].min() - lateness[at - reach : at].min()
        if leap > 1.5 * jitter and not gaps[at - reach : at].any():
            gaps[at] = leap
    return gaps
