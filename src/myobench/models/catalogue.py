"""The estimators that `params.yaml` can name. Imports no scientific package."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from myobench.errors import MyobenchError, suggest
from myobench.plugins import is_import_path


@dataclass(frozen=True)
class Estimator:
    path: str
    defaults: Mapping[str, Any] = field(default_factory=dict)


CLASSIFIERS = {
    # gamma "auto" is LIBSVM's 1 / features; scikit-learn's own default differs.
    "svm": Estimator("sklearn.svm:SVC", {"kernel": "linear", "gamma": "auto"}),
    "lda": Estimator("sklearn.discriminant_analysis:LinearDiscriminantAnalysis"),
    "qda": Estimator(
        "sklearn.discriminant_analysis:QuadraticDiscriminantAnalysis",
        {"solver": "eigen", "shrinkage": 0.01},
    ),
    "radial": Estimator("myobench.models.radial:RadialDiscriminant"),
    "pnn": Estimator("myobench.models.pnn:ProbabilisticNetwork"),
    "artmap": Estimator("myobench.models.artmap:FuzzyARTMAP"),
    "spheres": Estimator("myobench.models.spheres:CentroidSpheres"),
    "cnn": Estimator("myobench.models.cnn:ConvolutionalNetwork"),
    "mlp": Estimator("sklearn.neural_network:MLPClassifier"),
    "knn": Estimator("sklearn.neighbors:KNeighborsClassifier"),
    "naive_bayes": Estimator("sklearn.naive_bayes:GaussianNB"),
    "random_forest": Estimator("sklearn.ensemble:RandomForestClassifier"),
    # Early stopping would hold out shuffled windows.
    "gradient_boosting": Estimator(
        "sklearn.ensemble:HistGradientBoostingClassifier", {"early_stopping": False}
    ),
}

REGRESSORS = {
    "kernel_forest": Estimator("myobench.models.kernel_forest:KernelForest"),
    "linear": Estimator("sklearn.linear_model:LinearRegression"),
    "ridge": Estimator("sklearn.linear_model:Ridge"),
    "svm": Estimator("sklearn.svm:SVR"),
    "mlp": Estimator("sklearn.neural_network:MLPRegressor"),
    "knn": Estimator("sklearn.neighbors:KNeighborsRegressor"),
    "random_forest": Estimator("sklearn.ensemble:RandomForestRegressor"),
    "extra_trees": Estimator("sklearn.ensemble:ExtraTreesRegressor"),
    "gradient_boosting": Estimator(
        "sklearn.ensemble:HistGradientBoostingRegressor", {"early_stopping": False}
    ),
}

# Their default settings suit a target of unit spread, so they are fitted on a standardised one.
SCALED_TARGET = ("svm", "mlp")

SELECTORS = {
    "relieff": Estimator("myobench.models.relieff:ReliefF"),
    "sbmlr": Estimator("myobench.models.sbmlr:SBMLR"),
}

# These work on the feature RAW.
TRANSFORMS = {
    "peak_scaled_features": Estimator("myobench.models.scaled_features:PeakScaledFeatures"),
    "dwt": Estimator("myobench.models.wavelets:DiscreteWaveletFeatures"),
    "wavelet_packets": Estimator("myobench.models.wavelets:WaveletPacketFeatures"),
    "as_windows": Estimator("myobench.models.raw_windows:AsWindows"),
    "denoise": Estimator("myobench.models.denoising:WaveletDenoiser"),
    "scale_channels": Estimator("myobench.models.scaling:ChannelScaler"),
}


def look_up(name: str, options: Mapping[str, Any], table: Mapping[str, Estimator]) -> Estimator:
    """The import path and all constructor arguments of a step."""
    if name in table:
        return Estimator(table[name].path, {**table[name].defaults, **options})
    if is_import_path(name):
        return Estimator(name, options)
    raise MyobenchError(
        f"unknown estimator '{name}'. {suggest(name, table)} "
        "One of your own is written 'my_module:MyClass'."
    )
