"""What the benchmark scores is what a saved model decides."""

import numpy as np
import pytest
from cohorts import PARAMS
from export.wearers import RATE, gait

import myobench
from myobench.config.filters import FilterChain
from myobench.config.protocols import Windows
from myobench.datasets.ragged import capture_spans
from myobench.evaluation.deciding import Decider
from myobench.evaluation.training import train_recipe
from myobench.evaluation.window_table import window_table
from myobench.signal.filtering import filter_dataset

STEPS = {"filter": True, "guard": {"lose": 0.1}, "vote": 3}


@pytest.mark.parametrize("inputs", [["emg"], ["emg", "motion"]])
def test_the_decider_and_the_stream_agree(inputs):
    data, standard = gait(), {"highpass": {"hz": 20}}
    own = myobench.Recipe(based_on="locomotion", filters=standard, postprocess=STEPS, inputs=inputs)
    model = myobench.train(data, own)

    recipe = PARAMS.recipes["locomotion"].but(postprocess=STEPS, inputs=inputs)
    chain = FilterChain(**standard)
    windows = Windows(length=round(0.25 * RATE), step=round(0.05 * RATE), through="captures")
    table = window_table(filter_dataset(data.recordings, chain, 50), windows, recipe)
    decider = Decider(train_recipe(recipe, table, PARAMS.seed), table)
    scored = decider.decide(table, recipe.postprocess)

    names = ["emg", "other"][: len(inputs)]
    samples = np.hstack([data.recordings[name].values for name in names])
    spans = capture_spans(data.recordings)
    streamed = [each.code for a, b in spans for each in model.stream().push(samples[a:b])]
    assert scored.unfamiliar.any()
    assert streamed == scored.movements.tolist()
