"""Checks, run in the pinned environment: `python3 bootstrap.py nox [-s SESSION]`."""

import os
import shutil
import sys
import tomllib
from pathlib import Path

import nox

nox.options.default_venv_backend = "none"
nox.options.sessions = ["lint", "actions", "types", "tests", "docs", "released"]

OFFLINE = {"MYOBENCH_OFFLINE": "1"}
WORKERS = ["--numprocesses", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]
LOWEST = Path(".nox/lowest").resolve()
RELEASED, RELEASE = "cc17cdc", Path(".nox/release").resolve()
LIBEMG = Path(".nox/libemg").resolve()


def run(session: nox.Session, *words: str, **environment: str) -> None:
    session.run(sys.executable, "-m", *words, env=OFFLINE | environment)


def extra_tests(session: nox.Session, folder: str, **environment: str) -> None:
    run(session, "pytest", "-m", "extra", folder, *session.posargs, **environment)


def libemg_python(session: nox.Session) -> dict[str, str]:
    """LibEMG needs numpy<2, so it gets an environment of its own."""
    python = os.environ.get("MYOBENCH_LIBEMG_PYTHON")
    if not python:
        python = str(LIBEMG / "bin" / "python")
        run(session, "venv", str(LIBEMG))
        session.run(
            python, "-m", "pip", "install", "-q", "--no-deps", "-r", "requirements/libemg.txt"
        )
    return {"MYOBENCH_LIBEMG_PYTHON": python}


def release_python(session: nox.Session) -> dict[str, str]:
    """The last release from this repository's history, with the versions that it locked."""
    python = os.environ.get("MYOBENCH_RELEASE_PYTHON")
    if not python:
        python, lock = str(RELEASE / "bin" / "python"), RELEASE / "lock.txt"
        run(session, "venv", str(RELEASE))
        show = ["git", "show", f"{RELEASED}:requirements/lock.txt"]
        lock.write_text(str(session.run(*show, silent=True, external=True)), encoding="utf-8")
        pip = [python, "-m", "pip", "install", "-q", "--no-deps"]
        session.run(*pip, "-r", str(lock))
        session.run(*pip, "--no-build-isolation", f"git+{Path.cwd().as_uri()}@{RELEASED}")
    return {"MYOBENCH_RELEASE_PYTHON": python}


@nox.session
def lint(session: nox.Session) -> None:
    """Ruff on all code, the direction of imports, and the Snakemake workflow's own lints."""
    run(session, "ruff", "check", ".")
    run(session, "ruff", "format", "--check", ".")
    session.run("lint-imports", "--no-cache")
    session.run("snakefmt", "--check", "Snakefile", "rules")
    run(session, "snakemake", "--lint")


@nox.session
def actions(session: nox.Session) -> None:
    """Check the GitHub Actions workflows; needs actionlint, which its makers do not put on PyPI."""
    if not shutil.which("actionlint"):
        session.skip("actionlint is not on PATH; conda-forge has it")
    session.run("actionlint", *map(str, Path(".github/workflows").glob("*.yml")))


@nox.session
def types(session: nox.Session) -> None:
    """Mypy on the source."""
    run(session, "mypy")


@nox.session
def tests(session: nox.Session) -> None:
    """Unit tests and miniature workflows. Under CI, PyTorch is installed so that the CNN trains."""
    if os.environ.get("CI"):
        run(session, "pip", "install", "--quiet", "--no-compile", "-r", "requirements/cnn.txt")
    # Hundreds of processes start, so each must not compile its imports anew.
    run(session, "pytest", *WORKERS, *session.posargs, PYTHONDONTWRITEBYTECODE="")


@nox.session
def docs(session: nox.Session) -> None:
    """Build the manual into site/, with search and a reference. A broken link fails it."""
    run(session, "mkdocs", "build", "--strict")


@nox.session
def portable(session: nox.Session) -> None:
    """The tests that need neither Snakemake nor a POSIX terminal, as native Windows runs them."""
    folders = (
        "adaptation",
        "api",
        "datasets",
        "evaluation",
        "features",
        "models",
        "readers",
        "signal",
    )
    files = [f"tests/export/test_{name}.py" for name in ("model_file", "saved_steps", "train")]
    chosen = [*(f"tests/{folder}" for folder in folders), *files]
    run(session, "pytest", *WORKERS, "-m", "not workflow and not extra", *chosen, *session.posargs)


@nox.session
def lowest(session: nox.Session) -> None:
    """Run the tests with each dependency at the lower bound of pyproject.toml."""
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["dvc"], *extras["dev"]]
    python = str(LOWEST / "bin" / "python")
    run(session, "venv", "--clear", str(LOWEST))
    pip = [python, "-m", "pip", "install", "--quiet"]
    session.run(*pip, *(each.partition(",")[0].replace(">=", "==") for each in wanted))
    session.run(*pip, "--no-deps", "--no-build-isolation", "--editable", ".")
    session.run(python, "-m", "pytest", *WORKERS, *session.posargs, env=OFFLINE)


@nox.session
def wheels(session: nox.Session) -> None:
    """Check that the lock installs with no compiler on each supported Python and system."""
    session.run(sys.executable, "requirements/check_wheels.py", *session.posargs)


@nox.session
def released(session: nox.Session) -> None:
    """Try the names, flags, studies and models of earlier releases."""
    check = Path("../shared/released/check.py")
    if not check.is_file():
        session.skip("../shared, with the record of the releases, is absent")
    session.run(sys.executable, str(check), "--stored", env=OFFLINE)


@nox.session
def results(session: nox.Session) -> None:
    """Recompute the results, show how they differ from `-- --base REV`, and fail if stale."""
    # Not offline: this one fetches the public sets.
    session.run(sys.executable, "-m", "myobench.workflow.review", *session.posargs)


@nox.session
def slurm(session: nox.Session) -> None:
    """Run a study on a one-node SLURM of its own; needs root, slurm-wlm and munge."""
    extra_tests(session, "tests/workflow")


@nox.session
def libemg(session: nox.Session) -> None:
    """Compare every feature with LibEMG's, and send decisions to its controllers."""
    peer = libemg_python(session)
    extra_tests(session, "tests/features", **peer)
    extra_tests(session, "tests/live", **peer)


@nox.session
def latex(session: nox.Session) -> None:
    """Compile the tables; needs pdflatex and pdftotext."""
    extra_tests(session, "tests/report")


@nox.session
def firmware(session: nox.Session) -> None:
    """Cross-compile exported models and run them; needs gcc-arm-none-eabi and qemu-system-arm."""
    extra_tests(session, "tests/export")


@nox.session
def bench(session: nox.Session) -> None:
    """Measure each piece of work beside its peer, into results/benchmarks.csv."""
    run(
        session, "benchmarks", *session.posargs, **libemg_python(session), **release_python(session)
    )
