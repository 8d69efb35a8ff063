"""Finding contractions in real recordings whose timing is known."""

import tarfile

import numpy as np
import pytest
from scipy.io import loadmat

import myobench

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
SUBJECTS = [f"sub{n}" for n in range(11, 16)]
CYCLE, CUED = 16000, 9500  # samples of biopatrec; the second allows for a slow release


def balanced(data, **options):
    return myobench.evaluate(data, "hudgins_lda", **options).table["balanced_accuracy"].mean()


def test_biopatrec_as_recorded(shared, monkeypatch):
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    signals, movements, subjects = [], [], []
    for path in sorted((shared / "data/biopatrec").glob("*.mat")):
        session = loadmat(path, simplify_cells=True)["recSession"]
        signals += list(np.moveaxis(session["tdata"], 2, 0))
        movements += list(session["mov"])
        subjects += [path.stem] * len(session["mov"])
    data = myobench.from_arrays(signals, 2000, movements, subject=subjects)
    made = data.recordings.isel(recording=data.recordings["movement"].values != "rest")
    middles = (made["start"] + made["length"] // 2).values
    cued = (middles % CYCLE < CUED) & (made["length"].values < CUED) & (made["length"] != 12000)
    _, counts = np.unique(middles[cued] // CYCLE, return_counts=True)
    assert np.sum(counts == 1) >= 0.95 * 3 * len(signals)
    known = balanced(myobench.load("biopatrec_pauses"), splits={"kind": "first_half"})
    assert balanced(data) > known - 3


def test_kanoga_users_as_recorded(shared):
    signals, labels = [], []
    with tarfile.open(shared / "data/kanoga_users.tar.xz") as archive:
        for member in archive:
            *_, subject, name = ["", *member.name.split("/")]
            if member.isfile() and subject in SUBJECTS:
                movement, repetition = name.removesuffix(".csv").split("T")
                signals.append(np.loadtxt(archive.extractfile(member), delimiter=","))
                labels.append((subject, movement, int(repetition)))
    subjects, *others = zip(*labels, strict=True)
    given = {"subject": subjects, "rest": "M1"}
    found = myobench.from_arrays(signals, 200, *others, **given)
    known = myobench.from_arrays(
        [s[400:700] for s in signals], 200, *others, segment=False, **given
    )
    assert balanced(found) > balanced(known) - 3


def test_the_brief_gestures_of_disco_are_found(shared):
    with tarfile.open(shared / "data/disco.tar.xz") as archive:
        files = {
            member.name: np.loadtxt(archive.extractfile(member), delimiter=",")
            for member in archive
            if member.isfile() and "S1/positions/1/" in member.name
        }
    movements = [name.split("_")[-2] for name in files]
    found = myobench.from_arrays(list(files.values()), 200, movements, rest="9")
    assert (found.recordings["cut"] == "contraction").sum() >= 43  # of 45
    whole = myobench.from_arrays(list(files.values()), 200, movements, rest="9", segment=False)
    assert balanced(found) > balanced(whole) + 10


def test_myo_is_left_whole(shared):
    paths = sorted((shared / "data/myo/EvaluationDataset").glob("*ale*/training0/*.dat"))
    signals = [np.fromfile(path, "<i2").reshape(-1, 8) for path in paths]
    movements = [int(path.stem.partition("_")[2]) % 7 for path in paths]
    data = myobench.from_arrays(signals, 200, movements, subject=[p.parts[-3] for p in paths])
    assert "segment" not in data.parameters["datasets"]["captures"]
