"""Fetching from the network, against a server on this machine."""

import errno
import time
from dataclasses import replace
from email.utils import formatdate
from pathlib import Path

import pytest
from publishing import ARCHIVE, FILES, PAGE, Answer, held, lay, packed, serving

from myobench.datasets import download
from myobench.datasets.fetch import cache_folder, cached, fetch, obstacle
from myobench.errors import MyobenchError

ONE_FILE = "/owner/repo/commit/the set/s1/0.csv"


@pytest.fixture
def server(monkeypatch, empty_cache):
    with serving(monkeypatch) as server:
        yield server


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(download, "sleep", taken.append)
    return taken


def refusal(server, folder):
    with pytest.raises(MyobenchError, match="MYOBENCH_MIRROR") as caught:
        fetch(server.public, folder, None)
    return str(caught.value)


def test_many_files_come_as_one_archive_and_only_once(server, tmp_path, capsys):
    assert obstacle(server.public, tmp_path, None) is None
    for _ in range(2):
        fetch(server.public, tmp_path, None)
    assert (held(tmp_path), server.asked) == (FILES, [ARCHIVE])
    progress = capsys.readouterr().err
    assert "Downloading many" in progress and f"file {len(FILES)} of {len(FILES)}" in progress


def test_the_archive_may_be_packed_in_any_way(server, tmp_path):
    backwards = dict(reversed(FILES.items()))
    server.answers[ARCHIVE] = [Answer(packed(backwards, "another top/the set/", "xz"))]
    fetch(server.public, tmp_path, None)
    assert (held(tmp_path), server.asked) == (FILES, [ARCHIVE])


def test_single_files_replace_what_the_archive_has_wrong(server, tmp_path):
    server.answers[ARCHIVE] = [Answer(packed(FILES | {"s1/0.csv": b"other"}, "top/the set/"))]
    fetch(server.public, tmp_path, None)
    assert held(tmp_path) == FILES
    assert {path.split("/")[-2] for path in server.asked[1:]} == {"s1"}


def test_single_files_replace_an_archive_that_is_gone(server, tmp_path):
    server.answers[ARCHIVE] = [Answer(status=404)]
    fetch(server.public, tmp_path, None)
    assert (held(tmp_path), len(server.asked)) == (FILES, 1 + len(FILES))


@pytest.mark.parametrize("status", [429, 503])
def test_a_busy_server_gets_longer_and_longer_pauses(server, tmp_path, pauses, status):
    server.answers[ARCHIVE] = [Answer(status=status)] * 3
    fetch(server.public, tmp_path, None)
    assert (held(tmp_path), pauses) == (FILES, [1, 2, 4])


def test_retry_after_is_honoured_as_seconds_or_a_date(server, tmp_path, pauses):
    date = formatdate(time.time() + 200, usegmt=True)
    wishes = [(429, "17"), (403, "30"), (503, "soon"), (503, date)]
    server.answers[ARCHIVE] = [Answer(status=status, retry_after=wish) for status, wish in wishes]
    fetch(server.public, tmp_path, None)
    assert pauses == [17, 30, 4, pytest.approx(170, abs=30)]


@pytest.mark.parametrize(("wish", "requests"), [("3600", 1), ("1", download.TRIES_WHEN_BUSY)])
def test_a_server_that_stays_busy_is_left_alone(server, tmp_path, wish, requests):
    server.always = Answer(status=429, retry_after=wish)
    assert f"busy (HTTP 429) and asks for a pause of {wish} s" in refusal(server, tmp_path)
    assert server.asked == [ARCHIVE] * requests


def test_what_was_checked_outlasts_a_cut_and_throttling(server, tmp_path):
    whole = server.archive
    cut = Answer(whole[: len(whole) * 4 // 5], length=len(whole))
    server.answers[ARCHIVE] = [cut, Answer(status=429, retry_after="3600")]
    assert "2 of its 3 parts are checked and kept" in refusal(server, tmp_path)
    assert held(tmp_path) == {f: content for f, content in FILES.items() if f[:2] != "s3"}
    server.asked.clear()
    fetch(server.public, tmp_path, None)
    assert held(tmp_path) == FILES
    assert {path.split("/")[-2] for path in server.asked} == {"s3"}


@pytest.mark.parametrize("announced", [True, False])
def test_a_cut_archive_is_asked_for_again(server, tmp_path, announced):
    whole = server.archive
    server.answers[ARCHIVE] = [Answer(whole[:200_000], length=len(whole) if announced else None)]
    fetch(server.public, tmp_path, None)
    assert (held(tmp_path), server.asked) == (FILES, [ARCHIVE] * 2)


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (Answer(PAGE), r"a web page \(HTML\) came in place of the data\. .*proxy"),
        (Answer(PAGE, status=403), r"access is refused \(HTTP 403\)\. .*proxy"),
        (Answer(b"\x1f\x8b", length=999), "the connection was cut"),
        (Answer(status=404), "HTTP 404 Not Found"),
    ],
)
def test_each_failure_is_named(server, tmp_path, answer, said):
    server.always = answer
    with pytest.raises(MyobenchError, match=said):
        fetch(server.public, tmp_path, None)
    assert (held(tmp_path), set(server.asked)) == ({}, {ARCHIVE, ONE_FILE})


def test_a_failed_handshake_gets_the_advice_about_certificates(server, tmp_path):
    # The server speaks plain HTTP, so TLS fails as it does behind an inspecting proxy.
    public = replace(server.public, url=server.public.url.replace("http:", "https:"))
    assert "REQUESTS_CA_BUNDLE" in obstacle(public, tmp_path, None)


def test_a_server_that_is_gone(server, tmp_path):
    server.shutdown()
    server.server_close()
    assert "does not answer" in obstacle(server.public, tmp_path, None)
    assert "the server does not answer" in refusal(server, tmp_path)


def test_a_full_disk_is_named_and_loses_nothing(server, tmp_path, monkeypatch):
    write = Path.write_bytes

    def until_full(path, content):
        if path.parent.name == "s2":
            write(path, content[:9])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", until_full)
        with pytest.raises(MyobenchError, match="the disk is full") as caught:
            fetch(server.public, tmp_path, None)
    assert str(tmp_path) in str(caught.value)
    assert held(tmp_path) == {f: content for f, content in FILES.items() if f[:2] == "s1"}
    assert server.asked == [ARCHIVE]


def test_studies_and_the_python_interface_share_one_download(server, tmp_path, monkeypatch):
    fetch(server.public, tmp_path / "first", None, share=True)
    monkeypatch.setenv("MYOBENCH_OFFLINE", "1")
    assert obstacle(server.public, tmp_path / "second", None) is None
    fetch(server.public, tmp_path / "second", None)
    assert held(tmp_path / "second") == held(cached(server.public)) == FILES
    assert server.asked == [ARCHIVE]


def test_a_study_edits_its_own_copy_only(server, tmp_path):
    fetch(server.public, tmp_path, None, share=True)
    (tmp_path / "s1/0.csv").write_bytes(b"edited")
    assert held(cache_folder() / "many") == FILES


def test_the_cache_is_written_only_on_request(server, tmp_path):
    fetch(server.public, tmp_path, None)
    assert not cache_folder().exists()


def test_a_damaged_cache_is_mended(server, tmp_path):
    lay(cache_folder() / "many", FILES | {"s2/3.csv": b"damaged"})
    fetch(server.public, tmp_path, None, share=True)
    assert held(tmp_path) == held(cache_folder() / "many") == FILES


def test_a_cache_that_cannot_be_written_costs_only_a_warning(server, tmp_path, caplog):
    cache_folder().write_bytes(b"a file is in the way")
    fetch(server.public, tmp_path, None, share=True)
    assert held(tmp_path) == FILES
    assert caplog.text.count("MYOBENCH_CACHE") == 1


def test_the_network_serves_only_what_the_mirror_has_damaged(server, tmp_path):
    lay(tmp_path / "mirror/many", FILES | {"s2/3.csv": b"damaged"})
    fetch(server.public, tmp_path / "raw", tmp_path / "mirror")
    assert held(tmp_path / "raw") == FILES
    assert {path.split("/")[-2] for path in server.asked} == {"s2"}


def test_a_wrong_download_is_kept_nowhere(server, tmp_path):
    server.answers = {ARCHIVE: [Answer(status=404)], ONE_FILE: [Answer(b"wrong")]}
    with pytest.raises(MyobenchError, match="s1 has a wrong checksum"):
        fetch(server.public, tmp_path, None, share=True)
    sound = {f: content for f, content in FILES.items() if f[:2] != "s1"}
    assert held(tmp_path) == held(cache_folder() / "many") == sound


def test_offline_asks_nobody(server, tmp_path, monkeypatch):
    monkeypatch.setenv("MYOBENCH_OFFLINE", "1")
    assert "MYOBENCH_OFFLINE forbids" in obstacle(server.public, tmp_path, None)
    assert "MYOBENCH_OFFLINE forbids" in refusal(server, tmp_path)
    assert server.asked == []
