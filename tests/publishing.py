"""A made-up public set, and a server on this machine that stands for GitHub."""

import hashlib
import io
import random
import tarfile
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from myobench.datasets import fetch
from myobench.datasets.public import FileGroup, PublicSet

SUBJECTS = ("s1", "s2", "s3")
# Random bytes do not shrink, so a cut archive holds a known share of the files.
FILES = {
    f"{subject}/{number}.csv": random.Random(f"{subject}{number}").randbytes(30_000)
    for subject in SUBJECTS
    for number in range(12)
}
ARCHIVE = "/owner/repo/tar.gz/commit"
PAGE = b"\n<!DOCTYPE html>\n<html><body>Please sign in</body></html>"


class Many(PublicSet):
    def parts(self):
        groups = [tuple(f for f in FILES if f.startswith(subject)) for subject in SUBJECTS]
        return [
            FileGroup(g, hashlib.sha256(b"".join(map(FILES.get, g))).hexdigest()) for g in groups
        ]


def many(host=fetch.FILE_HOST):
    """Tests are offline unless they run `serving`."""
    return Many("many", "", f"{host}/owner/repo/commit/the%20set", 1, ())


def packed(files, prefix="", compression="gz"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=f"w:{compression}") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(prefix + name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def held(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def lay(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    length: int | None = None  # as announced
    retry_after: str | None = None


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.send_response(200)
        self.end_headers()

    def do_GET(self):
        server, path = self.server, unquote(self.path)
        server.asked.append(path)
        if server.answers.get(path):
            answer = server.answers[path].pop(0)
        elif path == ARCHIVE:
            answer = server.always or Answer(server.archive)
        else:
            answer = server.always or Answer(FILES[path.partition("/commit/the set/")[2]])
        self.send_response(answer.status)
        for name, value in (("Content-Length", answer.length), ("Retry-After", answer.retry_after)):
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        with suppress(ConnectionError):  # the client leaves once it has all that it wants
            self.wfile.write(answer.body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(monkeypatch):
    """Each path gets its `answers` first; then `always`, or else the right one."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        host = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(fetch, "FILE_HOST", host)
        monkeypatch.setattr(fetch, "ARCHIVE_HOST", host)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("MYOBENCH_OFFLINE")
        server.public, server.asked, server.answers, server.always = many(host), [], {}, None
        inside = {f"the set/{name}": content for name, content in FILES.items()}
        server.archive = packed({"README.md": b"not wanted", **inside}, "repo-commit/")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
