"""What the centroid classifier and its hybrid must store, and compute for each decision."""

from collections.abc import Iterator
from functools import partial

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import predict, train_recipe


def sphere_costs(task: Task, arms: list[Arm]) -> Iterator[Outcome]:
    def work(arm: Arm, folds: Folds, subject: str) -> Iterator[Outcome]:
        for fold in folds.of(subject):
            model, values = train_recipe(arm.recipe, fold.train, task.seed), fold.test.values
            if not hasattr(model[-1], "distance_computations"):
                raise UnsupportedError("the training rows do not vary")
            counts = model[-1].distance_computations(
                model[:-1].transform(values) if len(model) > 1 else values
            )
            details = {
                "training_points": len(fold.train.thinned(arm.recipe.max_train_rows)),
                "stored_points": len(model[-1].stored_points_),
                "mean_distances": float(counts.mean()),
                "most_distances": int(counts.max()),
            }
            yield fold.run(arm.condition, predict(model, values), details=details)

    for arm in arms:
        folds = Folds(task, arm)
        yield from by_subject(folds.subjects, arm, partial(work, arm, folds))
