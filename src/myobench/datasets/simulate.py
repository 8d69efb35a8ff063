"""A simulated cohort, written as the thesis's hex text. It supports no claim about accuracy."""

import hashlib
import logging
import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from myobench.config.datasets import Simulation
from myobench.datasets.cohort import LEDGER, MOVEMENTS, MUSCLES, cohort_files
from myobench.datasets.pattern import CaptureFile, walk
from myobench.errors import MyobenchError
from myobench.files import read_json, write_json
from myobench.readers.frames import encode_frames
from myobench.readers.options import FrameLayout

log = logging.getLogger(__name__)
Array = NDArray[np.float64]

# Share of a strong contraction in tibialis anterior, gastrocnemius medialis, biceps femoris and
# vastus lateralis, chosen from what each muscle does in a seated movement.
ACTIVATION = {
    "LP": (0.70, 0.08, 0.06, 0.12),  # toe up: dorsiflexion
    "LT": (0.10, 0.55, 0.18, 0.10),  # heel up: plantar flexion
    "PD": (0.30, 0.16, 0.26, 0.09),  # toe right: the hamstring turns the shank outwards
    "PI": (0.42, 0.18, 0.12, 0.09),  # toe left: tibialis anterior inverts the foot
    "AP": (0.12, 0.42, 0.12, 0.24),  # press the toe down
    "AT": (0.34, 0.10, 0.36, 0.26),  # press the heel down
    "RR": (0.03, 0.03, 0.03, 0.03),  # rest
}
# Share of each muscle (column) at each electrode (row): more within the shank or the thigh.
CROSS_TALK = np.array(
    [[1, 0.12, 0.02, 0.02], [0.12, 1, 0.04, 0.02], [0.02, 0.04, 1, 0.1], [0.02, 0.02, 0.1, 1]]
)
SPECTRUM_CORNERS_HZ = np.array([[55, 150], [50, 160], [40, 110], [35, 100]])
STRONG_CONTRACTION_COUNTS = 160
AMPLIFIER_NOISE_COUNTS = 4
HUM_COUNTS = 2
ADC_MAXIMUM = 4095
HEX_DIGITS_PER_LINE = 80


@dataclass(frozen=True)
class Person:
    """What stays the same over one subject's captures."""

    activation: Array  # (movement, muscle)
    mixing: Array  # (electrode, muscle), in ADC counts
    corners: Array  # (muscle, low and high corner in Hz)
    hum: Array  # (electrode,)
    offset: Array  # (electrode,)
    unsteadiness: float


def _generator(seed: int, name: str) -> np.random.Generator:
    # Seeded by name, so a larger cohort begins with the smaller one.
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def draw_person(seed: int, subject: str) -> Person:
    random = _generator(seed, subject)
    typical = np.array([ACTIVATION[movement] for movement in MOVEMENTS])
    count = len(MUSCLES)
    gain = STRONG_CONTRACTION_COUNTS * random.lognormal(0, 0.25, (count, 1))
    return Person(
        activation=typical * random.lognormal(0, 0.25, typical.shape),
        mixing=gain * CROSS_TALK * random.lognormal(0, 0.2, CROSS_TALK.shape),
        corners=SPECTRUM_CORNERS_HZ * random.lognormal(0, 0.12, (count, 1)),
        hum=HUM_COUNTS * random.lognormal(0, 0.4, count),
        offset=ADC_MAXIMUM / 2 + random.normal(0, 12, count),
        unsteadiness=random.uniform(0.15, 0.3),
    )


def muscle_noise(corners: Array, samples: int, rate: float, random: np.random.Generator) -> Array:
    """(sample, muscle) noise of unit power, with Shwedyk's spectrum for surface EMG."""
    low, high = corners.T
    hertz = np.fft.rfftfreq(samples, 1 / rate)[:, None]
    shape = hertz * high**2 / (np.hypot(hertz, low) * (hertz**2 + high**2))
    shape /= np.sqrt(np.mean(shape**2, axis=0))
    white = np.fft.rfft(random.standard_normal((samples, len(corners))), axis=0)
    return np.fft.irfft(white * shape, samples, axis=0)


def record(
    person: Person, activation: Array, rate: float, mains: float, random: np.random.Generator
) -> NDArray[np.uint16]:
    """ADC counts (sample, electrode) for muscles that follow `activation` (sample, muscle)."""
    samples, count = activation.shape
    time = np.arange(samples)[:, None] / rate
    # The electrode shifts a little between captures.
    corners = person.corners * random.lognormal(0, 0.05, (count, 1))
    muscles = activation * muscle_noise(corners, samples, rate, random)
    hum = person.hum * np.sin(2 * np.pi * (mains * time + random.random()))
    noise = random.normal(0, AMPLIFIER_NOISE_COUNTS, (samples, count))
    counts = muscles @ person.mixing.T + hum + noise + person.offset
    return np.clip(np.rint(counts), 0, ADC_MAXIMUM).astype(np.uint16)


def simulate_capture(
    capture: CaptureFile, seconds: float, rate: float, mains: float, seed: int
) -> NDArray[np.uint16]:
    """One movement, held for `seconds`, with effort that differs each time and wavers."""
    person = draw_person(seed, capture.subject)
    random = _generator(seed, capture.path)
    time = np.arange(round(seconds * rate)) / rate
    level = person.activation[MOVEMENTS.index(str(capture.movement))]
    level = level * random.lognormal(0, 0.2) * random.lognormal(0, person.unsteadiness, level.size)
    knots = np.arange(0, seconds + 0.5, 0.5)
    wavering = [np.interp(time, knots, random.lognormal(0, 0.12, knots.size)) for _ in level]
    onset = 1 - np.exp(-time / 0.08)
    return record(person, level * np.transpose(wavering) * onset[:, None], rate, mains, random)


def hex_text(counts: NDArray[np.uint16]) -> bytes:
    stream = encode_frames(counts, FrameLayout())
    return stream.hex("\n", -HEX_DIGITS_PER_LINE // 2).upper().encode() + b"\n"


def write_cohort(
    folder: Path, simulation: Simulation, rate: float, mains: float, seed: int
) -> None:
    """Replace `folder` whole, provided that it holds nothing but earlier simulated captures."""
    _refuse_foreign_files(folder)
    fresh, old = (folder.with_name(f".{folder.name}.{end}.partial") for end in ("new", "old"))
    for leftover in (fresh, old):
        shutil.rmtree(leftover, ignore_errors=True)
    ledger = {}
    for capture in cohort_files(simulation):
        text = hex_text(simulate_capture(capture, simulation.seconds, rate, mains, seed))
        (fresh / capture.subject).mkdir(parents=True, exist_ok=True)
        (fresh / capture.path).write_bytes(text)
        ledger[capture.path] = hashlib.sha256(text).hexdigest()
    write_json(fresh / LEDGER, ledger)
    if folder.exists():
        folder.rename(old)
    fresh.rename(folder)
    shutil.rmtree(old, ignore_errors=True)
    log.info("wrote %d simulated captures", len(ledger))


def _refuse_foreign_files(folder: Path) -> None:
    ledger = read_json(folder / LEDGER) if (folder / LEDGER).is_file() else {}
    for path in walk(folder):
        digest = hashlib.sha256((folder / path).read_bytes()).hexdigest()
        if path != LEDGER and ledger.get(path) != digest:
            raise MyobenchError(
                f"{folder / path} was not written by the simulator, and would be lost. Move it "
                "away; real captures belong in a data set of their own (`myobench init`)."
            )
