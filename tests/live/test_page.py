import http.client
import json
import socket
from urllib.parse import urlsplit

import pandas as pd
import pytest
from browser import set_width, start_browser
from live.devices import PATIENCE_S, line_with, started

import myobench
from myobench.live.page.running import find_pictures
from myobench.live.page.server import PageServer

MARKUP = "<b>up</b>"
SQUARE = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"><path d="M0 0h90v90"/></svg>'
)


@pytest.fixture
def server(tmp_path):
    (tmp_path / "pictures").mkdir()
    for name in ("pictures/Fist.svg", "private.svg"):
        (tmp_path / name).write_text(SQUARE)
    pictures = find_pictures(tmp_path / "pictures", ["fist", "../private"])
    server = PageServer(pictures)
    with server.serving():
        yield server


def status_of(server, path, method="GET", token=None, **headers):
    address = urlsplit(server.address)
    connection = http.client.HTTPConnection(address.netloc, timeout=PATIENCE_S)
    query = address.query if token is None else token
    connection.request(method, f"{path}{'&' if '?' in path else '?'}{query}", headers=headers)
    with connection.getresponse() as response:
        connection.close()
        return response.status


@pytest.mark.parametrize("path", ["/", "/page.js", "/state", "/picture?movement=fist", "/command"])
def test_only_the_printed_address_is_answered(server, path):
    method = "POST" if path == "/command" else "GET"
    for token in ("", "token=wrong", "token=%C3%A9"):
        assert status_of(server, path, method, token) == 403
    assert status_of(server, path, method, Host="example.org") == 403
    for origin in ("http://example.org", "http://127.0.0.1:1", "null"):
        assert status_of(server, path, method, Origin=origin) == 403
    assert server.commands.empty() and server.address.startswith("http://127.0.0.1:")
    assert status_of(server, path, method) in (200, 204)


def test_a_name_leads_to_no_other_file(server):
    assert status_of(server, "/picture?movement=../private") == 404


def test_a_page_that_never_reads_delays_no_decision(model, listener):
    with started("live", model, "simulated", "--send", listener.address) as process:
        address = urlsplit(line_with(process, "http://").split()[-1])
        with socket.create_connection((address.hostname, address.port)) as stuck:
            request = f"GET /page.js?{address.query} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n"
            stuck.sendall(request.encode() * 300)
            listener.until("0\n")  # the wearer moves after two seconds


class Screen:
    """The page, used by keyboard alone."""

    def __init__(self, browser):
        self.browser = browser

    def open(self, process):
        self.browser.get(line_with(process, "http://").split()[-1])

    def text(self, name):
        return self.browser.execute_script(f"return document.getElementById('{name}')?.innerText")

    def wait_for(self, name, text):
        from selenium.webdriver.support.wait import WebDriverWait

        WebDriverWait(self.browser, PATIENCE_S, 0.1).until(
            lambda _: text in (self.text(name) or "")
        )

    def press(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.browser).send_keys(*keys).perform()


def test_from_a_recording_to_a_finished_motion_test(tmp_path):
    from selenium.webdriver import Keys

    (tmp_path / "left.svg").write_text(SQUARE)
    cues = ("--movements", f"left,{MARKUP}", "--repetitions", 2, "--hold", 1.2, "--pause", 0.3)
    record = ("record", "simulated", "-o", "emg", "--subject", "s1", *cues, "--pictures", ".")
    with start_browser(tmp_path / "profile", loopback=True) as browser:
        set_width(browser, 1280, 720)
        screen = Screen(browser)
        with started(*record, cwd=tmp_path) as process:
            screen.open(process)
            screen.wait_for("channels", "good")
            assert screen.text("simulated") == "Simulated signal"
            screen.press(Keys.ENTER)
            screen.wait_for("cue-count", "2 of 6")
            screen.press(Keys.SPACE)
            screen.wait_for("cue-name", "Paused")
            number = int(screen.text("cue-count")[0])
            screen.press("r")
            screen.wait_for("cue-count", f"{number - 1} of 6")
            screen.press(Keys.SPACE)
            screen.wait_for("cue-name", MARKUP)
            assert browser.find_element("id", "cue-name").size["height"] > 100
            screen.wait_for("outcome", "myobench init")
            assert process.wait(PATIENCE_S) == 0
            assert browser.find_element("id", "picture").get_property("naturalWidth") == 90

        myobench.train(myobench.load(tmp_path / "emg"), "hudgins_lda").save(tmp_path / "m.json")
        flags = ("--hold", 2, "--pause", 0.6, "--repetitions", 1)
        with started("live", "m.json", "simulated", *flags, cwd=tmp_path) as process:
            screen.open(process)
            screen.wait_for("meters", "Speed")
            screen.press("c")
            screen.wait_for("outcome", "m_calibrated_01.json")
            screen.press(Keys.TAB, Keys.ENTER)
            screen.wait_for("outcome", "Completion rate")
            assert MARKUP in screen.text("outcome")
            screen.press("q")
            assert process.wait(PATIENCE_S) == 0
        events = [json.loads(each["message"])["message"] for each in browser.get_log("performance")]
        assert not browser.get_log("browser")
    asked = [
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    ]
    assert {urlsplit(url).hostname for url in asked if url.startswith("http")} == {"127.0.0.1"}
    table = pd.read_csv(tmp_path / "motion_test_01.csv")
    assert set(table["movement"]) == {"left", MARKUP, "(all)"}
    assert table["completion_rate"].iloc[-1] > 0
