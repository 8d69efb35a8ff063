"""Miniature studies for tests that run the workflow. Their data are simulated."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml

from myobench.parameters.loading import load_params
from myobench.study.dvc_file import dvc_text

ROOT = Path(__file__).resolve().parents[1]
CHECKED_OUT = (
    *("Snakefile", "noxfile.py", "params.yaml", "profiles", "requirements", "rules", "scripts"),
    *("src", "dvc.yaml", ".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitignore"),
)
SETTINGS = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    **{f"GIT_{role}_NAME": "Test" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "test@example.org" for role in ("AUTHOR", "COMMITTER")},
}


def write_params(folder, params):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "params.yaml").write_text(yaml.safe_dump(params, sort_keys=False), encoding="utf-8")
    return folder


def simulated(experiments=("kernels",), subjects=2, repetitions=4, seconds=0.6, **more):
    """The entry of a small simulated data set."""
    return {
        "simulate": {"subjects": subjects, "repetitions": repetitions, "seconds": seconds},
        "rate": 1000,
        "mains": 60,
        "windows": {"lengths": [250]},
        "experiments": list(experiments),
        **more,
    }


def myobench(folder, *words, check=True, **environment):
    """Run the command as a user would; `.stdout` holds both of its streams."""
    done = subprocess.run(
        [str(Path(sys.executable).with_name("myobench")), *map(str, words)],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0 or not check, done.stdout
    return done


def metrics(folder, dataset):
    return json.loads((folder / "results" / dataset / "metrics.json").read_text(encoding="utf-8"))


def tool(folder, name, *words, check=True, **environment):
    """Run `git`, or a program of this environment such as `dvc`, as `myobench` does."""
    programs = str(Path(sys.executable).parent)
    done = subprocess.run(
        [name, *map(str, words)],
        cwd=folder,
        env=os.environ
        | {"PATH": os.pathsep.join([programs, os.environ["PATH"]]), **SETTINGS, **environment},
        timeout=900,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0 or not check, done.stdout
    return done


def commit(folder):
    tool(folder, "git", "add", "--all")
    tool(folder, "git", "commit", "--message", "Change the study")


def edit_params(folder, key, value):
    """`key` is dotted; missing levels are made."""
    params = level = yaml.safe_load((folder / "params.yaml").read_text(encoding="utf-8"))
    *parents, last = key.split(".")
    for parent in parents:
        level = level.setdefault(parent, {})
    level[last] = value
    write_params(folder, params)


def write_capture(path, movement, seed=0):
    """Two channels of noise at 1 kHz, a little stronger on channel `movement`."""
    random = np.random.default_rng([seed, *path.parent.name.encode(), *path.name.encode()])
    gains = random.lognormal(0, 0.25, 2) * np.where(np.arange(2) == movement, 1.4, 1)
    path.parent.mkdir(parents=True, exist_ok=True)
    samples = gains * random.normal(0, 100, (400, 2))
    np.savetxt(path, samples, "%.1f", ",", header="flexor,extensor", comments="")


def write_captures(folder, seed=0):
    for subject in ("ann", "bob"):
        for code, movement in enumerate(("close", "open")):
            for repetition in range(1, 9):
                write_capture(folder / subject / f"{movement}_{repetition}.csv", code, seed)


def captured(folder, experiments=("kernels",), **more):
    """The entry of a data set that `write_captures` wrote."""
    return {
        "captures": {"folder": folder, "pattern": "{subject}/{movement}_{repetition}.csv"},
        "rate": 1000,
        "windows": {"lengths": [250]},
        "experiments": list(experiments),
        **more,
    }


def checkout(folder, datasets):
    """A git repository with this project's code and DVC files, but these data sets."""
    for name in CHECKED_OUT:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, folder / name)
    edit_params(folder, "datasets", datasets)
    edit_params(folder, "protocols", {})
    (folder / "dvc.yaml").write_text(dvc_text(load_params(folder / "params.yaml"), folder))
    tool(folder, "git", "init", "--initial-branch", "main")
    return folder


def own_code(folder):
    """The environment in which a `checkout` runs its own code."""
    return {"PYTHONPATH": str(folder / "src")}


def published(folder):
    """The bytes of every result that belongs in git."""
    patterns = ("*/*.json", "*/plot.csv", "*/tables/*")
    files = [path for pattern in patterns for path in (folder / "results").glob(pattern)]
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in files
        if not path.name.startswith("timings")
    }
