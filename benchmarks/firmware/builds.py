"""Compiling an exported model with the harness, and running it here or under QEMU."""

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from myobench.export.c_source import c_sources, write_sources
from myobench.saved.model import Model

HERE = Path(__file__).resolve().parent
STRICT = ("-std=c99", "-Wall", "-Wextra", "-Werror")
SANITIZERS = ("-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
TIMEOUT_SECONDS = 900


@dataclass(frozen=True)
class Chip:
    name: str
    megahertz: int
    flash: int  # bytes
    ram: int
    flags: tuple[str, ...]
    machine: str  # QEMU's board with this core, and at least this memory at these addresses


CORTEX_M3 = ("-mcpu=cortex-m3", "-mthumb")
CORTEX_M4F = ("-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")
F103 = Chip("STM32F103C8", 72, 64 << 10, 20 << 10, CORTEX_M3, "netduino2")
F405 = Chip("STM32F405RG", 168, 1024 << 10, 128 << 10, CORTEX_M4F, "netduinoplus2")


class DoesNotFitError(Exception):
    """The linker found the chip's flash or RAM too small."""


@dataclass(frozen=True)
class Emulated:
    records: np.ndarray
    flash: int  # bytes of the model's code and weights, with the library routines that it calls
    ram: int  # bytes of its state and of the deepest stack
    deciding: np.ndarray  # instructions of each call that gave a decision
    stepping: np.ndarray  # instructions of all calls since the decision before, and of that one


def command(folder: Path, *words: object) -> str:
    done = subprocess.run(
        list(map(str, words)),
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_SECONDS,
    )
    if done.returncode:
        kind = DoesNotFitError if "overflowed by" in done.stderr else RuntimeError
        raise kind(f"{words[0]} failed ({done.returncode}): {done.stderr[-4000:]}")
    return done.stdout


def run_on_host(
    model: Model, captures: Sequence[np.ndarray], folder: Path, single: bool = False
) -> np.ndarray:
    """A record for each decision, each capture from a reset; compiled with the sanitizers."""
    sources = _prepare(model, captures, folder, single)
    flags = (*STRICT, "-pedantic", "-Wshadow", *SANITIZERS)
    command(folder, "gcc", *flags, *sources, HERE / "host.c", "-lm", "-o", "harness")
    command(folder, folder / "harness")
    return _records(model, folder)


def run_emulated(
    model: Model, captures: Sequence[np.ndarray], folder: Path, chip: Chip, single: bool = False
) -> Emulated:
    """Linked for the chip's memory, with the stack at the top of its RAM."""
    sources = _prepare(model, captures, folder, single)
    compiler = (
        *("arm-none-eabi-gcc", *STRICT, "-Os", *chip.flags, "-ffunction-sections"),
        *("-fdata-sections", "-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections"),
        f"-Wl,--defsym=FLASH_BYTES={chip.flash},--defsym=RAM_BYTES={chip.ram}",
        f"-T{HERE / 'stm32.ld'}",
    )
    command(folder, *compiler, *sources, HERE / "cortex.c", "-lm", "-o", "harness.elf")
    names = "myobench_target_names" if model.targets else "myobench_class_names"
    alone = f"-Wl,-e,myobench_push,-u,myobench_reset,-u,{names}"
    command(folder, *compiler, alone, *sources[:-1], "-lm", "-o", "model.elf")
    command(
        folder,
        *("qemu-system-arm", "-machine", chip.machine, "-kernel", "harness.elf"),
        *("-display", "none", "-nodefaults", "-semihosting", "-icount", "shift=0"),
    )
    instructions, ticks, stack = np.fromfile(folder / "measures", "<u4").tolist()
    code, data, _ = _sizes(folder, "model.elf")
    records = _records(model, folder)
    return Emulated(
        records,
        flash=code + data,
        ram=sum(_sizes(folder, "harness.elf")[1:]) + stack,
        deciding=records["ticks"] * (instructions / ticks),
        stepping=records["ticks_of_step"] * (instructions / ticks),
    )


def _prepare(model: Model, captures: Sequence[np.ndarray], folder: Path, single: bool) -> list[str]:
    write_sources(c_sources(model), folder)
    (folder / "decisions").write_bytes(b"")
    with (folder / "frames").open("wb") as file:
        for capture in captures:
            file.write(np.array(len(capture), "<u4").tobytes())
            file.write(capture.astype("<f4" if single else "<f8").tobytes())
    return [*["-DMYOBENCH_SINGLE"] * single, "-I.", "myobench_model.c", str(HERE / "harness.c")]


def _records(model: Model, folder: Path) -> np.ndarray:
    header = (folder / "myobench_model.h").read_text()
    features = int(header.partition("#define MYOBENCH_FEATURES")[2].split()[0])
    fields: list[Any] = [(name, "<i4") for name in ("end", "ticks", "ticks_of_step")]
    if model.targets:
        fields += [("values", "<f4", (len(model.targets),))]
    else:  # `values` are then the confidence and the speed
        fields += [("movement", "<i4"), ("transient", "<i4"), ("values", "<f4", (2,))]
    return np.fromfile(folder / "decisions", np.dtype([*fields, ("features", "<f4", (features,))]))


def _sizes(folder: Path, image: str) -> list[int]:
    """Bytes of code and constants, of initialised data, and of zeroed data."""
    words = command(folder, "arm-none-eabi-size", image).splitlines()[1].split()
    return [int(word) for word in words[:3]]
