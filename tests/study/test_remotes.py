import subprocess
import sys

import pytest

from myobench.study.remotes import dvc_requirement, use_key

CONFIG = """[core]
    no_scm = true
    analytics = false
['remote "lab"']
    url = ssh://127.0.0.1/data
['remote "bucket"']
    url = gs://bucket/data
['remote "drive"']
    url = gdrive://folder
['remote "disk"']
    url = ../storage
"""


def test_each_remote_gets_its_extra_and_its_key(tmp_path):
    pytest.importorskip("dvc")
    (tmp_path / ".dvc").mkdir()
    (tmp_path / ".dvc/config").write_text(CONFIG)
    (tmp_path / ".dvc/config.local").write_text("['remote \"lab\"']\nkeyfile = /home/ana/key\n")
    assert dvc_requirement(tmp_path) == "dvc[gdrive,gs,ssh]"
    use_key(tmp_path, key := tmp_path / "key")
    command = [sys.executable, "-m", "dvc", "config", "--local", "--list"]
    listed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert set(listed.stdout.splitlines()) == {
        f"remote.lab.keyfile={key}",
        f"remote.bucket.credentialpath={key}",
        "remote.drive.gdrive_use_service_account=true",
        f"remote.drive.gdrive_service_account_json_file_path={key}",
    }
