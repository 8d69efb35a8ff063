"""The use protocols: those that `params.yaml` fixes, and those that any study gets."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from myobench.config.arms import Arm
from myobench.config.base import Name, Section
from myobench.config.datasets import Kind, Names
from myobench.config.describe import describe_splits, describe_windows
from myobench.config.protocols import Splits, Windows
from myobench.config.recipes import Guard, Recipe
from myobench.experiments.common.design import Study
from myobench.experiments.common.settings import Recipes

Inputs = dict[str, Annotated[list[Kind], Field(min_length=1)]]  # by their name in the table


class UseProtocol(Section):
    """What should move and what should not, for one of three kinds of test.

    idle
        Captures in which nothing should move. They are the data set's background captures, or
        with `trains_on` its recordings, whose `background` movements teach the guard.
    untrained
        The test repetitions of movements that were `left_out` of training.
    continuous
        Labelled captures, scored whole.
    """

    dataset: Name
    kind: Literal["idle", "untrained", "continuous"]
    windows: Windows
    splits: Splits = Splits()
    recipes: Recipes | None = None  # in place of the experiment's
    inputs: Inputs | None = None  # by default those of `sensor_inputs`
    trains_on: Name | None = None  # the data set whose subjects train, if it is another
    background: Names = []
    learns_background: bool = False
    left_out: list[Annotated[Names, Field(min_length=1)]] = []  # by default each movement in turn
    steady_training: bool = False  # without memory, only windows inside repetitions train
    developed_on: Names = []  # subjects that guided the recipes; the others are reported apart

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.windows.step is None:
            raise ValueError("a device decides at every step, so give the windows a `step`")
        if self.splits.subjects != "own":
            raise ValueError("a use protocol trains on the tested subject; remove `subjects`")
        if self.kind != "idle" and (self.trains_on or self.background or self.learns_background):
            raise ValueError("`trains_on` and the background go with `kind: idle`")
        if self.trains_on and self.learns_background and not self.background:
            raise ValueError("name the movements that the guard learns from, under `background`")
        if self.left_out and self.kind != "untrained":
            raise ValueError("`left_out` goes with `kind: untrained`")
        return self


def sensor_inputs(kinds: Sequence[Kind]) -> Inputs:
    """EMG alone and, where there are other sensors, those alone and both."""
    others: list[Kind] = [kind for kind in kinds if kind != "emg"]
    choices: list[list[Kind]] = [["emg"], others, ["emg", *others]] if others else [["emg"]]
    return {"+".join(choice): choice for choice in choices}


def study_protocols(study: Study) -> dict[str, UseProtocol]:
    """Those of a data set for which `params.yaml` fixes none."""
    own = study.protocols[study.sliding_protocol]
    # Every movement is left out in turn, so one split is work enough.
    splits = own.splits.model_copy(update={"count": 1})
    shared = {"dataset": study.name, "windows": own.windows, "splits": splits}
    protocols = {"untrained": shared | {"kind": "untrained"}}
    if study.dataset.background:
        protocols["daily_life"] = shared | {"kind": "idle"}
        protocols["daily_life_background"] = shared | {"kind": "idle", "learns_background": True}
    captures = study.dataset.captures
    if study.dataset.public or (captures and "movement" not in captures.named):
        whole = {"windows": own.windows.through_captures(), "steady_training": True}
        protocols["continuous"] = shared | whole | {"kind": "continuous"}
    return {name: UseProtocol.model_validate(keys) for name, keys in protocols.items()}


def without_and_with_guard(
    name: str, recipe: Recipe, named: Mapping[str, Any]
) -> list[tuple[str, Recipe]]:
    """The two recipes with their names: that of an equal one in `named`, or else `name`."""
    steps, known = recipe.postprocess, {key: Recipe(**keys) for key, keys in named.items()}
    pair = [
        recipe.but(postprocess=steps.model_dump() | {"guard": guard})
        for guard in (None, steps.guard or Guard())
    ]
    return [(next((key for key in known if known[key] == own), name), own) for own in pair]


def use_arms(name: str, protocol: UseProtocol, recipes: Sequence[tuple[str, Recipe]]) -> list[Arm]:
    """Each named recipe on each of the protocol's inputs."""
    return [
        Arm(
            condition={"protocol": name, "recipe": label, "inputs": inputs}
            | {"guard": recipe.postprocess.guard is not None},
            recipe=recipe.but(inputs=kinds),
            windows=protocol.windows,
            splits=protocol.splits,
        )
        for inputs, kinds in (protocol.inputs or sensor_inputs(["emg"])).items()
        for label, recipe in recipes
        if kinds == ["emg"] or not recipe.transforms  # those work on raw EMG alone
    ]


def say_use_protocol(name: str, protocol: UseProtocol, rate: float, lengths: bool) -> str:
    """The protocol in words, for the notes under the table."""
    windows = describe_windows(protocol.windows, rate, lengths)
    splits = describe_splits(protocol.splits)
    return f"Protocol {name}: {windows}; {splits}. {_say_test(protocol)}"


def _say_test(protocol: UseProtocol) -> str:
    if protocol.kind == "continuous":
        return (
            "Each test capture is scored whole, or from after its last training window if it has "
            "one. The protocol runs only where a capture holds several labelled movements."
        )
    if protocol.kind == "untrained":
        groups = "; then ".join(", ".join(group) for group in protocol.left_out)
        return (
            f"Movements are left out of training in turn{f' ({groups})' if groups else ''}, and "
            "their test repetitions should move nothing."
        )
    if not protocol.trains_on:
        learnt = "The guard learns from" if protocol.learns_background else "Nothing learns from"
        return (
            "Half of the background should move nothing: every second capture, or the second half "
            f"of a single one. {learnt} the other half."
        )
    spared = " and ".join(protocol.background)
    learnt = f" The guard learns from {spared}." if protocol.learns_background else ""
    return (
        f"The subjects of {protocol.trains_on} train, and their test windows give kept. The "
        f"recordings of {protocol.dataset}{f', apart from {spared},' if spared else ''} should "
        f"move nothing.{learnt} They come from other people's arms, which may make them easier to "
        "reject than the wearer's own activity."
    )
