"""A small simulated study and its model, as the release of format version 1 stored them."""

import tarfile
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from studies import myobench

from myobench.compat import moved
from myobench.storage import open_stored


@pytest.fixture
def study(tmp_path):
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "study"


def test_its_model_decides_as_it_did_and_its_data_open(study):
    decided = myobench(study, "predict", "model.json", "emg/ana/open_4.csv").stdout
    assert decided == (study / "decisions.csv").read_text()
    with open_stored(study / "data/interim/captures/recordings/1.nc") as recordings:
        assert dict(recordings["emg"].sizes) == {"sample": 12 * 270, "channel": 2}


@pytest.mark.workflow
def test_its_tables_keep_their_numbers(study):
    before = {path: pd.read_csv(path) for path in study.glob("results/captures/tables/*.csv")}
    for path in before:
        path.unlink()
    myobench(study, "run", "captures")
    assert len(before) > 3
    for path, old in before.items():
        pd.testing.assert_frame_equal(pd.read_csv(path)[old.columns], old, obj=path.name)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("old", moved.MOVED)
def test_old_import_paths_lead_to_their_names(old):
    module = import_module(f"myobench.{old}")
    assert all(hasattr(module, name) for name in moved.MOVED[old].keys() - {moved.OTHERS})
    assert not hasattr(module, "never_released")
