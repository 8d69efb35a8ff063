"""The recordings that rows work on."""

from pathlib import Path

from benchmarks.measuring import ROOT, Session, UnavailableError
from myobench.config.datasets import Simulation
from myobench.config.protocols import Windows
from myobench.datasets.fetch import fetch, mirror_folder, obstacle
from myobench.datasets.ingest import ingest
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.simulate import write_cohort
from myobench.evaluation.window_table import WindowTable, stored_table
from myobench.features.windowing import window_features
from myobench.parameters.loading import load_params
from myobench.signal.filtering import filter_dataset

PARAMS = load_params(ROOT / "params.yaml")


def mirror() -> Path | None:
    folder = mirror_folder(PARAMS.mirror)
    return (ROOT / folder).resolve() if folder else None


def rows_for(
    session: Session, name: str, subjects: list[str], recipe: str, windows: Windows
) -> list[WindowTable]:
    """Each subject's features, by the same calls as the workflow makes."""
    dataset, chosen = PARAMS.datasets[name], PARAMS.recipes[recipe]
    folder = session.scratch / "raw" / name
    if dataset.public:
        if reason := obstacle(PUBLIC_SETS[name], folder, mirror()):
            raise UnavailableError(f"{name}: {reason}")
        fetch(PUBLIC_SETS[name], folder, mirror())
    else:
        cohort = Simulation(subjects=len(subjects))
        write_cohort(folder, cohort, dataset.rate, dataset.mains, PARAMS.seed)
    chain = (PARAMS.filters | dataset.filters)[chosen.filters]
    filtered = filter_dataset(ingest(dataset.source, folder, subjects), chain, dataset.mains)
    features = window_features(filtered, windows, chosen.features)
    return [stored_table(features, subject) for subject in subjects]
