"""Every set of channels, through `predict_subsets` as the workflow calls it."""

from collections.abc import Iterator

import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.inputs import PARAMS, rows_for
from benchmarks.measuring import Result, Session, in_turns
from myobench.config.protocols import Splits
from myobench.datasets.cohort import subject_name
from myobench.evaluation.splits import make_splits
from myobench.evaluation.subsets import Subset, predict_subsets
from myobench.evaluation.sweep import every_subset
from myobench.evaluation.window_table import WindowTable

THESIS_SUBJECTS = 8


def _sides(rows: WindowTable, splits: Splits) -> tuple[WindowTable, WindowTable]:
    split = make_splits(rows, splits, PARAMS.seed)[0]
    return rows.take(split.train), rows.take(split.test)


def _column_masks(rows: WindowTable, subsets: list[Subset]) -> np.ndarray:
    return np.array([[column.channel in subset for column in rows.columns] for subset in subsets])


def _agreement(ours: np.ndarray, theirs: np.ndarray) -> tuple[bool, str]:
    differing = int(np.count_nonzero(ours != theirs))
    return not differing, f"{differing} of {ours.size} decisions differ"


def lda(session: Session) -> Iterator[Result]:
    protocol, recipe = PARAMS.protocols["myo"], PARAMS.recipes["hudgins_lda"]
    (rows,) = rows_for(session, "myo", ["Female0"], "hudgins_lda", protocol.windows)
    train, test = _sides(rows, protocol.splits)
    subsets = every_subset(len(rows.channels))
    masks = _column_masks(rows, subsets)

    def loop() -> list[np.ndarray]:
        return [
            LinearDiscriminantAnalysis()
            .fit(train.values[:, own], train.labels)
            .predict(test.values[:, own])
            for own in masks
        ]

    (peer, expected), (ours, decisions) = in_turns(
        session, loop, lambda: predict_subsets(recipe, train, test, subsets, PARAMS.seed)
    )
    agree, note = _agreement(np.array(decisions), np.array(expected))
    work = "LDA on all 255 channel sets of one myo subject"
    yield Result(work, "a scikit-learn loop", ours, peer, "at least", 25, 60, agree, note=note)


def thesis_svm(session: Session) -> Iterator[Result]:
    subjects = [subject_name(number + 1) for number in range(THESIS_SUBJECTS)]
    work = "The thesis's SVM sweep (70 rows, 15 sets, simulated)"
    yield _svm(session, work, "simulated", subjects, target=5, aim=15)


def biopatrec_svm(session: Session) -> Iterator[Result]:
    work = "SVM on all 255 channel sets of biopatrec"
    yield _svm(session, work, "biopatrec", ["1", "7"], target=2, aim=5)


def _svm(
    session: Session, work: str, name: str, subjects: list[str], target: int, aim: int
) -> Result:
    recipe, windows = PARAMS.recipes["thesis_scaled"], PARAMS.datasets[name].windows.each()[0]
    cohort = rows_for(session, name, subjects, "thesis_scaled", windows)
    folds = [_sides(rows, Splits(by="repetition")) for rows in cohort]
    subsets = every_subset(len(cohort[0].channels))
    masks = _column_masks(cohort[0], subsets)

    def loop(train: WindowTable, test: WindowTable) -> list[np.ndarray]:
        return [
            make_pipeline(StandardScaler(), PCA(recipe.pca), SVC(kernel="linear"))
            .fit(train.values[:, columns], train.labels)
            .predict(test.values[:, columns])
            for columns in masks
        ]

    (peer, expected), (ours, decisions) = in_turns(
        session,
        lambda: [loop(*fold) for fold in folds],
        lambda: [predict_subsets(recipe, *fold, subsets, PARAMS.seed) for fold in folds],
    )
    agree, note = _agreement(np.hstack(decisions), np.hstack(expected))
    beside = "a loop of scikit-learn pipelines"
    return Result(work, beside, ours, peer, "at least", target, aim, agree, note=note)
