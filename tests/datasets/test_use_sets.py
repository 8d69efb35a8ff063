"""The public sets with other sensors, targets and factors, by their first group of files."""

import numpy as np
import pytest

from myobench.config.datasets import Dataset
from myobench.datasets.fetch import fetch
from myobench.datasets.ingest import ingest
from myobench.datasets.public import PUBLIC_SETS


@pytest.fixture
def first_files(shared, tmp_path, monkeypatch):
    def read(name):
        public = PUBLIC_SETS[name]
        parts = public.parts()[:1]
        monkeypatch.setattr(type(public), "parts", lambda _: parts)
        fetch(public, tmp_path, shared / "data")
        return ingest(Dataset(public=name, rate=public.rate, **public.settings).source, tmp_path)

    return read


def test_disco_has_each_gesture_in_each_position(first_files):
    data = first_files("disco")
    cells = set(zip(data["position"].values, data["movement"].values, strict=True))
    assert (len(cells), data.sizes["recording"]) == (40, 200)


def test_hugadb_is_labelled_throughout_and_has_the_shank(first_files):
    data = first_files("hugadb")
    assert data["length"].values.sum() == data.sizes["sample"]
    assert data["other_kind"].values.tolist() == ["motion"] * 6


def test_the_knee_angle_is_the_fifth_column(first_files, tmp_path):
    data = first_files("knee_angle")
    lines = (tmp_path / str(data["capture_name"].values[0])).read_text("latin-1").splitlines()
    rows = [line.split("\t") for line in lines if line.count("\t") >= 4 and line[0] in "-0"]
    assert data["target"].values[:500, 0] == pytest.approx([float(row[4]) for row in rows[:500]])


def test_the_glove_has_22_outputs(first_files):
    target = first_files("glove")["target"]
    assert target.sizes["output"] == 22 and np.isfinite(target.values).all()
