"""The one-dimensional convolutional network of Luna Quiñones (2022). It needs PyTorch."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state

from myobench.errors import MyobenchError, UnsupportedError
from myobench.models.batches import row_batches
from myobench.models.checks import check_choice, check_count, check_number
from myobench.models.labelled import labelled_rows
from myobench.models.raw_windows import split_channels, validated_windows

KERNEL = 3
POOL = 3
STEPS_BETWEEN_CHECKS = 10


class ConvolutionalNetwork(ClassifierMixin, BaseEstimator):
    """Convolutions with ReLU, dropout, max-pooling, a sigmoid layer and softmax, on raw windows.

    X is (window, channel * sample); scale it first. The defaults are the paper's, and what it
    leaves to Keras is as in Keras: Glorot-uniform weights, zero biases, no padding, SGD without
    momentum. Convolutions run along time. A window too short for them is extended with zeros.

    Parameters
    ----------
    optimizer : "adam" or "sgd".
    epochs, steps : the most passes over the rows, and the most gradient steps; None lifts either.
    level_off : with `steps`, training ends once the loss has halved, and its mean over the last
        quarter of the steps is within so many nats of that over the quarter before. 0 turns it off.
    filters : the width of each convolutional layer.
    dropout : the share of the last convolution's outputs that is dropped in training.
    threads : PyTorch's threads. A seed repeats its result on one machine with as many threads.

    Attributes
    ----------
    weights_ : NumPy arrays: each layer's weights, then its biases.
    steps_ : the gradient steps taken.
    levelled_off_ : whether the loss had levelled off at the end.
    history_ : a dict per epoch: `epoch` (from 1), and `loss` and `accuracy` (percent) over its
        batches as they were trained on; with validation rows, also `validation_loss` and
        `validation_accuracy` at its end.
    """

    def __init__(
        self,
        optimizer: str = "adam",
        epochs: int | None = 25,
        learning_rate: float = 1e-4,
        batch_size: int = 32,
        filters: Sequence[int] = (128, 64),
        dropout: float = 0.15,
        dense_units: int = 100,
        n_channels: int = 1,
        threads: int = 1,
        random_state: int | None = 0,
        steps: int | None = None,
        level_off: float = 0.02,
    ) -> None:
        self.optimizer = optimizer
        self.epochs = epochs
        self.learning_rate = learning_rate
        self.batch_size = batch_size
        self.filters = filters
        self.dropout = dropout
        self.dense_units = dense_units
        self.n_channels = n_channels
        self.threads = threads
        self.random_state = random_state
        self.steps = steps
        self.level_off = level_off

    def fit(self, X: ArrayLike, y: ArrayLike, validation: ArrayLike | None = None) -> Self:
        """Train. Rows where the mask `validation` is true are only scored, for `history_`."""
        self._check_parameters()
        rows, self.classes_, codes = labelled_rows(self, X, y, dtype=np.float32)
        windows = split_channels(rows, self.n_channels)
        held = _validation_mask(validation, len(rows))
        random = np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))
        self.weights_ = self._initial_weights(windows.shape[2], random)
        self.history_: list[dict[str, float]] = []
        with _pytorch(self.threads) as torch:
            # The tensors share their memory with weights_, which so follows the training.
            layers = [torch.from_numpy(array).requires_grad_() for array in self.weights_]
            if self.optimizer == "adam":
                optimizer = torch.optim.Adam(layers, self.learning_rate, eps=1e-7, fused=True)
            else:
                optimizer = torch.optim.SGD(layers, self.learning_rate)
            losses: list[float] = []
            for epoch in count(1):
                order = random.permutation(np.flatnonzero(~held))
                seen = []
                for batch in np.split(order, range(self.batch_size, len(order), self.batch_size)):
                    scores = self._forward(torch, layers, windows[batch], random)
                    loss = torch.nn.functional.cross_entropy(scores, torch.tensor(codes[batch]))
                    optimizer.zero_grad()
                    loss.backward()
                    optimizer.step()
                    seen.append(scores.detach().numpy())
                    losses.append(loss.item())
                    if spent := self._is_spent(losses):
                        break
                trained = np.concatenate(seen)
                record = {"epoch": epoch, **_measures(trained, codes[order[: len(trained)]], "")}
                if held.any():
                    record |= _measures(self._scores(windows[held]), codes[held], "validation_")
                self.history_.append(record)
                if spent or epoch == self.epochs:
                    break
        self.steps_, self.levelled_off_ = len(losses), levelled_off(losses, self.level_off)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """(window, class) the softmax outputs."""
        return softmax(self._scores(validated_windows(self, X, fitting=False)), axis=1)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The most probable class of each window."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _check_parameters(self) -> None:
        check_choice("optimizer", self.optimizer, ("adam", "sgd"))
        check_number("learning_rate", self.learning_rate, 0, np.inf, "()")
        check_number("dropout", self.dropout, 0, 1, "[)")
        check_number("level_off", self.level_off, 0, np.inf, "[)")
        if self.epochs is None and self.steps is None:
            raise MyobenchError("Nothing would end the training. Give 'epochs' or 'steps'.")
        limits = [name for name in ("epochs", "steps") if getattr(self, name) is not None]
        for name in (*limits, "batch_size", "dense_units", "threads"):
            check_count(name, getattr(self, name))
        if not isinstance(self.filters, list | tuple) or not self.filters:
            raise MyobenchError(f"'filters' is {self.filters!r}. Give a list such as [128, 64].")
        for width in self.filters:
            check_count("filters", width)

    def _is_spent(self, losses: list[float]) -> bool:
        if self.steps is None:
            return False
        due = len(losses) % STEPS_BETWEEN_CHECKS == 0
        return len(losses) == self.steps or (due and levelled_off(losses, self.level_off))

    def _initial_weights(self, samples: int, random: np.random.Generator) -> list[np.ndarray]:
        pooled = max(1, (samples - (KERNEL - 1) * len(self.filters)) // POOL)
        inputs = [self.n_channels, *self.filters[:-1]]
        shapes = [
            *((width, before, KERNEL) for width, before in zip(self.filters, inputs, strict=True)),
            (self.dense_units, pooled * self.filters[-1]),
            (len(self.classes_), self.dense_units),
        ]
        weights = []
        for shape in shapes:
            limit = np.sqrt(6 / (sum(shape[:2]) * np.prod(shape[2:])))
            weights += [random.uniform(-limit, limit, shape), np.zeros(shape[0])]
        return [array.astype(np.float32) for array in weights]

    def _forward(
        self, torch: Any, layers: list[Any], windows: np.ndarray, random: np.random.Generator | None
    ) -> Any:
        """(window, class) scores before the softmax. Dropout is on if `random` is given."""
        linear = torch.nn.functional.linear
        batches = row_batches(len(windows), windows.shape[2] * max(self.filters))
        values = torch.cat([self._pooled(torch, layers, windows[rows], random) for rows in batches])
        return linear(linear(values, *layers[-4:-2]).sigmoid(), *layers[-2:])

    def _pooled(
        self, torch: Any, layers: list[Any], windows: np.ndarray, random: np.random.Generator | None
    ) -> Any:
        """As images of one row with their channels last, which PyTorch works on twice as fast."""
        functional, layout = torch.nn.functional, torch.channels_last
        values = torch.tensor(np.ascontiguousarray(windows, np.float32))
        missing = (KERNEL - 1) * len(self.filters) + POOL - windows.shape[2]
        if missing > 0:
            values = functional.pad(values, (0, missing))
        values = values.unsqueeze(2).contiguous(memory_format=layout)
        for weight, bias in zip(layers[:-4:2], layers[1:-4:2], strict=True):
            values = functional.conv2d(values, weight.unsqueeze(2), bias).relu_()
        if random is not None and self.dropout:
            kept = random.random(tuple(values.shape), np.float32) >= self.dropout
            factors = torch.from_numpy(kept * np.float32(1 / (1 - self.dropout)))
            values = values * factors.contiguous(memory_format=layout)
        return functional.max_pool2d(values, (1, POOL)).flatten(1)

    def _scores(self, windows: np.ndarray) -> np.ndarray:
        with _pytorch(self.threads) as torch:
            layers = [torch.tensor(array) for array in self.weights_]
            batches = row_batches(len(windows), windows.shape[2] * max(self.filters))
            return np.concatenate(
                [self._forward(torch, layers, windows[batch], None).numpy() for batch in batches]
            )


def levelled_off(losses: Sequence[float], tolerance: float) -> bool:
    """A network may sit at chance for long before it learns, so the loss must have halved first."""
    span = max(STEPS_BETWEEN_CHECKS, len(losses) // 4)
    if len(losses) < 2 * span:
        return False
    before, last = np.mean(losses[-2 * span : -span]), np.mean(losses[-span:])
    return bool(last < losses[0] / 2 and abs(before - last) < tolerance)


@contextmanager
def _pytorch(threads: int) -> Iterator[Any]:
    """The torch module, limited to some threads for a while."""
    try:
        import torch
    except ImportError as error:
        raise UnsupportedError(
            "The convolutional network needs PyTorch, the extra 'cnn': pip install torch."
        ) from error
    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    try:
        yield torch
    finally:
        torch.set_num_threads(before)


def _validation_mask(validation: ArrayLike | None, rows: int) -> np.ndarray:
    mask = np.zeros(rows, dtype=bool) if validation is None else np.asarray(validation)
    if mask.dtype != bool or mask.shape != (rows,) or mask.all():
        raise MyobenchError(
            f"'validation' must be true or false for each of the {rows} rows, and false for some."
        )
    return mask


def _measures(scores: np.ndarray, codes: np.ndarray, prefix: str) -> dict[str, float]:
    if not np.isfinite(scores).all():
        raise MyobenchError("The network diverged. Scale the windows or lower 'learning_rate'.")
    losses = -log_softmax(scores.astype(np.float64), axis=1)[np.arange(len(codes)), codes]
    return {
        f"{prefix}loss": float(losses.mean()),
        f"{prefix}accuracy": 100 * float(np.mean(scores.argmax(axis=1) == codes)),
    }
