"""One subject of each wear set, from the mirror to an independent implementation's score."""

import numpy as np
import pandas as pd
import pytest

from myobench.datasets.fetch import fetch
from myobench.datasets.ingest import ingest
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.compare import compare
from myobench.evaluation.task import Shards, Task
from myobench.experiments.common.design import Study
from myobench.features.windowing import window_features
from myobench.parameters.loading import validate
from myobench.signal.filtering import filter_dataset


@pytest.fixture
def first_subject(shared, tmp_path, monkeypatch):
    def read(name):
        public = PUBLIC_SETS[name]
        parts = public.parts()[:1]
        monkeypatch.setattr(type(public), "parts", lambda _: parts)
        fetch(public, tmp_path, shared / "data")
        dataset = {"public": name, "rate": public.rate, **public.settings}
        protocols = {key: {"dataset": name, **each} for key, each in public.protocols.items()}
        params = validate({"datasets": {name: dataset}, "protocols": protocols})
        return params, ingest(params.datasets[name].source, tmp_path)

    return read


@pytest.mark.parametrize(
    ("name", "protocol", "subject"),
    [
        ("ciil_shift", "shift", "subject0"),
        ("ciil_minimal", "minimal", "subject0"),
        ("ninapro_db1", "ninapro_db1", "S1"),
        ("biopatrec_pauses", "biopatrec_pauses", "1"),
    ],
)
def test_the_baseline_agrees(shared, first_subject, name, protocol, subject):
    params, recordings = first_subject(name)
    arm = Study(params, name).protocol_arm(protocol, "hudgins_lda")
    chain, mains = params.chain(name, "standard"), params.datasets[name].mains
    filtered = filter_dataset(recordings, chain, mains)
    features = window_features(filtered, arm.windows, arm.recipe.features)
    runs = list(compare(Task((subject,), params.seed, Shards([features])), [arm]))
    figures = pd.read_csv(shared / "reference/expected_wear.csv", index_col=[0, 1, 2, 3])
    expected = figures.loc[(protocol, "hudgins_lda", "none", subject)]
    assert sum(len(run.truth) for run in runs) == expected["test_windows"]
    assert np.mean([run.accuracy for run in runs]) == pytest.approx(expected["accuracy"], abs=0.1)


def test_a_new_users_contraction_is_cut_from_each_file(first_subject):
    _, recordings = first_subject("kanoga_users")
    assert recordings.sizes["recording"] == 22 * 5
    assert set(recordings["length"].values) == {300}


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("kanoga_days", (5, 30, 8, 4)),
        ("kanoga_users", (25, 1, 22, 5)),
        ("ciil_shift", (21, 5, 5, 5)),
    ],
)
def test_each_file_has_labels_of_its_own(name, sizes):
    labels = [(f.subject, f.session, f.movement, f.repetition) for f in PUBLIC_SETS[name].files()]
    assert len(set(labels)) == len(labels)
    assert tuple(len(set(column)) for column in zip(*labels, strict=True)) == sizes
