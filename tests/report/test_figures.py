"""Figures hold the right numbers, and stay readable at every size of study."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from cohorts import PARAMS, cohort
from made_up import material, run, sweep

from myobench.report.figures import (
    electrodes,
    movements,
    paper_results,
    recipe_comparisons,
    signals,
)
from myobench.report.figures.gallery import PAINTERS, draw_all
from myobench.report.figures.names import THESIS_MOVEMENTS, full_names
from myobench.report.figures.style import PAGE, finish, styled
from myobench.storage import save

FILTERS = {n: PARAMS.filters[n].model_dump(exclude_none=True) for n in ("thesis", "standard")}


@pytest.fixture(autouse=True)
def in_style():
    with styled():
        yield


def only_axes(painter, given):
    (drawing,) = painter(given)
    return drawing.figure.axes


def labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def line(axes, label):
    return next(each for each in axes.lines if each.get_label() == label)


def stored(tmp_path, **shape):
    save(cohort(**shape), tmp_path / "recordings.nc")
    return tmp_path / "recordings.nc"


def test_the_leaderboard_shows_subjects_their_mean_and_its_interval():
    runs = [run(s, a, protocol="p") for s, a in (("a", 70), ("b", 80), ("c", 75))]
    (axes,) = only_axes(recipe_comparisons.contests, material("leaderboard", leaderboard=runs))
    points, interval, mean = (np.ravel(each.get_xdata()) for each in axes.lines)
    assert points.tolist() == [70, 80, 75] and mean == 75
    assert interval == pytest.approx(75 + np.array([-1, 1]) * 4.3027 * 5 / 3**0.5, abs=1e-3)


def test_each_channel_set_stands_above_its_members():
    scores = {("A", 250): (1, 80), ("B", 250): (99, 60), ("AB", 250): (1, 70)}
    top, bottom = only_axes(electrodes.channels, material("channels", channels=sweep(scores)))
    assert line(top, "250 ms").get_ydata().tolist() == [60, 80, 70]
    members = {(x, labels(bottom.yaxis)[int(y)]) for x, y in bottom.lines[1].get_xydata()}
    assert members == {(0, "B"), (1, "A"), (2, "A"), (2, "B")}


def test_the_front_marks_the_choice_and_its_test_score():
    scores = {("A", 100): (80, 99), ("A", 250): (90, 72), ("AB", 100): (79, 71)}
    (axes,) = only_axes(electrodes.front, material("recommendation", recommendation=sweep(scores)))
    assert line(axes, "100 ms").get_xydata().tolist() == [[0, 80]]  # two electrodes do no better
    assert line(axes, "chosen").get_xydata().tolist() == [[0, 90]]
    assert line(axes, "its test").get_ydata() == [72]


def test_confusion_rows_are_the_true_movements():
    runs = [run("s", 0, "xyz")]
    axes, _ = only_axes(movements.confusion_matrix, material("confusion", splits=runs))
    assert axes.collections[0].get_array().tolist() == [[0, 100, 0], [0, 0, 100], [100, 0, 0]]
    assert labels(axes.yaxis) == ["x", "y", "z"] and axes.yaxis_inverted()


def test_selected_features_are_shares_of_subjects():
    runs = [
        run(s, 50, selector="r", details={"selected": [["WL", "B", kept], ["MAV", "A", True]]})
        for s, kept in (("a", True), ("b", False))
    ]
    axes, _ = only_axes(electrodes.selected_features, material("selected_features", selection=runs))
    assert (labels(axes.xaxis), labels(axes.yaxis)) == (["WL", "MAV"], ["B", "A"])
    assert axes.collections[0].get_array().tolist() == [[50, None], [None, 100]]


def test_learning_curves_are_means_over_subjects():
    def history(loss):
        curves = {"loss": [2, loss], "accuracy": [10, 90], "validation_accuracy": [5, 60]}
        return {"history": {"epoch": [1, 2], **curves}}

    runs = [run("a", 50, details=history(1)), run("b", 50, details=history(0))]
    loss, accuracy = only_axes(paper_results.learning_curves, material("", network=runs))
    assert loss.lines[0].get_xydata().tolist() == [[1, 2], [2, 0.5]]
    assert [each.get_ydata().tolist() for each in accuracy.lines] == [[10, 90], [5, 60]]


def test_the_notch_is_drawn_as_the_thesis_prints_it():
    more = {"filters": {"thesis": FILTERS["thesis"]}, "dataset": {"mains": 60}}
    given = material("", recordings=Path("unread"), more=more)
    (plane,) = only_axes(signals.notch, given)
    zero = np.array([np.cos(0.12 * np.pi), np.sin(0.12 * np.pi)])
    for kind, radius in (("zeros", 1), ("poles", 0.2)):
        points = line(plane, f"thesis wide notch: {kind}").get_xydata()
        assert np.abs(points) == pytest.approx(radius * np.array([zero, zero]))
    gain = line(only_axes(signals.responses, given)[0], "thesis notch").get_data()
    z = np.exp(2j * np.pi * np.array([20, 100, 400]) / 1000)
    response = (z**2 - 2 * zero[0] * z + 1) / (z**2 - 0.4 * zero[0] * z + 0.04)
    expected = 20 * np.log10(np.abs(response))
    assert np.interp([20, 100, 400], *gain) == pytest.approx(expected, abs=0.05)


def test_a_spectrum_peaks_at_its_channels_tone(tmp_path):
    def tones(random, movement, channels, samples):
        return np.sin(2 * np.pi * np.outer(np.arange(samples) / 1000, [50, 200]))

    given = material("", ("m0", "m1"), recordings=stored(tmp_path, channels=2, signal=tones))
    _, spectra = signals.signals(given)
    for tone, drawn in zip((50, 200), spectra.figure.axes[0].lines, strict=True):
        hertz, decibels = drawn.get_data()
        assert hertz[np.nanargmax(decibels)] == tone
        power = np.nansum(10 ** (decibels / 10)) * (hertz[1] - hertz[0])
        assert power == pytest.approx(0.5, rel=0.01)


def test_codes_are_spelt_out_only_where_their_meaning_is_known():
    assert full_names(None, ["GM"], THESIS_MOVEMENTS)[0] == {"GM": "gastrocnemius medialis (GM)"}
    assert full_names(None, ["GM"], ["squat", "RR"]) == (
        {"GM": "GM"},
        {"squat": "squat", "RR": "RR"},
    )


def test_files_say_simulated_embed_their_font_and_never_change(tmp_path):
    runs = [run("s", 70, protocol="bell\a 日本")]
    given = replace(material("methods", source="simulated", methods=runs), leads=False)
    (shown,), (svg, pdf) = draw_all(given, tmp_path / "first")
    assert "Simulated data" in {each.text for each in ElementTree.parse(svg).iterfind(".//{*}text")}
    assert shown["caption"].startswith("Simulated data")
    assert b"/FontFile2" in pdf.read_bytes() and b"/Type3" not in pdf.read_bytes()
    _, again = draw_all(given, tmp_path / "second")
    assert [file.read_bytes() for file in again] == [svg.read_bytes(), pdf.read_bytes()]


def study_of(tmp_path, subjects, channels, classes):
    names, people = [f"m{n}" for n in range(channels)], [f"s{n}" for n in range(subjects)]
    classes = [f"a movement with a rather long name, number {n}" for n in range(classes)]
    sizes = [*range(1, min(channels, 8) + 1), *[channels] * (channels > 8)]
    best = [tuple(names[:size]) for size in sizes]
    sets = [s for size in sizes for s in combinations(names, size)] if channels <= 8 else best
    sets += [(*names[:size], n) for size in range(8) for n in names[size + 1 :]] * (channels > 8)
    scored = {(s, 250): (40 + 30 * len(s) / channels + n % 9,) * 2 for n, s in enumerate(sets)}
    kept = {"selected": [[f, c, True] for f in ("MAV", "WL") for c in names]}

    def flat_first_channel(random, movement, channels, samples):
        return random.normal(size=(samples, channels)) * np.minimum(np.arange(channels), 1)

    return material(
        "recommendation leaderboard channels selected_features confusion class_statistics",
        names,
        recordings=stored(tmp_path, subjects=["s0"], channels=channels, signal=flat_first_channel),
        more={"filters": FILTERS},
        leaderboard=[run(s, 100, classes, protocol="p") for s in people],
        recommendation=sweep({(s, 250): scored[s, 250] for s in best}, people, classes),
        selection=[run(s, 90, classes, selector="r", details=kept) for s in people],
        splits=[run(s, 80 + trial, classes, trial) for s in people for trial in (1, 2)],
        channels=sweep(scored, people, classes),
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1, 2), (20, 8, 9), (2, 64, 53)], ids=str)
def test_no_text_is_cut_off_or_overlaps(tmp_path, shape):
    given = study_of(tmp_path, *shape)
    drawings = [drawing for painter in PAINTERS for drawing in painter(given)]
    assert len(drawings) == 12
    for drawing in drawings:
        figure = drawing.figure
        finish(figure, simulated=True)
        width, height = figure.get_size_inches()
        box = figure.get_tightbbox()
        assert width <= PAGE and height < 9.5, drawing.name
        assert box.x0 > 0 and box.y0 > 0 and box.x1 < width and box.y1 < height, drawing.name
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            upright = [t for t in axis.get_ticklabels() if not t.get_rotation() and t.get_text()]
            boxes = [text.get_window_extent() for text in upright]
            assert not any(a.overlaps(b) for a, b in combinations(boxes, 2)), drawing.name
