"""`myobench run`: Snakemake with the packaged workflow, on the study in the current folder."""

import argparse
import re
import sys
from itertools import pairwise
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.paths import PARAMS, workflow_folder
from myobench.workflow import terminal

PASSES_ARGUMENTS_ON = True
SETS_CORES = re.compile(r"-[a-z]?[cj]|--(cores|jobs|profile|workflow-profile|executor)\b")
# Other options may ask Snakemake for a listing, which the progress bar would hide.
ONLY_RUN = ("-k", "--keep-going", "-F", "--forceall", "-R", "--forcerun", "--config")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "myobench run [TARGET ...] [SNAKEMAKE OPTIONS]"
    parser.allow_abbrev = False
    parser.epilog = (
        "Everything goes to Snakemake: `full` adds the slow experiments, `wear` runs those on "
        "putting the device on again, `use` those on continuous use, and `regression` those on "
        "angles and forces. -n shows what would run, -j N limits the cores (all by default), "
        "and --verbose shows Snakemake's log in place of the progress bar."
    )


def main(arguments: argparse.Namespace) -> None:
    if sys.platform == "win32":
        raise MyobenchError(
            "Snakemake does not run on native Windows. Run the study in WSL (`wsl --install`), or "
            "use the Python interface: `import myobench`."
        )
    if not PARAMS.is_file():
        raise MyobenchError(
            f"there is no {PARAMS} here. Change to a study's folder, or make one with "
            "`myobench init`."
        )
    words = [word for word in arguments.others if word != "--verbose"]
    options = [word for word in words if word.startswith("-")]
    if words != arguments.others:
        terminal.style = terminal.Style.VERBOSE
    elif all(SETS_CORES.match(word) or word in ONLY_RUN for word in options):
        terminal.style = terminal.Style.BAR
    terminal.notice_interrupts()
    from snakemake.cli import main as snakemake

    cores = [] if any(map(SETS_CORES.match, options)) else ["--cores", "all"]
    snakefile = ["--snakefile", str(workflow_folder() / "Snakefile")]
    snakemake([*cores, *snakefile, *with_bundled_profile(words)])


def with_bundled_profile(words: list[str]) -> list[str]:
    """`--profile profiles/slurm` works in a study too, which has no such folder."""
    split = [p for w in words for p in (w.split("=", 1) if w.startswith("--profile=") else [w])]
    for position, (flag, folder) in enumerate(pairwise(split), start=1):
        bundled = workflow_folder() / folder
        if flag == "--profile" and not Path(folder).exists() and bundled.is_dir():
            split[position] = str(bundled)
    return split
