"""The report of a miniature study with awkward names, as a reader meets it in Chromium."""

import base64
import csv
import io
import json
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from browser import open_report, set_width, start_browser
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait
from studies import metrics, myobench, write_params

from myobench.evaluation.runs import load_outcomes

pytestmark = pytest.mark.workflow

SUBJECTS = ['<b>&"x', "all", "007"]
MOVEMENTS = ["$a^b$ {{7}}", "<img src=x onerror=alert(1)>", "señal 50%"]
CHANNELS = ["</script><i>", "_$x$"]


def write_captures(folder):
    """Noise whose level barely tells the movements apart, so that accuracies differ."""
    random = np.random.default_rng(0)
    for subject in SUBJECTS:
        (folder / subject).mkdir(parents=True)
        for number, movement in enumerate(MOVEMENTS):
            for repetition in range(1, 5):
                gains = [1 + 0.12 * (number == channel) for channel in range(len(CHANNELS))]
                samples = gains * random.normal(size=(random.integers(600, 900), len(CHANNELS)))
                path = folder / subject / f"{movement}_{repetition}.csv"
                pd.DataFrame(samples, columns=CHANNELS).to_csv(path, index=False)
    (folder / "<u>notes.csv").write_text("not a capture\n")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with start_browser(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture(scope="module")
def study(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_captures(folder / "captures")
    lab = {
        "captures": {"folder": "captures", "pattern": "{subject}/{movement}_{repetition}.csv"},
        "title": "The lab's study",
        "rate": 1000,
        "windows": {"lengths": [250], "step": 50},
        "recipe": "hudgins_lda",
        "experiments": ["leaderboard", "recommendation", "splits", "automaton"],
    }
    params = {
        "recipes": {"neighbours": {"based_on": "hudgins_lda", "classifier": "knn"}},
        "experiments": {
            "leaderboard": {"recipes": ["hudgins_lda", "neighbours"]},
            "recommendation": {"recipe": "hudgins_lda", "windows_ms": [200], "step_ms": 50},
        },
        "datasets": {"lab": lab, "sapsanis": {"public": "sapsanis", "rate": 500}},
    }
    myobench(write_params(folder, params), "run", "-j1", MYOBENCH_MIRROR="")
    return folder


@pytest.fixture
def page(browser, study, tmp_path):
    """The file alone, as it arrives by mail. No test may leave a message in the console."""
    open_report(browser, shutil.copyfile(study / "results/report.html", tmp_path / "mailed.html"))
    yield browser
    assert browser.get_log("browser") == []


def find(page, selector):
    return page.find_element("css selector", selector)


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent.trim())"
    return page.execute_script(script, selector)


def choose(page, **choices):
    for key, text in choices.items():
        field = Select(find(page, f"#choose-{key}"))
        field.select_by_index(texts(page, f"#choose-{key} option").index(str(text)))


def reading(page, name):
    return float(find(page, f"#reading-{name}").text.removesuffix("%"))


def table(study, name):
    return pd.read_csv(study / f"results/lab/tables/{name}.csv", dtype={"subject": str})


def test_it_opens_with_the_answer_and_then_what_went_wrong(page, study):
    assert texts(page, "h2")[:3] == ["Answers", "Audit warnings", "Not run"]
    chosen = table(study, "recommendation").query("recommended")
    answer = find(page, "#answer-lab").text
    assert f"{chosen['accuracy'].mean():.1f}% accuracy on protocol" in answer
    assert "200 ms windows and the recipe “hudgins_lda”" in answer
    assert "over 3 subjects" in answer
    assert "<u>notes.csv" in texts(page, "#warnings li")[0]
    missing = find(page, "#not-run").text
    assert "sapsanis" in missing and "MYOBENCH_MIRROR" in missing
    assert "datasets.lab.transitions" in missing
    assert "imulated" not in texts(page, "main")[0]


def test_the_explorer_shows_the_leaderboards_numbers(page, study):
    rows = table(study, "leaderboard")
    assert rows["accuracy"].nunique() > 4
    for row in rows.itertuples():
        choose(page, experiment="leaderboard", recipe=row.recipe, subject=row.subject)
        assert reading(page, "right") == row.accuracy
        assert reading(page, "wrong") == pytest.approx(100 - row.accuracy)
    for recipe, mean in metrics(study, "lab")["leaderboard"]["default"].items():
        choose(page, recipe=recipe, subject="All subjects")
        assert reading(page, "right") == mean
    assert "Classifier: knn" in find(page, "#outcome").text


def test_the_explorer_shows_test_rows_of_a_sweep(page, study):
    for row in table(study, "recommendation").itertuples():
        choose(page, experiment="recommendation", channels=row.channels, subject=row.subject)
        assert reading(page, "right") == row.accuracy


def test_the_explorer_shows_the_confusion_counts_and_cpu_times(page, study):
    def shown():
        names = texts(page, "#matrix tbody th")
        cells = iter(texts(page, "#matrix td"))
        return {(true, called): int(next(cells)) for true in names for called in names}

    def counted(rows):
        return rows.groupby(["true", "predicted"])["count"].sum().to_dict()

    counts = table(study, "confusion")
    choose(page, experiment="splits")
    assert shown() == counted(counts)
    assert reading(page, "right") == metrics(study, "lab")["splits"]["mean"]
    runs = load_outcomes(study.glob("results/lab/predictions/splits/*.nc"))
    for run in runs[::4]:
        choose(page, subject=run.subject, trial=run.trial)
        own = (counts["subject"] == run.subject) & (counts["trial"] == run.trial)
        assert shown() == counted(counts[own])
        for step, seconds in run.seconds.items():
            value, unit = find(page, f"#reading-{step}").text.split()
            assert float(value) / {"ms": 1000, "s": 1}[unit] == pytest.approx(seconds, rel=0.01)


def test_names_stay_text(page, study):
    choose(page, experiment="splits")
    assert set(texts(page, "#choose-subject option")) == {"All subjects", *SUBJECTS}
    assert set(texts(page, "#matrix tbody th")) == set(MOVEMENTS)
    assert {*SUBJECTS, *MOVEMENTS} <= set(texts(page, "#results tbody th"))
    assert texts(page, "b, i, u, img:not([src^='data:'])") == []
    for figure, names in {"confusion": MOVEMENTS, "spectra": CHANNELS}.items():
        svg = ElementTree.parse(study / f"results/lab/figures/{figure}.svg")
        assert set(names) <= {each.text for each in svg.iterfind(".//{*}text")}


def test_every_figure_shows_and_nothing_is_loaded(page, study):
    widths = page.execute_script("return [...document.images].map(image => image.naturalWidth)")
    files = list(study.glob("results/lab/figures/*.svg"))
    assert len(widths) == len(files) + 1 > 5  # the answer repeats one
    assert min(widths) > 0
    assert all(file.with_suffix(".pdf").read_bytes().startswith(b"%PDF") for file in files)
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    asked = {
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
        and event["params"]["documentURL"] == page.current_url
    }
    assert {url for url in asked if not url.startswith("data:")} == {page.current_url}


@pytest.mark.parametrize("clipboard_api", [True, False])
def test_tables_are_copied_as_their_files_hold_them(page, study, clipboard_api):
    if not clipboard_api:
        page.execute_script("Object.defineProperty(navigator, 'clipboard', {value: undefined})")
    page.execute_script("document.body.append(document.createElement('textarea'))")
    for file in ("leaderboard.csv", "leaderboard.tex"):
        page.execute_script("document.querySelector('#lab-leaderboard [role=status]').innerText=''")
        find(page, f"[data-copy='{file}']").send_keys(Keys.ENTER)
        WebDriverWait(page, 20, 0.05).until(lambda _: "Copied." in texts(page, "[role=status]"))
        area = find(page, "body > textarea")
        area.clear()
        area.send_keys(Keys.CONTROL, "v")
        assert area.get_property("value") == (study / "results/lab/tables" / file).read_text(
            "utf-8"
        )


def test_copy_csv_gives_the_table_on_screen(page):
    page.execute_script("navigator.clipboard.writeText = async (text) => { window.copied = text }")
    for panel in ("#lab-leaderboard .panel", "#advised-lab .panel"):
        find(page, f"{panel} [data-copy-table]").send_keys(Keys.ENTER)
        rows = list(csv.reader(io.StringIO(page.execute_script("return window.copied"))))
        shown = find(page, f"{panel} table").find_elements("css selector", "tr")
        cells = [[c.text for c in row.find_elements("css selector", "th, td")] for row in shown]
        assert rows == [["" if cell == "–" else cell for cell in row] for row in cells]
    assert "Copy each subject's rows (6)" in texts(page, "#lab-leaderboard button")


def test_the_advised_model_follows_the_answer_and_the_thesis_stands_apart(page, study):
    chosen = table(study, "recommendation").query("recommended")
    rows = find(page, "#advised-lab [aria-label='Scores for each subject']").text
    assert all(f"{row.subject} {row.accuracy:.1f}" in rows for row in chosen.itertuples())
    assert len(page.find_elements("css selector", "#advised-lab img")) == 2
    assert "Toledo" not in " ".join(texts(page, "#answers, #tables"))
    assert find(page, "#thesis #lab-confusion")
    assert "The lab's study" in (study / "results/lab/tables/leaderboard.tex").read_text("utf-8")


def test_a_recipes_name_leads_to_what_it_is(page):
    find(page, "#answer-lab .lead a").click()
    assert "linear discriminant analysis" in find(page, ":target").text


def test_the_explorer_opens_on_the_advised_design_and_remembers(page, study):
    def chosen(*keys):
        return [find(page, f"#choose-{key}").get_property("value") for key in keys]

    answer = json.loads((study / "results/lab/answer.json").read_text("utf-8"))
    opening = ["recommendation", "200 ms", "+".join(answer["channels"])]
    assert chosen("experiment", "window", "channels") == opening
    assert reading(page, "right") == answer["score"]
    choose(page, experiment="leaderboard", recipe="neighbours", subject="007")
    rows = table(study, "leaderboard").query("subject == '007'").set_index("recipe")["accuracy"]
    assert [reading(page, "right"), reading(page, "right-other")] == rows.iloc[::-1].tolist()
    choose(page, experiment="splits", trial=2)
    choose(page, experiment="leaderboard")
    page.refresh()
    WebDriverWait(page, 20, 0.05).until(lambda _: page.find_elements("id", "choose-recipe"))
    assert chosen("experiment", "recipe", "subject") == ["leaderboard", "neighbours", "=007"]
    find(page, "#reset").click()
    assert chosen("experiment", "window", "channels") == opening


def test_the_menu_and_the_row_names_stay_in_view(page):
    set_width(page, 360)
    box = find(page, "#lab-leaderboard .panel .scroll")
    edges = "arguments[0].scrollIntoView(); arguments[0].scrollLeft = 500; return [{}]".format(
        "arguments[0].scrollLeft, document.querySelector('nav').getBoundingClientRect().top, "
        "arguments[0].querySelector('tbody th').getBoundingClientRect().left"
    )
    scrolled, menu, name = page.execute_script(edges, box)
    assert scrolled > 50 and menu == 0 and name > 0


def test_the_keyboard_unfolds_and_explores(page):
    find(page, "#lab-splits > summary").send_keys(Keys.ENTER)
    assert find(page, "#lab-splits table").is_displayed()
    choose(page, experiment="leaderboard")
    find(page, "#choose-dataset").send_keys(Keys.TAB)
    for experiment in ("recommendation", "splits"):
        page.switch_to.active_element.send_keys(Keys.ARROW_DOWN)
        focused = page.switch_to.active_element
        assert focused.get_property("id") == "choose-experiment"
        assert focused.get_property("value") == experiment


def test_a_phone_scrolls_only_within_tables_and_figures(page):
    set_width(page, 360)
    page.execute_script("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360
    wide = (
        "[...document.querySelectorAll('.scroll')].filter(e => e.scrollWidth > e.clientWidth + 1)"
    )
    stops = f"return {wide}.map(e => e.getAttribute('tabindex'))"
    WebDriverWait(page, 20, 0.05).until(lambda _: set(page.execute_script(stops)) == {"0"})


def test_print_unfolds_the_tables(page):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    pdf = base64.b64decode(page.execute_cdp_cmd("Page.printToPDF", {})["data"])
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    lines = text.stdout.decode()
    assert "By movement (%)" in lines and "Copy CSV" not in lines
    assert not find(page, "#lab-class_statistics").get_property("open")
