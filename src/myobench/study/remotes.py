"""Prepares a study's DVC remotes in CI: what to install for them, and where their key is."""

import argparse
import re
import subprocess
import sys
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
# These remotes take their key from a file, so the settings alone cannot authenticate.
KEY_SETTINGS = {
    "gdrive": {
        "gdrive_use_service_account": "true",
        "gdrive_service_account_json_file_path": "{key}",
    },
    "gs": {"credentialpath": "{key}"},
    "ssh": {"keyfile": "{key}"},
}
_SECTION_OR_URL = re.compile(
    r"""^\s*(?:\[\W*remote "(?P<name>[^"]+)"|url\s*=\s*["']?(?:(?P<scheme>\w+)://)?)""",
    re.MULTILINE,
)


def remote_schemes(study: Path) -> dict[str, str]:
    """By remote, the scheme of its address, which is empty for a folder."""
    files = [study / ".dvc" / name for name in ("config", "config.local")]
    text = "\n".join(file.read_text("utf-8") for file in files if file.is_file())
    schemes, name = {}, ""
    for found in _SECTION_OR_URL.finditer(text):
        if found["name"]:
            name = found["name"]
        else:
            schemes[name] = found["scheme"] or ""
    return schemes


def dvc_requirement(study: Path) -> str:
    """What pip should install, such as `dvc[s3]`."""
    extras = sorted({EXTRAS[each] for each in remote_schemes(study).values() if each in EXTRAS})
    return f"dvc[{','.join(extras)}]" if extras else "dvc"


def use_key(study: Path, key: Path) -> None:
    """Point each remote that needs a key file at this one, in `.dvc/config.local`."""
    for name, scheme in remote_schemes(study).items():
        for setting, value in KEY_SETTINGS.get(scheme, {}).items():
            change = ["remote", "modify", "--local", name, setting, value.format(key=key.resolve())]
            subprocess.run([sys.executable, "-m", "dvc", *change], cwd=study, check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--key", type=Path, help="use this key file, and print no requirement")
    if key_file := parser.parse_args().key:
        use_key(Path(), key_file)
    else:
        print(dvc_requirement(Path()))
