"""Downloading: waiting for a busy server, trying again, showing progress, naming what failed."""

import io
import logging
import re
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from itertools import count
from threading import Thread
from time import sleep, time
from typing import Any, TypeVar
from urllib.parse import quote

import requests
from tqdm import tqdm

from myobench.datasets.archives import Contents, DamagedArchiveError, members

log = logging.getLogger(__name__)

PROBE_SECONDS = 4
SILENCE_SECONDS = 60
LONGEST_WAIT_SECONDS = 300
TRIES_WHEN_BUSY, TRIES_WHEN_BROKEN = 6, 3
BUSY_STATUSES = (429, 500, 502, 503, 504)
CHUNK_BYTES = 2**16
WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|html|head|body|meta|script)", re.I)
PROXY_ADVICE = "If this network has a proxy or a sign-in page, sign in or set HTTPS_PROXY"
PROXY_REFUSES = "the proxy refuses or does not answer. Check HTTPS_PROXY"
INSECURE = (
    "no secure connection could be made. If a proxy inspects this network's traffic, point "
    "REQUESTS_CA_BUNDLE at its certificate"
)

Item = TypeVar("Item")


class DownloadError(OSError):
    """Asking again would not help."""


class BrokenConnectionError(DownloadError):
    """Asking again may help."""


class BusyError(DownloadError):
    """The server wants to be left alone for a while."""

    def __init__(self, status: int, seconds: float | None) -> None:
        wish = f" and asks for a pause of {seconds:.0f} s" if seconds else ""
        super().__init__(f"the server is busy (HTTP {status}){wish}")
        self.seconds = seconds


def files_at(url: str, files: Collection[str], title: str) -> Contents:
    """Each file below `url` with its content, by a request of its own."""
    with requests.Session() as session, _progress(title) as bar:
        for number, file in enumerate(files, start=1):
            bar.set_postfix_str(f"file {number} of {len(files)}", refresh=False)
            address = f"{url}/{quote(file)}"
            for content in _patiently(session, address, bar, lambda body: iter([body.read()])):
                yield file, content


def files_in_archive(url: str, files: Collection[str], folder: str, title: str) -> Contents:
    """Each file as soon as it has arrived. After a cut, the archive is read from its start."""
    arrived = set()
    with requests.Session() as session, _progress(title) as bar:
        for file, content in _patiently(session, url, bar, lambda b: members(b, files, folder)):
            arrived.add(file)
            bar.set_postfix_str(f"file {len(arrived)} of {len(files)}", refresh=False)
            yield file, content


def _progress(title: str) -> tqdm:
    seconds = 0.2 if sys.stderr.isatty() else 10  # a log file should not fill up with it
    return tqdm(desc=f"Downloading {title}", unit="B", unit_scale=True, mininterval=seconds)


def _patiently(
    session: requests.Session,
    url: str,
    bar: tqdm,
    read: Callable[[io.BufferedReader], Iterator[Item]],
) -> Iterator[Item]:
    for tries in count(1):
        pause: float = 2 ** (tries - 1)
        try:
            with _opened(session, url, bar) as body:
                yield from read(body)
            return
        except BusyError as error:
            pause = max(pause, error.seconds or 0)
            if tries >= TRIES_WHEN_BUSY or pause > LONGEST_WAIT_SECONDS:
                raise
            reason = str(error)
        except (BrokenConnectionError, DamagedArchiveError) as error:
            if tries >= TRIES_WHEN_BROKEN:
                raise
            reason = str(error)
        bar.clear()
        log.warning("%s; trying again in %.0f s", reason, pause)
        sleep(pause)


@contextmanager
def _opened(session: requests.Session, url: str, bar: tqdm) -> Iterator[io.BufferedReader]:
    try:
        response = session.get(url, timeout=SILENCE_SECONDS, stream=True)
    except requests.exceptions.ProxyError:
        raise DownloadError(PROXY_REFUSES) from None
    except requests.exceptions.SSLError:
        raise BrokenConnectionError(INSECURE) from None
    except (requests.ConnectionError, requests.Timeout):
        raise BrokenConnectionError("the server does not answer") from None
    with response:
        status, seconds = response.status_code, _retry_after(response)
        if status in BUSY_STATUSES or (not response.ok and seconds is not None):
            raise BusyError(status, seconds)
        if status in (401, 403, 407, 511):
            raise DownloadError(f"access is refused (HTTP {status}). {PROXY_ADVICE}")
        if not response.ok:
            raise DownloadError(f"the server answers HTTP {status} {response.reason}")
        body: Any = io.BufferedReader(_Body(response, bar), CHUNK_BYTES)
        if WEB_PAGE.match(body.peek(CHUNK_BYTES)):
            raise DownloadError(f"a web page (HTML) came in place of the data. {PROXY_ADVICE}")
        yield body


def _retry_after(response: requests.Response) -> float | None:
    """The header holds seconds or a date."""
    wish = response.headers.get("Retry-After", "").strip()
    if wish.isdecimal():
        return float(wish)
    date = parsedate_tz(wish)
    return max(0.0, mktime_tz(date) - time()) if date else None


class _Body(io.RawIOBase):
    """A response as a file, which counts what is read from it."""

    def __init__(self, response: requests.Response, bar: tqdm) -> None:
        self._chunks, self._bar, self._left = response.iter_content(CHUNK_BYTES), bar, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            chunk = self._left or next(self._chunks, b"")
        except requests.RequestException:
            raise BrokenConnectionError("the connection was cut during the download") from None
        size = min(len(buffer), len(chunk))
        buffer[:size], self._left = chunk[:size], chunk[size:]
        self._bar.update(size)
        return size


@cache
def why_unreachable(host: str) -> str | None:
    """The cause and its remedy; None if the host answers. A download waits for a busy one."""
    outcomes: list[str | None] = []

    def ask() -> None:
        try:
            status = requests.head(host, timeout=PROBE_SECONDS).status_code
        except requests.exceptions.ProxyError:
            outcomes.append(PROXY_REFUSES)
        except requests.exceptions.SSLError:
            outcomes.append(INSECURE)
        except (requests.ConnectionError, requests.Timeout):
            pass
        except OSError as error:  # such as a REQUESTS_CA_BUNDLE that names no file
            outcomes.append(f"no request could be made ({error})")
        else:
            answers = status < 500 or status == 503
            outcomes.append(None if answers else f"the server does not answer (HTTP {status})")

    # A thread, because a name look-up can hang far beyond any socket's time-out.
    asking = Thread(target=ask, daemon=True)
    asking.start()
    asking.join(PROBE_SECONDS)
    return outcomes[0] if outcomes else "the network does not answer"
