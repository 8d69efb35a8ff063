"""The negative controls on the first subjects of real, public sets."""

import pytest
from answering import studied

from myobench.config.datasets import Dataset
from myobench.datasets.fetch import fetch
from myobench.datasets.ingest import ingest
from myobench.datasets.public import PUBLIC_SETS
from myobench.report.answer import answer_of


@pytest.mark.parametrize(
    ("name", "parts", "verdict", "controls"),
    [
        ("sapsanis", 1, "advice", ["mains_notch"]),
        ("myo", 3, "advice", ["mains_notch"]),
        ("biopatrec", 2, "advice", ["pauses", "mains_notch"]),
        ("ciil_minimal", 1, "advice", ["mains_notch"]),
        ("lower_limb", 6, "unconfirmed", ["mains_notch"]),
    ],
)
def test_only_single_recordings_are_flagged(
    shared, tmp_path, monkeypatch, name, parts, verdict, controls
):
    public = PUBLIC_SETS[name]
    first = public.parts()[:parts]
    monkeypatch.setattr(type(public), "parts", lambda _: first)
    fetch(public, tmp_path, shared / "data")
    dataset = ingest(Dataset(public=name, rate=public.rate, **public.settings).source, tmp_path)
    keys = {
        key: public.settings[key] for key in public.settings.keys() & {"mains", "rest", "filters"}
    }
    found = answer_of(studied(dataset, ["leaderboard"], **keys))
    assert (found["verdict"], [each["kind"] for each in found["controls"]]) == (verdict, controls)
