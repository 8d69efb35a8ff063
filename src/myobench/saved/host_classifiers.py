"""Fitted classifiers that can be saved and run in Python, but not written as C."""

from typing import Any, ClassVar, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import PositiveFloat, PositiveInt
from scipy.spatial.distance import cdist
from scipy.special import expit, softmax

from myobench.saved.classifiers import Classifier, Layer
from myobench.saved.parts import Counts, Floats, ModelPart, Positives


class Quadratic(Classifier):
    kind: Literal["qda"] = "qda"
    means: Floats
    whitening: Floats
    bias: Floats
    AXES: ClassVar = {"means": "class input", "whitening": "class input axis", "bias": "class"}

    def scores(self, rows: np.ndarray) -> np.ndarray:
        whitened = (rows - self.means[:, None]) @ self.whitening
        return self.bias - 0.5 * np.square(whitened).sum(axis=2).T


class NaiveBayes(Classifier):
    kind: Literal["naive_bayes"] = "naive_bayes"
    means: Floats
    variances: Positives
    bias: Floats
    AXES: ClassVar = {"means": "class input", "variances": "class input", "bias": "class"}

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return self.bias - 0.5 * (np.square(rows[:, None] - self.means) / self.variances).sum(2)


class _Patterns(Classifier):
    """Stored rows vote for their classes; `membership` (pattern, class) is 1 for each one's own."""

    patterns: Floats
    membership: Counts
    AXES: ClassVar = {"patterns": "pattern input", "membership": "pattern class"}

    def _normalised(self, scores: np.ndarray) -> np.ndarray:
        return scores / scores.sum(axis=1, keepdims=True)


class Neighbours(_Patterns):
    kind: Literal["knn"] = "knn"
    neighbours: PositiveInt
    power: PositiveFloat  # of the Minkowski distance
    by_distance: bool

    def scores(self, rows: np.ndarray) -> np.ndarray:
        nearest, weights = neighbour_weights(self, rows)
        return (weights[..., None] * self.membership[nearest]).sum(axis=1)


def neighbour_weights(knn: Any, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's nearest patterns and their weights, for a classifier or a regressor."""
    distances = cdist(rows, knn.patterns, "minkowski", p=knn.power)
    nearest = distances.argsort(axis=1, kind="stable")[:, : knn.neighbours]
    if not knn.by_distance:
        return nearest, np.ones(nearest.shape)
    apart = np.take_along_axis(distances, nearest, axis=1)
    exact = apart == 0
    return nearest, np.where(exact[:, :1], exact, 1 / np.where(exact, 1, apart))


class KernelSums(_Patterns):
    kind: Literal["pnn"] = "pnn"
    spread: PositiveFloat

    def scores(self, rows: np.ndarray) -> np.ndarray:
        distances = cdist(rows, self.patterns, "sqeuclidean")
        distances -= distances.min(axis=1, keepdims=True)
        return np.exp2(np.maximum(-distances / self.spread**2, -300)) @ self.membership


class Boxes(Classifier):
    kind: Literal["artmap"] = "artmap"
    choice: PositiveFloat
    minimum: Floats
    span: Positives
    boxes: Floats
    membership: Counts
    AXES: ClassVar = {
        "minimum": "input",
        "span": "input",
        "boxes": "box corner",
        "membership": "box class",
    }
    HAS_PROBABILITIES: ClassVar = False

    def scores(self, rows: np.ndarray) -> np.ndarray:
        unit, sizes = ((rows - self.minimum) / self.span).clip(0, 1), self.boxes.sum(axis=1)
        apart = cdist(np.hstack([unit, 1 - unit]), self.boxes, "cityblock")
        overlaps = (rows.shape[1] + sizes - apart) / 2
        return self.membership[(overlaps / (self.choice + sizes)).argmax(axis=1)]


class Trees(Classifier):
    """All trees' nodes in one table. Children follow their parent; a leaf is its own child."""

    kind: Literal["random_forest", "gradient_boosting"]
    roots: Counts
    columns: Counts
    thresholds: Floats
    children: Counts
    values: Floats
    bias: Floats
    AXES: ClassVar = {
        "roots": "tree",
        "columns": "node",
        "thresholds": "node",
        "children": "node side",
        "values": "node class",
        "bias": "class",
    }
    INDEXES: ClassVar = {"roots": "node", "columns": "input", "children": "node"}

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes | {"side": 2})
        if (self.children < np.arange(len(self.children))[:, None]).any():
            raise ValueError("children must follow their parents")

    def scores(self, rows: np.ndarray) -> np.ndarray:
        if self.kind == "random_forest":  # it was grown on single precision
            rows = rows.astype(np.float32)
        nodes = np.tile(self.roots, (len(rows), 1))
        while True:
            values = np.take_along_axis(rows, self.columns[nodes], axis=1)
            below = self.children[nodes, (values > self.thresholds[nodes]).astype(int)]
            if (below == nodes).all():
                return self.values[nodes].sum(axis=1) + self.bias
            nodes = below

    def _normalised(self, scores: np.ndarray) -> np.ndarray:
        return scores / len(self.roots) if self.kind == "random_forest" else softmax(scores, axis=1)


class Convolution(ModelPart):
    weights: Floats
    bias: Floats
    AXES: ClassVar = {"weights": "output input tap", "bias": "output"}


class Network(Classifier):
    kind: Literal["cnn"] = "cnn"
    convolutions: list[Convolution]
    pool: PositiveInt
    hidden: Layer
    output: Layer

    def check(self, sizes: dict[str, int]) -> None:
        width = sizes["channel"]
        for layer in self.convolutions:
            layer.check({"input": width})
            width = len(layer.bias)
        self.hidden.check({})
        self.output.check({"input": len(self.hidden.bias), "output": sizes["class"]})

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return self.output(expit(self.hidden(np.array([self._pooled(row) for row in rows]))))

    def _pooled(self, row: np.ndarray) -> np.ndarray:
        values = row.reshape(self.convolutions[0].weights.shape[1], -1).astype(np.float32)
        shortest = sum(layer.weights.shape[2] - 1 for layer in self.convolutions) + self.pool
        values = np.pad(values, [(0, 0), (0, max(0, shortest - values.shape[1]))])
        for layer in self.convolutions:
            taps = sliding_window_view(values, layer.weights.shape[2], axis=1)
            values = np.tensordot(layer.weights, taps, ((1, 2), (0, 2))) + layer.bias[:, None]
            values = np.maximum(values, 0)
        whole = values.shape[1] // self.pool * self.pool
        return values[:, :whole].reshape(-1, self.pool).max(axis=1)
