"""Prints what to install for the study's DVC remotes, such as `dvc[s3]`."""

import re
from pathlib import Path

# By the scheme of a remote's address. A folder and HTTP need no extra.
EXTRAS = {
    "azure": "azure",
    "gdrive": "gdrive",
    "gs": "gs",
    "hdfs": "hdfs",
    "oss": "oss",
    "s3": "s3",
    "ssh": "ssh",
    "webdav": "webdav",
    "webdavs": "webdav",
    "webhdfs": "webhdfs",
}


def dvc_requirement(study: Path) -> str:
    files = [study / ".dvc" / name for name in ("config", "config.local")]
    text = "\n".join(file.read_text("utf-8") for file in files if file.is_file())
    schemes = re.findall(r"""^\s*url\s*=\s*["']?(\w+)://""", text, re.MULTILINE)
    extras = sorted({EXTRAS[scheme] for scheme in schemes if scheme in EXTRAS})
    return f"dvc[{','.join(extras)}]" if extras else "dvc"


if __name__ == "__main__":
    print(dvc_requirement(Path()))
