"""From fitted scikit-learn regressors to plain arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.multioutput import MultiOutputRegressor

from myobench.saved import regressors
from myobench.saved.classifiers import Layer
from myobench.saved.transforms import Projection, Scaling

# The terms for the targets at some positions, and the bias of each of those targets.
Frozen = tuple[list[Any], Any]


def freeze_regressor(name: str, fitted: Any, targets: int) -> regressors.Regressor:
    """The saved form of the built-in regressor `name`, inside whatever the pipeline wraps it in."""
    if name == "kernel_forest":
        return _kernel_forest(fitted, np.arange(targets))
    scale, offset = np.ones(targets), np.zeros(targets)
    if isinstance(fitted, TransformedTargetRegressor):
        scale, offset = fitted.transformer_.scale_, fitted.transformer_.mean_
        fitted = fitted.regressor_
    members = fitted.estimators_ if isinstance(fitted, MultiOutputRegressor) else [fitted]
    terms, bias = [], np.zeros(targets)
    for member, outputs in zip(members, np.split(np.arange(targets), len(members)), strict=True):
        own, bias[outputs] = _FREEZERS[name](member, outputs)
        terms += own
    return regressors.Regressor(terms=terms, scale=scale, bias=offset + scale * bias)


def _linear(linear: Any, outputs: np.ndarray) -> Frozen:
    weights = np.reshape(linear.coef_, (len(outputs), -1))
    return [regressors.Linear(outputs=outputs, weights=weights)], linear.intercept_


def _svm(svm: Any, outputs: np.ndarray) -> Frozen:
    if svm.kernel == "linear":
        return _linear(svm, outputs)
    term = regressors.Kernels(
        outputs=outputs,
        kernel=svm.kernel,
        gamma=svm._gamma,  # "scale" and "auto" as numbers
        degree=svm.degree,
        coef0=svm.coef0,
        centres=svm.support_vectors_,
        weights=svm.dual_coef_.T,
    )
    return [term], svm.intercept_


def _mlp(mlp: Any, outputs: np.ndarray) -> Frozen:
    pairs = zip(mlp.coefs_, mlp.intercepts_, strict=True)
    layers = [Layer(weights=weights.T, bias=bias) for weights, bias in pairs]
    return [regressors.Network(outputs=outputs, activation=mlp.activation, layers=layers)], 0


def _knn(knn: Any, outputs: np.ndarray) -> Frozen:
    term = regressors.Neighbours(
        outputs=outputs,
        neighbours=knn.n_neighbors,
        power={"euclidean": 2, "manhattan": 1}.get(knn.metric, knn.p),
        by_distance=knn.weights == "distance",
        patterns=knn._fit_X,
        values=knn._y.reshape(-1, len(outputs)),
    )
    return [term], 0


def _trees(trees: Sequence[tuple[np.ndarray, ...]], outputs: np.ndarray) -> regressors.Forest:
    """Each tree is its nodes' (is leaf, column, threshold, left, right, values)."""
    sizes = [len(tree[0]) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    leaf, columns, thresholds, left, right, values = map(np.concatenate, zip(*trees, strict=True))
    children = np.column_stack([left, right]).astype(int) + np.repeat(roots, sizes)[:, None]
    numbers = np.argsort(np.argsort(leaf, kind="stable"))  # the splits first
    return regressors.Forest(
        outputs=outputs,
        roots=numbers[roots],
        columns=columns[~leaf],
        thresholds=thresholds[~leaf].astype(np.float32),
        children=numbers[children[~leaf]],
        leaves=values[leaf].astype(np.float32),
    )


def _forest(forest: Any, outputs: np.ndarray, share: Any = 1) -> Frozen:
    """The mean of its trees, times `share`."""
    trees = []
    for tree in (member.tree_ for member in forest.estimators_):
        # Rounded down, a threshold divides single-precision rows exactly as it did.
        single = tree.threshold.astype(np.float32)
        thresholds = np.where(single > tree.threshold, np.nextafter(single, -np.inf), single)
        sides = tree.children_left, tree.children_right
        values = tree.value[..., 0] * share / len(forest.estimators_)
        trees.append((sides[0] < 0, tree.feature, thresholds, *sides, values))
    return [_trees(trees, outputs)], 0


def _boosting(boosting: Any, outputs: np.ndarray) -> Frozen:
    trees = []
    for nodes in (member.nodes for (member,) in boosting._predictors):
        splits = (nodes[key] for key in ("feature_idx", "num_threshold", "left", "right"))
        trees.append((nodes["is_leaf"] > 0, *splits, nodes["value"][:, None]))
    return [_trees(trees, outputs)], boosting._baseline_prediction.ravel()


def _kernel_forest(fitted: Any, outputs: np.ndarray) -> regressors.Regressor:
    scaling = Scaling(offset=fitted.mean_, factor=1 / fitted.scale_)
    network = regressors.Kernels(
        outputs=outputs,
        steps=[Projection(mean=fitted.mean_, components=fitted.components_ / fitted.scale_)],
        kernel="rbf",
        gamma=1,
        centres=fitted.centres_,
        weights=(1 - fitted.forest_weight) * fitted.weights_.T,
    )
    terms: list[Any] = [network]
    if fitted.forest_ is not None:
        (forest,), _ = _forest(fitted.forest_, outputs, fitted.forest_weight)
        terms.append(forest.model_copy(update={"steps": [scaling]}))
    return regressors.Regressor(terms=terms, scale=fitted.target_scale_, bias=fitted.target_mean_)


_FREEZERS: dict[str, Callable[[Any, np.ndarray], Frozen]] = {
    "linear": _linear,
    "ridge": _linear,
    "svm": _svm,
    "mlp": _mlp,
    "knn": _knn,
    "random_forest": _forest,
    "extra_trees": _forest,
    "gradient_boosting": _boosting,
}
SAVABLE = (*_FREEZERS, "kernel_forest")
