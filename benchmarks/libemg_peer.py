"""LibEMG's side of a row, run by LibEMG's own interpreter."""

import importlib.util
import sys
import time
import types
import warnings
from pathlib import Path
from typing import Any
from unittest.mock import Mock

import numpy as np

from benchmarks.measuring import fastest

Arrays = dict[str, Any]
FLAT_IS_NO_TURN = {"SSC_threshold": 1e-12}  # Hudgins's definition, which the protocol uses


def skip_gui_imports() -> None:
    """LibEMG's `__init__` and its game controllers import GUI toolkits and device drivers."""
    found = importlib.util.find_spec("libemg")
    if found is None:
        sys.exit(f"{sys.executable} has no LibEMG. Run `nox -s bench`, which installs it.")
    sys.modules["libemg"] = types.ModuleType("libemg")
    sys.modules["libemg"].__path__ = list(found.submodule_search_locations or ())
    sys.modules["libemg.environments.controllers"] = Mock()


def features(given: Arrays) -> Arrays:
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows

    extractor, group = FeatureExtractor(), str(given["group"])
    length, step = int(given["length"]), int(given["step"])
    seconds, values = fastest(
        lambda: extractor.extract_feature_group(
            group, get_windows(given["signal"], length, step), array=True
        )
    )
    return {"seconds": seconds, "values": values}


def figure(given: Arrays) -> Arrays:
    """From myo's files to TDAR with LDA, as LibEMG's examples go about it."""
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows

    def rows(subject: Path, sessions: list[str]) -> tuple[Any, np.ndarray]:
        files = [subject / name / f"classe_{n}.dat" for name in sessions for n in range(28)]
        signals = [np.fromfile(path, "<i2").reshape(-1, 8).astype(float) for path in files]
        windows = [get_windows(signal, 52, 5) for signal in signals]
        labels = np.repeat(np.arange(len(files)) % 7, list(map(len, windows)))
        return FeatureExtractor().extract_feature_group("TDAR", np.vstack(windows)), labels

    began, accuracies = time.process_time(), []
    for subject in map(Path, given["subjects"]):
        (train, labels), (test, truth) = (
            rows(subject, ["training0"]),
            rows(subject, ["Test0", "Test1"]),
        )
        classifier = EMGClassifier("LDA")
        classifier.fit({"training_features": train, "training_labels": labels})
        accuracies.append(np.mean(classifier.run(test)[0] == truth))
    return {"seconds": time.process_time() - began, "score": 100 * np.mean(accuracies)}


def regression_figure(given: Arrays) -> Arrays:
    """From NinaPro's files to the protocol `glove`, with Hudgins's features and least squares."""
    from libemg.emg_predictor import EMGRegressor
    from libemg.feature_extractor import FeatureExtractor
    from libemg.utils import get_windows
    from scipy.io import loadmat
    from sklearn.metrics import r2_score

    began, scores = time.process_time(), []
    for path in given["subjects"]:
        arrays = loadmat(path)
        features = FeatureExtractor().extract_feature_group(
            "HTD", get_windows(arrays["emg"], 20, 5), FLAT_IS_NO_TURN, array=True
        )
        starts = 5 * np.arange(len(features))
        # A pause takes the repetition that follows it, and the last pause has none.
        marked = arrays["rerepetition"].ravel()
        moving = np.flatnonzero(marked)
        repetition = np.append(marked[moving], 0)[np.searchsorted(moving, np.arange(len(marked)))]
        own, target = repetition[starts], arrays["glove"][starts + 19]
        usable, tests = (own == repetition[starts + 19]) & (own > 0), np.isin(own, (2, 5, 7))
        train, test = usable & ~tests, usable & tests
        regressor = EMGRegressor("LR")
        regressor.fit({"training_features": features[train], "training_labels": target[train]})
        scores.append(r2_score(target[test], regressor.run(features[test])))
    return {"seconds": time.process_time() - began, "score": np.mean(scores)}


if __name__ == "__main__":
    skip_gui_imports()
    warnings.simplefilter("ignore")
    works = {work.__name__: work for work in (features, figure, regression_figure)}
    work, path = works[sys.argv[1]], Path(sys.argv[2])
    with np.load(path) as stored:
        given = dict(stored)
    np.savez(path, **work(given))
