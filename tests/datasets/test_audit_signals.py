"""The audit of each channel, capture and target. The signals are simulated."""

import numpy as np
import pytest
from captures import signal

import myobench
from myobench.datasets.findings import findings_about
from myobench.datasets.target_quality import running_median, target_faults

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
NAMES = ["grip", "open", "pinch"] * 4
SECONDS = np.arange(1000) / 1000
SLOW = 5 * np.sin(2 * np.pi * 2 * SECONDS)
ANGLE = 40 + 30 * np.sin(np.arange(4000) / 50)


def signals():
    return [signal(at, name, 1000, 3) for at, name in enumerate(NAMES)]


def cases(values, kind, names=NAMES):
    findings = myobench.from_arrays(values, 1000, names).audit["findings"]
    return [case for each in findings if each["kind"] == kind for case in each["cases"]]


def test_sound_signals_have_no_findings_even_with_offsets():
    offset = [each + np.array([500, -300, 40]) for each in signals()]
    assert not myobench.from_arrays(offset, 1000, NAMES).audit["findings"]


@pytest.mark.parametrize(
    ("change", "said"),
    [(np.abs, "ch3 is never negative"), (lambda own: SLOW + own / 10, "power below 20 Hz")],
)
def test_another_sensor_among_the_raw_channels(change, said):
    values = [np.c_[each[:, :2], change(each[:, 2])] for each in signals()]
    [case] = cases(values, "unlike_channel")
    assert said in case


@pytest.mark.parametrize(
    ("change", "said"),
    [(lambda own: own / 1000, "its level"), (lambda own: SLOW[:, None] + own / 20, "frequency")],
)
def test_the_captures_of_one_movement_are_unlike_the_others(change, said):
    pairs = zip(signals(), NAMES, strict=True)
    found = cases([change(own) if name == "open" else own for own, name in pairs], "unlike_capture")
    assert len(found) == 4 and all(said in case for case in found)


def test_a_fault_among_captures_of_one_length_is_found_in_its_own_capture():
    values = signals()
    values[4][:, 1], values[7][10, 2] = 0, np.nan
    together = {kind: cases(values, kind) for kind in ("flat_channel", "non_finite")}
    apart = [each if at in (4, 7) else each[: -1 - at] for at, each in enumerate(values)]
    assert together == {kind: cases(apart, kind) for kind in together}
    assert [len(found) for found in together.values()] == [1, 1]
    assert "ch2" in together["flat_channel"][0] and "ch3" in together["non_finite"][0]


def test_shuffled_overlapping_windows_are_found():
    whole = {name: signal(name, samples=2000) for name in NAMES[:3]}
    windows = [
        (own[at : at + 400], name) for name, own in whole.items() for at in range(0, 800, 50)
    ]
    order = np.random.default_rng(0).permutation(len(windows))
    values, names = zip(*(windows[at] for at in order), strict=True)
    assert len(cases(list(values), "shared_samples", names)) == len(windows) - 3


def test_a_copy_is_no_caveat_once_either_subject_is_left_out():
    subjects = [name for name in ("ana", "ben", "eva") for _ in NAMES]
    others = [signal((at, "eva"), name, 1000, 3) for at, name in enumerate(NAMES)]
    report = myobench.from_arrays(signals() * 2 + others, 1000, NAMES * 3, subject=subjects).audit
    assert [each["kind"] for each in findings_about(report, ["ana", "ben"])] == ["duplicate"]
    assert not findings_about(report, ["ana", "eva"])


def spiky():
    return np.where(np.random.default_rng(0).random(len(ANGLE)) < 0.1, 10 * ANGLE, ANGLE)


@pytest.mark.parametrize(
    ("values", "kinds"),
    [
        (ANGLE, []),
        (np.maximum(ANGLE - 40, 0), []),  # a force at rest
        (np.full(4000, 3.0), ["flat_target"]),
        (np.minimum(ANGLE, 60), ["clipped_target"]),
        (spiky(), ["spiky_target"]),
        (np.r_[ANGLE, np.full(400, np.nan)], ["target_gaps"]),
    ],
    ids=range(6),
)
def test_faults_of_a_target(values, kinds):
    assert [kind for kind, _ in target_faults(values, 200)] == kinds


def test_the_median_removes_spikes_and_keeps_gaps():
    values = spiky()
    values[100:110] = np.nan
    filtered = running_median(values, 9)
    assert np.isnan(filtered).sum() == 10
    assert np.nanpercentile(np.abs(filtered - ANGLE), 99) < 3


def test_the_copies_in_grip_force_are_found(shared, monkeypatch):
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    data = myobench.load("grip_force")
    [copies] = [each for each in data.audit["findings"] if each["kind"] == "duplicate"]
    assert set(copies["subjects"]) == {"v8 & v10_3", "v10 & v10_2"}
    assert "duplicate" not in [each["kind"] for each in findings_about(data.audit, data.subjects)]
