"""A fitted pipeline's decisions on a window table, through the chain that a device runs."""

from functools import cached_property

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.config.datasets import Transitions
from myobench.config.recipes import Postprocess
from myobench.decisions.chain import Chain, Decided
from myobench.decisions.guard import Guard
from myobench.decisions.guard_fitting import GuardTraining, level_columns
from myobench.decisions.probability_filter import ChangeRates, fit_rates
from myobench.decisions.transitions import make_automaton
from myobench.evaluation.training import predict
from myobench.evaluation.window_table import WindowTable
from myobench.models.pipeline import estimator_errors
from myobench.signal.windows import NONE


def classifier_inputs(pipeline: Pipeline, values: np.ndarray) -> np.ndarray:
    """(window, input) rows of features as the pipeline's last step sees them."""
    if len(pipeline) == 1:
        return values
    with estimator_errors():
        return np.asarray(pipeline[:-1].transform(values)).reshape(len(values), -1)


class Answers:
    """What a pipeline says of a table's windows. Each part is computed once, when it is needed.

    No step of the chain remembers across two `stretches`, which are by default the table's own.
    """

    def __init__(
        self, pipeline: Pipeline, table: WindowTable, classes: int, stretches: list[int] | None
    ) -> None:
        self._pipeline, self._values, self._classes = pipeline, table.values, classes
        self.stretches = stretches or table.stretches()
        self.choices = predict(pipeline, table.values)

    @cached_property
    def probabilities(self) -> np.ndarray | None:
        """(window, class), with 0 for a class that did not train. None if there are none."""
        if not hasattr(self._pipeline, "predict_proba"):
            return None
        table = np.zeros((len(self._values), self._classes))
        with estimator_errors():
            table[:, self._pipeline.classes_] = self._pipeline.predict_proba(self._values)
        return table

    @cached_property
    def inputs(self) -> np.ndarray:
        return classifier_inputs(self._pipeline, self._values)


class Decider:
    """Fits any post-processing for a pipeline, on the rows that the pipeline trained on.

    Parameters
    ----------
    pipeline : fitted on `train`. Class codes are positions in `train.classes`.
    rest : the name of the class that moves nothing.
    transitions : the changes that an automaton allows.
    background : (window, column) features of signal in which nothing should move, for the guard.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        train: WindowTable,
        rest: str | None = None,
        transitions: Transitions | None = None,
        background: np.ndarray | None = None,
    ) -> None:
        self._pipeline, self._train = pipeline, train.with_truth()
        self._rest, self._transitions, self._background = rest, transitions, background

    def guard(self, steps: Postprocess) -> Guard | None:
        """The fitted guard, if these steps have one."""
        return self._guard_training.guard(steps.guard) if steps.guard else None

    def rates(self, steps: Postprocess) -> ChangeRates | None:
        """The fitted probability filter, if these steps have one."""
        if steps.filter is None:
            return None
        train = self._train
        return fit_rates(steps.filter, train.labels, train.stretches(), len(train.classes))

    def chain(self, steps: Postprocess) -> Chain:
        """A new chain of these steps."""
        automaton = None
        if steps.automaton:
            automaton = make_automaton(steps.automaton, self._transitions, self._train.classes)
        return Chain(
            steps.reject_below, steps.vote, automaton, self.guard(steps), self.rates(steps)
        )

    def answers(self, table: WindowTable, stretches: list[int] | None = None) -> Answers:
        """The pipeline's own answers, for `decide` to run several chains on."""
        return Answers(self._pipeline, table, len(self._train.classes), stretches)

    def decide(self, windows: WindowTable | Answers, steps: Postprocess) -> Decided:
        """The decisions on these windows, afresh in each unbroken stretch."""
        answers = windows if isinstance(windows, Answers) else self.answers(windows)
        chain = self.chain(steps)
        return chain.run(
            answers.choices,
            answers.probabilities if chain.needs_probabilities else None,
            answers.inputs if chain.needs_rows else None,
            answers.stretches,
        )

    @cached_property
    def _guard_training(self) -> GuardTraining:
        train, pipeline, background = self._train, self._pipeline, self._background
        if (steady := train.recording != NONE).any() and not steady.all():
            train = train.take(steady)
        keeps_columns = set(pipeline.named_steps) <= {"scaling", "classifier"}
        if background is not None and len(background):
            background = classifier_inputs(pipeline, background)
        return GuardTraining(
            classifier_inputs(pipeline, train.values),
            train.labels,
            train.groups("subject", "session", "repetition"),
            len(train.classes),
            train.classes.index(self._rest) if self._rest in train.classes else None,
            level_columns(train.columns) if keeps_columns else (),
            background,
        )
