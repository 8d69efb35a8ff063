"""Fitted classifiers that also exist in C. A class is a position in the model's `classes`."""

from itertools import combinations
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt
from scipy.spatial.distance import cdist
from scipy.special import expit

from myobench.saved.parts import Counts, Floats, ModelPart, Positives


class Classifier(ModelPart):
    HAS_PROBABILITIES: ClassVar[bool] = True

    def scores(self, rows: np.ndarray) -> np.ndarray:
        """(row, class); the first of the highest wins."""
        raise NotImplementedError

    def seen(self, rows: np.ndarray) -> np.ndarray:
        """The rows that a guard judges. Only a stand-in for a whole pipeline changes them."""
        return rows

    def probabilities(self, rows: np.ndarray) -> np.ndarray:
        return self.answer(rows)[1]

    def answer(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scores, and the probabilities, which are NaN for a classifier that has none."""
        scores = self.scores(rows)
        if not self.HAS_PROBABILITIES:
            return scores, np.full(scores.shape, np.nan)
        return scores, self._normalised(scores)

    def _normalised(self, scores: np.ndarray) -> np.ndarray:
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)


class Discriminant(Classifier):
    kind: Literal["lda"] = "lda"
    weights: Floats
    bias: Floats
    AXES: ClassVar = {"weights": "class input", "bias": "class"}

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.weights.T + self.bias


def _votes(margins: np.ndarray) -> np.ndarray:
    """Pairs run (0, 1), (0, 2)... (1, 2)...; a positive margin is a vote for the first."""
    classes = int(np.sqrt(2 * margins.shape[1])) + 1
    first, second = np.eye(classes)[np.array(np.triu_indices(classes, 1))]
    return (margins > 0) @ first + ~(margins > 0) @ second


class LinearMachine(Classifier):
    """A linear SVM, with each pair's support vectors summed into one row of weights."""

    kind: Literal["linear_svm"] = "linear_svm"
    weights: Floats
    bias: Floats
    AXES: ClassVar = {"weights": "pair input", "bias": "pair"}
    HAS_PROBABILITIES: ClassVar = False

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return _votes(rows @ self.weights.T + self.bias)


class KernelMachine(Classifier):
    """LIBSVM's layout: support vectors by class, each with a coefficient per other class."""

    kind: Literal["kernel_svm"] = "kernel_svm"
    kernel: Literal["poly", "rbf", "sigmoid"]
    gamma: float
    degree: NonNegativeInt
    coef0: float
    vectors: Floats
    counts: Counts
    coefficients: Floats
    bias: Floats
    AXES: ClassVar = {
        "vectors": "vector input",
        "counts": "class",
        "coefficients": "vector rival",
        "bias": "pair",
    }
    HAS_PROBABILITIES: ClassVar = False

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes | {"vector": int(self.counts.sum()), "rival": sizes["class"] - 1})

    def scores(self, rows: np.ndarray) -> np.ndarray:
        if self.kernel == "rbf":
            kernel = np.exp(-self.gamma * cdist(rows, self.vectors, "sqeuclidean"))
        else:
            products = self.gamma * (rows @ self.vectors.T) + self.coef0
            kernel = products**self.degree if self.kernel == "poly" else np.tanh(products)
        ends = np.cumsum(self.counts)
        own = [slice(end - count, end) for end, count in zip(ends, self.counts, strict=True)]
        margins = np.empty((len(rows), len(self.bias)))
        for pair, (first, second) in enumerate(combinations(range(len(own)), 2)):
            terms = (
                np.zeros((len(rows), 1)),
                kernel[:, own[first]] * self.coefficients[own[first], second - 1],
                kernel[:, own[second]] * self.coefficients[own[second], first],
            )
            # Added one by one, as LIBSVM adds them: where a kernel saturates, rounding decides.
            margins[:, pair] = np.hstack(terms).cumsum(axis=1)[:, -1]
        return _votes(margins + self.bias)


class Layer(ModelPart):
    weights: Floats
    bias: Floats
    AXES: ClassVar = {"weights": "output input", "bias": "output"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.weights.T + self.bias


class Perceptron(Classifier):
    kind: Literal["mlp"] = "mlp"
    activation: Literal["identity", "logistic", "tanh", "relu"]
    layers: list[Layer] = Field(min_length=1)

    def check(self, sizes: dict[str, int]) -> None:
        width = sizes["input"]
        for layer in self.layers[:-1]:
            layer.check({"input": width})
            width = len(layer.bias)
        self.layers[-1].check({"input": width, "output": sizes["class"]})

    def scores(self, rows: np.ndarray) -> np.ndarray:
        for layer in self.layers[:-1]:
            rows = layer(rows)
            if self.activation == "relu":
                rows = np.maximum(rows, 0)
            elif self.activation != "identity":
                rows = np.tanh(rows) if self.activation == "tanh" else expit(rows)
        return self.layers[-1](rows)


class Radial(Classifier):
    kind: Literal["radial"] = "radial"
    low: Floats
    high: Floats
    mean: Floats
    scale: Positives
    weights: Floats
    bias: Floats
    components: Floats
    centres: Floats
    centre_weights: Floats
    AXES: ClassVar = {
        **dict.fromkeys(("low", "high", "mean", "scale"), "input"),
        "weights": "class input",
        "bias": "class",
        "components": "component input",
        "centres": "centre component",
        "centre_weights": "centre class",
    }

    def scores(self, rows: np.ndarray) -> np.ndarray:
        scaled = (rows.clip(self.low, self.high) - self.mean) / self.scale
        distances = cdist(scaled @ self.components.T, self.centres, "sqeuclidean")
        return scaled @ self.weights.T + self.bias + np.exp(-distances) @ self.centre_weights


class Spheres(Classifier):
    """`inside` says which spheres hold each stored point; some lie exactly on a surface."""

    kind: Literal["spheres"] = "spheres"
    neighbours: PositiveInt
    centre: Floats
    scale: Positives
    centroids: Floats
    radii: Floats
    points: Floats
    owners: Counts
    inside: Counts
    AXES: ClassVar = {
        "centre": "input",
        "scale": "input",
        "centroids": "class input",
        "radii": "class",
        "points": "point input",
        "owners": "point",
        "inside": "point class",
    }
    INDEXES: ClassVar = {"owners": "class"}
    HAS_PROBABILITIES: ClassVar = False

    def scores(self, rows: np.ndarray) -> np.ndarray:
        rows = (rows - self.centre) / self.scale
        distances = cdist(rows, self.centroids)
        winners = distances.argmin(axis=1)
        for row, spheres in enumerate(distances <= self.radii):
            voting = spheres[self.owners] & (self.inside @ spheres > 1)
            if voting.any():
                apart = cdist(rows[row : row + 1], self.points[voting], "sqeuclidean")[0]
                nearest = apart.argsort(kind="stable")[: self.neighbours]
                voters = self.owners[voting][nearest].tolist()
                winners[row] = max(voters, key=voters.count)
        return np.eye(len(self.radii))[winners]
