"""Faults of single electrodes: dead, noisy, picking up the mains, or with swapped leads."""

import numpy as np

from myobench.adaptation.profiles import Profiles

MAINS_LINES = (50, 60, 100, 120, 150, 180)  # Hz
QUIET_SHARE = 0.15  # of the windows
DEAD = np.log(8)  # below the quietest that any channel was in training
LOUDER = np.log(3)  # than training's quiet level, beyond what the other channels share
STEADIER = 0.35  # of the other channels' range of levels
LEAST_RANGE = np.log(2)
# How far these stray, for one movement, from one session to the next.
ASYMMETRY_SPREAD, CORRELATION_SPREAD = 0.08, 0.2
SWAP_COST = 3.0


def _waves(lines: list[float], length: int, rate: float) -> np.ndarray:
    return np.exp(2j * np.pi * np.outer(lines, np.arange(length)) / rate)


def _amplitudes(windows: np.ndarray, lines: list[float], rate: float) -> np.ndarray:
    """(window, channel, line), complex, by least squares."""
    waves = _waves(lines, windows.shape[2], rate)
    fitted = windows @ np.linalg.pinv(np.vstack([waves.real, waves.imag, np.ones(waves.shape[1])]))
    return fitted[..., : len(lines)] - 1j * fitted[..., len(lines) : -1]


def without_lines(windows: np.ndarray, lines: list[float], rate: float) -> np.ndarray:
    if not lines:
        return windows
    waves = _waves(lines, windows.shape[2], rate)
    return windows - (_amplitudes(windows, lines, rate) @ waves).real


def find_hum(trained: np.ndarray, today: np.ndarray, rate: float) -> dict[float, np.ndarray]:
    """By frequency, each channel's complex amplitude, where hum is new and outweighs rest."""
    lines: list[float] = [hz for hz in MAINS_LINES if hz < 0.45 * rate]
    if not lines or today.shape[2] < 8 * rate / MAINS_LINES[0] / 2:
        return {}

    def when_quiet(windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rest = without_lines(windows, lines, rate).std(axis=2)
        quiet = np.argsort(rest.sum(axis=1), kind="stable")[: int(QUIET_SHARE * len(rest)) + 1]
        return _amplitudes(windows[quiet], lines, rate), np.median(rest[quiet], axis=0)

    amplitudes, rest = when_quiet(today)
    sizes = np.median(np.abs(amplitudes), axis=0)
    before = np.median(np.abs(when_quiet(trained)[0]), axis=0).max(axis=0)
    found = (sizes > 1.5 * rest[:, None]) & (sizes > 2 * before)
    hum = {}
    for line in np.flatnonzero(found.any(axis=0)):
        own = amplitudes[..., line]
        phases = np.angle((own * own[:, [sizes[:, line].argmax()]].conj()).sum(axis=0))
        hum[lines[line]] = found[:, line] * sizes[:, line] * np.exp(1j * phases)
    return hum


def with_hum(windows: np.ndarray, hum: dict[float, np.ndarray], rate: float) -> np.ndarray:
    """At phases and strengths that vary from window to window, so that neither is learnt."""
    count = np.arange(len(windows))
    varied = np.exp(2.39996j * count) * (0.85 + 0.3 * (0.7549 * count % 1))
    waves = _waves(list(hum), windows.shape[2], rate)
    return windows + (varied[:, None, None] * (np.array(list(hum.values())).T @ waves)).real


def dead_and_noisy(trained: Profiles, today: Profiles) -> tuple[list[int], list[int]]:
    """Judged against all the training channels, since the placement is yet to be found."""
    quiet_before = np.percentile(trained.level, 10, axis=0)
    quiet, strong = np.percentile(today.level, [10, 95], axis=0)
    floor = min(np.median(quiet_before), np.median(quiet[strong > strong.max() - 4 * DEAD]))
    # A channel that was as silent in training is no news.
    silent_before = np.percentile(trained.level, 95, axis=0) < floor - DEAD
    dead = (strong < floor - DEAD) & ~silent_before
    ranges, risen = strong - quiet, quiet - np.maximum(quiet_before, np.median(quiet_before))
    usual = np.median(ranges[~dead]) if not dead.all() else 0
    if usual < LEAST_RANGE:
        return np.flatnonzero(dead).tolist(), []
    steady, risen = ranges < STEADIER * usual, risen - np.median(risen[~dead])
    # An electrode that has come off may still give the amplifier's own noise.
    lively_before = np.ptp(np.percentile(trained.level, [10, 95], axis=0), axis=0).min()
    dead |= (ranges < 0.12 * min(usual, lively_before)) & (risen <= LOUDER) & ~silent_before
    return np.flatnonzero(dead).tolist(), np.flatnonzero(steady & (risen > LOUDER)).tolist()


def swapped_leads(
    expected: Profiles, seen: Profiles, weights: np.ndarray, live: np.ndarray
) -> list[int]:
    """The channels whose sign is reversed. Row k of both profiles is of the same movement."""
    own = np.einsum("s,sco,sco->c", weights, expected.asymmetry, seen.asymmetry)[live]
    pairs = np.einsum("s,sij,sij->ij", weights, expected.correlation, seen.correlation)
    pairs = pairs[np.ix_(live, live)] * (1 - np.eye(len(live))) / CORRELATION_SPREAD**2
    own = own / ASYMMETRY_SPREAD**2 + SWAP_COST / 2

    def fit(signs: np.ndarray) -> float:
        return float(signs @ own + signs @ pairs @ signs / 2)

    def climb(signs: np.ndarray) -> np.ndarray:
        while (support := signs * (own + pairs @ signs)).min() < 0:
            signs[support.argmin()] *= -1
        return signs

    leading = np.where(np.linalg.eigh(pairs)[1][:, -1] < 0, -1.0, 1.0)
    starts = [np.ones(len(live)), np.where(own < 0, -1.0, 1.0), leading, -leading]
    return live[max(map(climb, starts), key=fit) < 0].tolist()
