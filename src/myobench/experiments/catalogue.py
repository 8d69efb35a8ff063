"""Every experiment, and every table. Each file has `Settings`, `design` and `TABLES`."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib import import_module

from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.settings import ExperimentSettings

# In the order of the report.
EXPERIMENTS = (
    "leaderboard",
    "recommendation",
    "negative_controls",
    "transfer",
    "groups",
    "sensors",
    "use",
    "regression",
    "lead",
    "wear",
    "faults",
    "validation",
    "channels",
    "selection",
    "pca",
    "kernels",
    "splits",
    "classifiers",
    "scaling",
    "comparisons",
    "claims",
    "repetitions",
    "leakage",
    "ablation",
    "methods",
    "peer",
    "chronological",
    "automaton",
    "transients",
    "delays",
    "control",
    "wavelet_grid",
    "network",
    "spheres",
    "generalisation",
)


@dataclass(frozen=True)
class TableInfo:
    title: str
    builder: str  # an import path, so that a job's checksum holds only the files that it uses
    experiments: tuple[str, ...]  # any one of them is enough
    thesis: str = ""


_FILES = {name: import_module(f"{__package__}.{name}") for name in EXPERIMENTS}

DESIGNS: dict[str, Callable[[Study], Design]] = {
    name: file.design for name, file in _FILES.items() if hasattr(file, "design")
}
SETTINGS: dict[str, type[ExperimentSettings]] = {name: _FILES[name].Settings for name in DESIGNS}
TABLES = {
    name: TableInfo(
        table.title,
        f"{table.build.__module__}:{table.build.__name__}",
        table.reads or (experiment,),
        table.thesis,
    )
    for experiment, file in _FILES.items()
    for name, table in file.TABLES.items()
}


def tables_of(experiments: Collection[str]) -> list[str]:
    return [name for name, info in TABLES.items() if set(info.experiments) & set(experiments)]
