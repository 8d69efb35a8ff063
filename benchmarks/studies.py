"""Running Snakemake on a scratch study, and what that cost."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks.inputs import PARAMS, mirror
from benchmarks.measuring import ROOT, UnavailableError

MYOBENCH = str(Path(sys.executable).with_name("myobench"))
SNAKEMAKE = [sys.executable, "-m", "snakemake", "-j8"]
WORKFLOW = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile")]

# A process inherits its parent's peak memory, so a small one stands between us and the command.
METER = """
import json, resource, subprocess, sys, time
began = time.monotonic()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([time.monotonic() - began, used.ru_utime + used.ru_stime, peak / 1e9]))
sys.exit(code)
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float  # of all processes
    gigabytes: float  # the peak of the largest process
    output: str


def run(folder: Path, command: list[str]) -> Cost:
    environment = os.environ | {"MYOBENCH_MIRROR": str(mirror() or "")}
    if Path(command[0]).parent != Path(sys.executable).parent:
        environment.pop("PYTHONPATH", None)  # or the release would import this checkout
    done = subprocess.run(
        [sys.executable, "-c", METER, *command],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise UnavailableError(f"the run in {folder} failed:\n{done.stderr[-4000:]}")
    wall, cpu, gigabytes = json.loads(done.stdout)
    return Cost(wall, cpu, gigabytes, done.stderr)


def new_study(folder: Path, params: dict[str, Any]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "params.yaml").write_text(yaml.safe_dump(params, sort_keys=False), encoding="utf-8")
    return folder


def simulated(**changes: Any) -> dict[str, Any]:
    """The parameters of a study of the default simulated cohort alone."""
    dataset = PARAMS.datasets["simulated"].model_dump(mode="json", exclude_unset=True)
    return {"format_version": 1, "datasets": {"simulated": dataset | changes}}


def tables(folder: Path) -> dict[Path, bytes]:
    found = [*folder.glob("results/*/tables/*.csv"), *folder.glob("results/*/metrics.json")]
    return {path.relative_to(folder): path.read_bytes() for path in found}


def write_captures(folder: Path, channels: int, rate: int, movements: int, seconds: int) -> Path:
    """Simulated: 3 subjects and 6 repetitions of noise, whose levels tell the movement."""
    random = np.random.default_rng(0)
    for subject, movement in product(range(3), range(movements)):
        (folder / f"s{subject}").mkdir(parents=True, exist_ok=True)
        levels = 200 * random.lognormal(0, 0.3, channels)
        for repetition in range(6):
            own = levels * random.lognormal(0, 0.1, channels)
            counts = (own * random.normal(size=(seconds * rate, channels))).astype(np.int16)
            np.save(folder / f"s{subject}/m{movement}_{repetition}.npy", counts)
    return folder


def users_study(
    folder: Path, captures: Path, rate: int, myobench: str = MYOBENCH, params: str | None = None
) -> Cost:
    """`init`, then `run`, in a fresh folder. `params` takes the place of what `init` chose."""
    shutil.rmtree(folder, ignore_errors=True)
    pattern = ["--pattern", "{subject}/{movement}_{repetition}.npy", "--rate", str(rate)]
    made = run(
        folder.parent, [myobench, "init", folder.name, "--captures", str(captures), *pattern]
    )
    if params:
        (folder / "params.yaml").write_text(params, encoding="utf-8")
    ran = run(folder, [myobench, "run"])
    return Cost(
        made.wall + ran.wall, made.cpu + ran.cpu, max(made.gigabytes, ran.gigabytes), ran.output
    )
