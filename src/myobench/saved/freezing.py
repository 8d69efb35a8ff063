"""From fitted scikit-learn steps to plain arrays, and which recipes allow that."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError
from scipy.spatial.distance import cdist
from sklearn.pipeline import Pipeline

from myobench.config.recipes import Recipe, Step
from myobench.errors import MyobenchError, flag
from myobench.features.catalogue import FEATURES, expand
from myobench.models import cnn
from myobench.models.catalogue import CLASSIFIERS, REGRESSORS, SELECTORS, TRANSFORMS, Estimator
from myobench.models.wavelets import TIME_FEATURES
from myobench.saved import classifiers, freezing_regressors, host_classifiers, transforms
from myobench.saved.parts import ModelPart, feature_entries

# Options of which the saved form can follow only these values.
LIMITS: dict[str, dict[str, tuple[Any, ...]]] = {
    "svm": {"kernel": ("linear", "poly", "rbf", "sigmoid"), "break_ties": (False,)},
    "knn": {"metric": ("minkowski", "euclidean", "manhattan"), "metric_params": (None,)},
    "gradient_boosting": {"categorical_features": (None, "from_dtype")},
}
WITHOUT_PROBABILITIES = ("svm", "spheres", "artmap")


def built_in_name(step: Step, table: Mapping[str, Estimator]) -> str | None:
    """The step's name in the catalogue, also where the recipe gives its import path."""
    for name, estimator in table.items():
        if step.name.replace(":", ".") in (name, estimator.path.replace(":", ".")):
            return name
    return None


def check_savable(recipe: Recipe, key: str) -> None:
    """Refuse, by name, any step that a model file cannot hold. Nothing is trained or imported."""

    def refuse(what: str, remedy: str) -> None:
        raise MyobenchError(
            f"{key}: {what} cannot be saved in a model file. {remedy}",
            kind="unsavable",
            option="recipe",
        )

    own_code = "A model file holds no code and no import path, so use a built-in one"
    inner = [step.options["features"] for step in recipe.transforms if "features" in step.options]
    roles = [("transform", step, TRANSFORMS) for step in recipe.transforms]
    roles += [("selection", recipe.selection, SELECTORS)] if recipe.selection else []
    roles += [(recipe.role, recipe.predictor, REGRESSORS if recipe.regressor else CLASSIFIERS)]
    inner += [recipe.sensors.features] if recipe.other_kinds else []
    for role, step, table in roles:
        name = built_in_name(step, table)
        known = freezing_regressors.SAVABLE if table is REGRESSORS else (*_FREEZERS, *SELECTORS)
        if name is None or name not in known:
            savable = ", ".join(name for name in table if name in known)
            refuse(f"the {role} '{step.name}'", f"{own_code}: {savable}.")
        for option, allowed in LIMITS.get(str(name), {}).items():
            given = [step.options[option]] if option in step.options else []
            given += recipe.tune.get(option, []) + recipe.tune.get(f"{role}.{option}", [])
            for value in (value for value in given if value not in allowed):
                choices = ", ".join(map(str, allowed))
                refuse(f"the {role} '{name}' with {option}: {value}", f"Choose from: {choices}.")
    for entries in (recipe.features, *inner):
        for spec in (spec for spec in expand(entries) if spec.name not in FEATURES):
            refuse(f"the feature '{spec.name}'", f"{own_code}.")
    for needy in ("reject_below", "filter"):
        if getattr(recipe.postprocess, needy) and name in WITHOUT_PROBABILITIES:
            raise MyobenchError(
                f"{key}: postprocess.{needy} needs probabilities, and the classifier '{name}' "
                "gives none. Remove it, or use lda, mlp or radial.",
                kind="no_probabilities",
                option="recipe",
            )


def freeze(recipe: Recipe, pipeline: Pipeline, targets: int = 0) -> tuple[list[Any], Any]:
    """The transforms of a fitted pipeline, and its classifier or its regressor of `targets`."""
    names = {"scaling": recipe.scaling, "selection": "selection", "pca": "pca"}
    for number, step in enumerate(recipe.transforms, start=1):
        names[f"transform{number}"] = str(built_in_name(step, TRANSFORMS))
    table = REGRESSORS if recipe.regressor else CLASSIFIERS
    names[recipe.role] = str(built_in_name(recipe.predictor, table))
    parts: list[ModelPart] = []
    for role, fitted in pipeline.steps:
        try:
            with np.errstate(all="ignore"):
                if role == "regressor":
                    parts.append(freezing_regressors.freeze_regressor(names[role], fitted, targets))
                else:
                    parts.append(_FREEZERS[names[role]](fitted))
        except ValidationError as error:
            first = error.errors()[0]
            raise MyobenchError(
                f"the fitted step '{names[role]}' cannot be saved ({first['loc'][0]}: "
                f"{first['msg'].removeprefix('Value error, ')}). Leave out flat channels with "
                f"{flag('channels')}, or try the step's default options.",
                kind="unsavable",
                option="recipe",
            ) from None
    return parts[:-1], parts[-1]


def _per_class(values: np.ndarray) -> np.ndarray:
    """With two classes scikit-learn keeps only the second's lead; the first then scores 0."""
    return np.concatenate([np.zeros_like(values), values]) if len(values) == 1 else values


def _svm(svm: Any) -> ModelPart:
    sign = -1 if len(svm.classes_) == 2 else 1  # scikit-learn flips LIBSVM's sign for two classes
    if svm.kernel == "linear":
        return classifiers.LinearMachine(weights=sign * svm.coef_, bias=sign * svm.intercept_)
    return classifiers.KernelMachine(
        kernel=svm.kernel,
        gamma=svm._gamma,  # "scale" and "auto" as numbers
        degree=svm.degree,
        coef0=svm.coef0,
        vectors=svm.support_vectors_,
        counts=svm.n_support_,
        coefficients=sign * svm.dual_coef_.T,
        bias=sign * svm.intercept_,
    )


def _mlp(mlp: Any) -> ModelPart:
    layers = [(weights.T, bias) for weights, bias in zip(mlp.coefs_, mlp.intercepts_, strict=True)]
    layers[-1] = _per_class(layers[-1][0]), _per_class(layers[-1][1])
    return classifiers.Perceptron(
        activation=mlp.activation, layers=[classifiers.Layer(weights=w, bias=b) for w, b in layers]
    )


def _radial(radial: Any) -> ModelPart:
    return classifiers.Radial(
        low=radial.low_,
        high=radial.high_,
        mean=radial.mean_,
        scale=radial.scale_,
        weights=radial.coef_,
        bias=radial.intercept_,
        components=radial.components_,
        centres=radial.centres_,
        centre_weights=radial.weights_.T,
    )


def _spheres(spheres: Any) -> ModelPart:
    return classifiers.Spheres(
        neighbours=spheres.n_neighbors,
        centre=spheres.centre_,
        scale=spheres.scale_,
        centroids=spheres.centroids_,
        radii=spheres.radii_,
        points=spheres.stored_points_,
        owners=spheres.stored_classes_,
        inside=(cdist(spheres.stored_points_, spheres.centroids_) <= spheres.radii_).astype(int),
    )


def _qda(qda: Any) -> ModelPart:
    whitening = np.zeros((*qda.means_.shape, qda.means_.shape[1]))
    for own, axes, variances in zip(whitening, qda.rotations_, qda.scalings_, strict=True):
        own[:, : len(variances)] = axes / np.sqrt(variances)
    volumes = np.array([np.log(variances).sum() for variances in qda.scalings_])
    return host_classifiers.Quadratic(
        means=qda.means_, whitening=whitening, bias=np.log(qda.priors_) - volumes / 2
    )


def _naive_bayes(bayes: Any) -> ModelPart:
    bias = np.log(bayes.class_prior_) - np.log(bayes.var_).sum(axis=1) / 2
    return host_classifiers.NaiveBayes(means=bayes.theta_, variances=bayes.var_, bias=bias)


def _membership(fitted: Any, codes: np.ndarray) -> np.ndarray:
    return np.eye(len(fitted.classes_), dtype=int)[codes]


def _knn(knn: Any) -> ModelPart:
    return host_classifiers.Neighbours(
        neighbours=knn.n_neighbors,
        power={"euclidean": 2, "manhattan": 1}.get(knn.metric, knn.p),
        by_distance=knn.weights == "distance",
        patterns=knn._fit_X,
        membership=_membership(knn, knn._y),
    )


def _pnn(pnn: Any) -> ModelPart:
    return host_classifiers.KernelSums(
        spread=pnn.spread,
        patterns=pnn.patterns_ + pnn.centre_,
        membership=_membership(pnn, pnn.pattern_classes_),
    )


def _artmap(artmap: Any) -> ModelPart:
    return host_classifiers.Boxes(
        choice=artmap.choice,
        minimum=artmap.minimum_,
        span=artmap.span_,
        boxes=artmap.weights_,
        membership=_membership(artmap, artmap.category_classes_),
    )


def _trees(kind: Any, trees: Sequence[tuple[np.ndarray, ...]], bias: np.ndarray) -> ModelPart:
    """Each tree is its nodes' (is leaf, column, threshold, left, right, values)."""
    sizes = [len(tree[0]) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    leaf, columns, thresholds, left, right, values = map(np.concatenate, zip(*trees, strict=True))
    children = np.column_stack([left, right]).astype(int) + np.repeat(roots, sizes)[:, None]
    return host_classifiers.Trees(
        kind=kind,
        roots=roots,
        columns=np.where(leaf, 0, columns),
        thresholds=np.where(leaf, 0, thresholds),
        children=np.where(leaf[:, None], np.arange(len(leaf))[:, None], children),
        values=values,
        bias=bias,
    )


def _forest(forest: Any) -> ModelPart:
    trees = []
    for tree in (member.tree_ for member in forest.estimators_):
        sides = tree.children_left, tree.children_right
        trees.append((sides[0] < 0, tree.feature, tree.threshold, *sides, tree.value[:, 0]))
    return _trees("random_forest", trees, np.zeros(len(forest.classes_)))


def _boosting(boosting: Any) -> ModelPart:
    trees = []
    for members in boosting._predictors:
        for own, member in zip(
            np.eye(len(boosting.classes_))[-len(members) :], members, strict=True
        ):
            nodes = member.nodes
            splits = (nodes[key] for key in ("feature_idx", "num_threshold", "left", "right"))
            trees.append((nodes["is_leaf"] > 0, *splits, np.outer(nodes["value"], own)))
    return _trees("gradient_boosting", trees, _per_class(boosting._baseline_prediction.ravel()))


def _cnn(network: Any) -> ModelPart:
    pairs = zip(network.weights_[::2], network.weights_[1::2], strict=True)
    *convolutions, hidden, output = ({"weights": weights, "bias": bias} for weights, bias in pairs)
    return host_classifiers.Network.model_validate(
        {"convolutions": convolutions, "pool": cnn.POOL, "hidden": hidden, "output": output}
    )


def _wavelets(kind: Any, step: Any) -> ModelPart:
    return transforms.WaveletComponents(
        kind=kind,
        wavelet=step.wavelet,
        features=feature_entries(TIME_FEATURES) if step.hybrid else None,
        rate=step.sampling_rate,
        bases=step.bases_,
        means=step.means_,
        components=step.components_,
    )


def _denoising(step: Any) -> ModelPart:
    keys = ("wavelet", "level", "mode", "noise", "strength")
    return transforms.Denoising(
        **{k: getattr(step, k) for k in keys}, noise_floor=step.noise_floor_
    )


def _channel_scaling(step: Any) -> ModelPart:
    offset, scale = (np.resize(values, step.n_channels) for values in (step.offset_, step.scale_))
    return transforms.ChannelScaling(offset=offset, scale=scale)


_FREEZERS: dict[str, Callable[[Any], ModelPart]] = {
    "peak_scaled_features": lambda step: transforms.PeakFeatures(
        features=feature_entries(step.features), rate=step.sampling_rate, peaks=step.peaks_
    ),
    "dwt": lambda step: _wavelets("dwt", step),
    "wavelet_packets": lambda step: _wavelets("wavelet_packets", step),
    "denoise": _denoising,
    "scale_channels": _channel_scaling,
    "standard": lambda step: transforms.Scaling(offset=step.mean_, factor=1 / step.scale_),
    "minmax": lambda step: transforms.Scaling(offset=step.data_min_, factor=step.scale_),
    "selection": lambda step: transforms.Selection(columns=step.get_support(indices=True)),
    "pca": lambda step: transforms.Projection(mean=step.mean_, components=step.components_),
    "lda": lambda lda: classifiers.Discriminant(
        weights=_per_class(lda.coef_), bias=_per_class(lda.intercept_)
    ),
    "svm": _svm,
    "mlp": _mlp,
    "radial": _radial,
    "spheres": _spheres,
    "qda": _qda,
    "naive_bayes": _naive_bayes,
    "knn": _knn,
    "pnn": _pnn,
    "artmap": _artmap,
    "random_forest": _forest,
    "gradient_boosting": _boosting,
    "cnn": _cnn,
}
