import numpy as np
import pytest
from captures import signal, source, write_cohort, write_csv

from myobench.datasets import reading
from myobench.datasets.ingest import ingest, remarks_of
from myobench.datasets.ragged import select_subject


def repetition(dataset, position):
    start, length = (int(dataset[name][position]) for name in ("start", "length"))
    return dataset["emg"].values[start : start + length]


def test_unequal_lengths_are_kept_ragged_with_their_values_and_labels(tmp_path):
    written = {
        (subject, movement, number): signal((subject, movement, number), samples=50 + 7 * number)
        for subject in ("s2", "s10")
        for movement in ("flexión plantar", "grip")
        for number in (0, 2, 10)
    }
    for labels, values in written.items():
        write_csv(tmp_path / "{}/{}_{}.csv".format(*labels), values)
    dataset = ingest(source(tmp_path), tmp_path)
    labels = (dataset[name].values.tolist() for name in ("subject", "movement", "repetition"))
    assert list(zip(*labels, strict=True)) == list(written)
    assert np.array_equal(dataset["emg"], np.vstack(list(written.values())))
    part = select_subject(dataset, "s10")
    assert np.array_equal(repetition(part, 4), written["s10", "grip", 2])


def test_a_file_without_a_rate_is_parsed_once(tmp_path, monkeypatch):
    paths, read = [], reading.read_capture
    monkeypatch.setattr(reading, "read_capture", lambda *a: paths.append(a[0]) or read(*a))
    dataset = ingest(source(write_cohort(tmp_path, samples=20), rate=500), tmp_path)
    assert (len(paths), dataset.attrs["sampling_rate"], remarks_of(dataset)) == (16, 500, [])


def test_a_stated_rate_is_resampled_unless_the_reader_overrules_it(tmp_path):
    def tone(rate):
        return 100 + np.sin(2 * np.pi * 40 * np.arange(rate)[:, None] / rate)

    write_csv(tmp_path / "s/a_1.csv", tone(2000), rate=2000)
    resampled = ingest(source(tmp_path), tmp_path)
    assert np.allclose(resampled["emg"][20:-20], tone(1000)[20:-20], atol=0.01)
    assert [remark.kind for remark in remarks_of(resampled)] == ["mixed_rates"]
    assert ingest(source(tmp_path, read={"rate": 1000}), tmp_path).sizes["sample"] == 2000


def test_an_uneven_host_clock_causes_no_resampling(tmp_path):
    times = np.arange(2000) / 995 + 0.003 * np.sin(np.arange(2000) / 50)
    write_csv(tmp_path / "s/a_1.csv", np.c_[times, signal(1, samples=2000)], ["time (s)", "a", "b"])
    assert ingest(source(tmp_path), tmp_path).sizes["sample"] == 2000


def test_channels_are_matched_by_name(tmp_path):
    write_csv(tmp_path / "s/a_1.csv", signal(1), ["TA", "GM"])
    write_csv(tmp_path / "s/a_2.csv", signal(2), ["GM", "TA"])
    dataset = ingest(source(tmp_path, channels=["TA", "GM"]), tmp_path)
    assert np.array_equal(repetition(dataset, 1), signal(2)[:, ::-1])


def test_a_label_column_and_an_events_file_cut_alike(tmp_path):
    values, labels = signal(1, samples=500), np.repeat(["a", "b", "pause", "a", "b"], 100)
    write_csv(tmp_path / "column/{stem}.csv", values, labels=labels)
    write_csv(tmp_path / "events/{stem}.csv", values)
    (tmp_path / "events/{stem} marks.csv").write_text(
        "label,onset,duration\na,0,0.1\nb,0.1,0.1\na,0.3,0.1\nb,0.4,0.1\n"
    )
    for name, settings in {
        "column": {"read": {"label_column": "label"}, "ignore_labels": ["pause"]},
        "events": {"events": "{subject} marks.csv"},
    }.items():
        dataset = ingest(source(tmp_path, "{subject}.csv", **settings), tmp_path / name)
        assert dataset["repetition"].values.tolist() == [1, 1, 2, 2]
        assert np.array_equal(repetition(dataset, 2), values[300:400])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"read": {"label_column": "x"}}, "both from the file's name"),
        ({"pattern": "{subject}.csv", "events": "{session}.tsv"}, "cannot use the field 'session'"),
        ({"read": {"fallback_rate": 1}}, "unknown key"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        source("folder", **settings)
