"""Does the SVM beat a neural network and LDA, as the thesis supposes?"""

from typing import Annotated

from pydantic import Field

from myobench.config.base import Name
from myobench.config.describe import describe_step
from myobench.config.recipes import Step
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import Results, Table, Titled
from myobench.experiments.common.thesis import side_by_side, thesis_arm, with_steps


class Settings(ExperimentSettings):
    classifiers: Annotated[dict[Name, Step], Field(min_length=1)] = {
        "SVM": Step(name="svm", kernel="linear", C=1),
        # Adam, since L-BFGS lets a processor's rounding grow into other decisions.
        "MLP": Step(
            name="mlp", hidden_layer_sizes=[20], learning_rate_init=0.01, alpha=0.1, max_iter=2000
        ),
        "LDA": Step(name="lda"),
    }


def design(study: Study) -> Design:
    arm, steps = thesis_arm(study), study.params.experiments.classifiers.classifiers
    arms = [with_steps(arm, {"classifier": name}, classifier=s) for name, s in steps.items()]
    listed = "; ".join(map(describe_step, steps.values()))
    return study.design([Part("all", arms)], f"Each takes the recipe's last step: {listed}.")


def table(results: Results) -> Table:
    return side_by_side(results, "classifiers", "classifier")


TABLES = {"classifiers": Titled("SVM against a neural network and LDA", table, thesis="hypothesis")}
