"""What a stored data set keeps besides the EMG of its repetitions."""

import tarfile

import numpy as np
import pytest

from myobench.config.datasets import Captures, Source
from myobench.datasets import ragged
from myobench.datasets.ingest import ingest
from myobench.storage import open_stored, save


def write(path, labels=None, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    values = np.random.default_rng(seed).normal(size=(len(labels or range(300)), 2))
    rows = [f"{a:.4f},{b:.4f}" for a, b in values]
    rows = [f"{row},{label}" for row, label in zip(rows, labels, strict=True)] if labels else rows
    path.write_text("\n".join(["TA,GM,label" if labels else "TA,GM", *rows]))


@pytest.fixture
def stored(tmp_path):
    labels = [name for name in ["fist", "open"] * 2 for _ in range(200)]
    for seed, name in enumerate(["s1/up", "s1/down", "s2/up", "s2/down"]):
        write(tmp_path / "emg" / f"{name}.csv", labels, seed)
    write(tmp_path / "daily" / "s2_typing.csv")
    write(tmp_path / "daily" / "walking.csv")
    read = {"label_column": "label"}
    source = Source(
        captures=Captures(
            folder="emg", pattern="{subject}/{posture}.csv", read=read, reaction_s=0.05
        ),
        rate=1000,
        groups={"group": {"patient": ["s2"]}},
        background="../daily",
    )
    save(ingest(source, tmp_path / "emg"), tmp_path / "set.nc")
    return open_stored(tmp_path / "set.nc")


def test_repetitions_are_counted_within_each_level_of_a_factor(stored):
    assert (ragged.factors_of(stored), ragged.groups_of(stored)) == (["posture"], ["group"])
    assert stored["posture"].values[:8].tolist() == ["down"] * 4 + ["up"] * 4
    assert stored["repetition"].values[:8].tolist() == [1, 1, 2, 2] * 2
    assert stored["group"].values.tolist() == [""] * 8 + ["patient"] * 8


def test_annotations_keep_the_labels_that_trimming_shortens(stored):
    assert set(ragged.annotation_table(stored)["length"]) == {200}
    assert set(stored["length"].values) == {150}


def test_a_background_capture_belongs_to_the_subject_it_names_or_to_all(stored):
    table = ragged.capture_table(stored).query("background")
    assert list(zip(table["subject"], table["name"], strict=True)) == [
        ("s1", "../daily/walking.csv"),
        ("s2", "../daily/s2_typing.csv"),
        ("s2", "../daily/walking.csv"),
    ]
    own = ragged.select_subject(stored, "s2")
    assert own.sizes["sample"] == 2 * 800 + 2 * 300
    assert ragged.annotation_table(own)["start"].tolist() == list(range(0, 1600, 200))


def test_a_selection_keeps_its_samples_and_drops_the_other_labels(stored):
    chosen = (stored["posture"].values == "up") & (stored["movement"].values == "open")
    part = ragged.select_recordings(stored, chosen)
    assert set(ragged.annotation_table(part)["movement"]) == {"open"}
    np.testing.assert_array_equal(
        part["emg"].values[part["start"].values],
        stored["emg"].values[stored["start"].values[chosen]],
    )


@pytest.mark.parametrize("release", ["86bda57", "cc17cdc"])
def test_a_data_set_of_an_earlier_release_gives_the_same_tables(release, shared, tmp_path):
    with tarfile.open(shared / "released" / release / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    whole = next(each for each in map(open_stored, tmp_path.rglob("*.nc")) if "emg" in each)
    subject = ragged.subjects_of(whole)[-1]
    old = ragged.select_subject(whole, subject)
    assert set(ragged.capture_table(old)["subject"]) == {subject} and not ragged.factors_of(old)
    assert ragged.annotation_table(old)["start"].tolist() == old["start"].values.tolist()
