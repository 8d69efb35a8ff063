"""`myobench run`: Snakemake with the packaged workflow, on the study in the current folder."""

import argparse
import os
import re
import sys
from itertools import pairwise
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.paths import PARAMS, workflow_folder

PASSES_ARGUMENTS_ON = True
SETS_CORES = re.compile(r"-[a-z]?[cj]|--(cores|jobs|profile|workflow-profile|executor)\b")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "myobench run [TARGET ...] [SNAKEMAKE OPTIONS]"
    parser.allow_abbrev = False
    parser.epilog = (
        "Everything goes to Snakemake: `full` adds the slow experiments, -n shows what would run, "
        "and -j N limits the cores (all by default)."
    )


def main(arguments: argparse.Namespace) -> None:
    if not PARAMS.is_file():
        raise MyobenchError(
            f"there is no {PARAMS} here. Change to a study's folder, or make one with "
            "`myobench init`."
        )
    command = [sys.executable, "-m", "snakemake"]
    if not any(SETS_CORES.match(word) for word in arguments.others):
        command += ["--cores", "all"]
    command += ["--snakefile", str(workflow_folder() / "Snakefile")]
    os.execv(sys.executable, command + with_bundled_profile(arguments.others))


def with_bundled_profile(words: list[str]) -> list[str]:
    """`--profile profiles/slurm` works in a study too, which has no such folder."""
    split = [p for w in words for p in (w.split("=", 1) if w.startswith("--profile=") else [w])]
    for position, (flag, folder) in enumerate(pairwise(split), start=1):
        bundled = workflow_folder() / folder
        if flag == "--profile" and not Path(folder).exists() and bundled.is_dir():
            split[position] = str(bundled)
    return split
