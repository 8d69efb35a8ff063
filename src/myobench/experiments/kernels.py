"""Which SVM kernel is best?"""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from myobench.config.arms import Arm
from myobench.config.base import Distinct
from myobench.experiments.common import printed
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import Counts, ExperimentSettings
from myobench.experiments.common.table import Results, Table, Titled
from myobench.experiments.common.thesis import side_by_side, thesis_arm, with_steps

OPTIONS = {"C", "degree", "gamma", "coef0"}
Kernel = Literal["linear", "poly", "rbf", "sigmoid"]


class Settings(ExperimentSettings):
    """The defaults are LIBSVM's, and the thesis's training repetitions."""

    kernels: Annotated[list[Kernel], Field(min_length=1), Distinct] = [
        "linear",
        "poly",
        "rbf",
        "sigmoid",
    ]
    C: PositiveFloat = 1
    degree: PositiveInt = 3
    gamma: PositiveFloat | Literal["auto", "scale"] = "auto"  # 1 / features
    coef0: float = 0
    train: Counts = [1, 3, 5, 6, 7, 9, 12, 15, 17, 20]
    of: PositiveInt = 20  # with fewer repetitions, the first half trains


def arms_from(arm: Arm, settings: Settings) -> list[Arm]:
    options = settings.model_dump(include=OPTIONS)
    arm = varied(arm, {}, train_positions=settings.train, of=settings.of)
    return [
        with_steps(arm, {"kernel": k}, classifier={"name": "svm", "kernel": k, **options})
        for k in settings.kernels
    ]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.kernels
    arms, options = arms_from(thesis_arm(study), settings), settings.model_dump(include=OPTIONS)
    return study.design(
        [Part("all", arms)],
        f"With {settings.of} repetitions or more, numbers {', '.join(map(str, settings.train))} "
        f"train instead. Every kernel has {', '.join(f'{k} {v}' for k, v in options.items())}.",
    )


def table(results: Results) -> Table:
    return side_by_side(results, "kernels", "kernel", printed.KERNELS)


TABLES = {"kernels": Titled("Accuracy by SVM kernel", table, thesis="table 7-10")}
