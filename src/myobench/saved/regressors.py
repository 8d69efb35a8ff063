"""A fitted regressor as a sum of terms. Each term turns rows into (row, output) values."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt
from scipy.spatial.distance import cdist

from myobench.saved.classifiers import Layer, Perceptron
from myobench.saved.host_classifiers import neighbour_weights
from myobench.saved.parts import Counts, Floats, ManyCounts, ModelPart
from myobench.saved.transforms import Projection, Scaling


class Term(ModelPart):
    """It adds to the targets at the positions `outputs`, after its own `steps` on the rows."""

    outputs: Counts
    steps: list[Annotated[Scaling | Projection, Field(discriminator="kind")]] = Field(default=[])
    INDEXES: ClassVar = {"outputs": "target"}

    def check(self, sizes: dict[str, int]) -> None:
        width = sizes["input"]
        for step in self.steps:
            step.check({"input": width})
            width = step(np.zeros((1, width))).shape[1]
        if self.outputs.ndim != 1 or len(set(self.outputs.tolist())) < len(self.outputs):
            raise ValueError("outputs must list distinct targets")
        self._check(sizes | {"input": width, "output": len(self.outputs)})

    def _check(self, sizes: dict[str, int]) -> None:
        super().check(sizes)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        for step in self.steps:
            rows = step(rows)
        return self._values(rows)

    def _values(self, rows: np.ndarray) -> np.ndarray:
        raise NotImplementedError


class Linear(Term):
    kind: Literal["linear"] = "linear"
    weights: Floats
    AXES: ClassVar = {"weights": "output input"}

    def _values(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.weights.T


class Kernels(Term):
    """A weighted sum of a kernel's values at stored rows, as in an SVM or a kernel ridge."""

    kind: Literal["kernels"] = "kernels"
    kernel: Literal["poly", "rbf", "sigmoid"]
    gamma: float
    degree: NonNegativeInt = 0
    coef0: float = 0
    centres: Floats
    weights: Floats
    AXES: ClassVar = {"centres": "centre input", "weights": "centre output"}

    def _values(self, rows: np.ndarray) -> np.ndarray:
        if self.kernel == "rbf":
            return np.exp(-self.gamma * cdist(rows, self.centres, "sqeuclidean")) @ self.weights
        products = self.gamma * (rows @ self.centres.T) + self.coef0
        kernel = products**self.degree if self.kernel == "poly" else np.tanh(products)
        return kernel @ self.weights


class Network(Term):
    kind: Literal["mlp"] = "mlp"
    activation: Literal["identity", "logistic", "tanh", "relu"]
    layers: list[Layer] = Field(min_length=1)

    def _perceptron(self) -> Perceptron:
        return Perceptron.model_construct(activation=self.activation, layers=self.layers)

    def _check(self, sizes: dict[str, int]) -> None:
        super()._check(sizes)
        self._perceptron().check(sizes | {"class": sizes["output"]})

    def _values(self, rows: np.ndarray) -> np.ndarray:
        return self._perceptron().scores(rows)


class Forest(Term):
    """The sum of one leaf of each tree.

    The nodes of all trees are numbered together: first the splits, each ahead of its children,
    and then the leaves. A row goes to the second child where it exceeds the threshold.
    """

    kind: Literal["trees"] = "trees"
    roots: ManyCounts
    columns: ManyCounts
    thresholds: Floats
    children: ManyCounts
    leaves: Floats
    AXES: ClassVar = {
        "roots": "tree",
        "columns": "split",
        "thresholds": "split",
        "children": "split side",
        "leaves": "leaf output",
    }
    INDEXES: ClassVar = Term.INDEXES | {"roots": "node", "columns": "input", "children": "node"}

    def _check(self, sizes: dict[str, int]) -> None:
        super()._check(sizes | {"side": 2, "node": len(self.columns) + len(self.leaves)})
        if (self.children <= np.arange(len(self.children))[:, None]).any():
            raise ValueError("children must follow their parents")

    def _values(self, rows: np.ndarray) -> np.ndarray:
        rows, splits = rows.astype(np.float32), len(self.columns)  # as the trees were grown
        nodes = np.tile(self.roots, len(rows))
        going = np.flatnonzero(nodes < splits)
        while len(going):
            at = nodes[going]
            beyond = rows[going // len(self.roots), self.columns[at]] > self.thresholds[at]
            nodes[going] = self.children[at, beyond.astype(np.intp)]
            going = going[nodes[going] < splits]
        return self.leaves[nodes.reshape(len(rows), -1) - splits].sum(axis=1, dtype=np.float64)


class Neighbours(Term):
    kind: Literal["knn"] = "knn"
    neighbours: PositiveInt
    power: PositiveFloat  # of the Minkowski distance
    by_distance: bool
    patterns: Floats
    values: Floats
    AXES: ClassVar = {"patterns": "pattern input", "values": "pattern output"}

    def _values(self, rows: np.ndarray) -> np.ndarray:
        nearest, weights = neighbour_weights(self, rows)
        shares = weights / weights.sum(axis=1, keepdims=True)
        return (shares[..., None] * self.values[nearest]).sum(axis=1)


AnyTerm = Annotated[Linear | Kernels | Network | Forest | Neighbours, Field(discriminator="kind")]


class Regressor(ModelPart):
    """Each target is its `bias` plus its `scale` times the sum of the terms."""

    terms: list[AnyTerm] = Field(min_length=1)
    scale: Floats
    bias: Floats
    AXES: ClassVar = {"scale": "target", "bias": "target"}

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes)
        for term in self.terms:
            term.check(sizes)

    def predict(self, rows: np.ndarray) -> np.ndarray:
        """The (row, target) values."""
        sums = np.zeros((len(rows), len(self.bias)))
        for term in self.terms:
            sums[:, term.outputs] += term(rows)
        return self.bias + self.scale * sums
