"""Headless Chromium, kept off the network."""

import os
import shutil

import pytest

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
]


def start_browser(profile, loopback=False):
    """It reaches no host at all, or with `loopback` only 127.0.0.1."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (chromium and (chromedriver := shutil.which("chromedriver"))):
        pytest.skip("chromium and chromedriver are not on PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    hosts = "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1" if loopback else "MAP * ~NOTFOUND"
    flags = [*FLAGS, f"--host-resolver-rules={hosts}", "--no-proxy-server"]
    for flag in [*flags, f"--user-data-dir={profile}", *["--no-sandbox"] * as_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(chromedriver))


def set_width(browser, width, height=900):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def open_report(browser, path, width=1200):
    from selenium.webdriver.support.wait import WebDriverWait

    set_width(browser, width)
    browser.get(path.resolve().as_uri())
    WebDriverWait(browser, 60, 0.05).until(
        lambda b: b.find_elements("css selector", "[data-ready]")
    )
