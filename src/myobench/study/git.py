"""Asking git, which need not be installed."""

import shutil
import subprocess
from pathlib import Path


def git(folder: Path, *words: str) -> str | None:
    """What it prints; None if it fails."""
    if not shutil.which("git"):
        return None
    done = subprocess.run(["git", *words], cwd=folder, capture_output=True, encoding="utf-8")
    return done.stdout.strip() if done.returncode == 0 else None
