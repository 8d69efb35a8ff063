"""Run a command in the project's pinned environment, making that environment first if needed.

python3 bootstrap.py snakemake -j8
python3 bootstrap.py nox
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LOCK = ROOT / "requirements" / "lock.txt"
STAMP = ENVIRONMENT / "installed.sha256"


def install() -> None:
    # The root is part of the stamp, because a moved environment points at the old checkout.
    wanted = hashlib.sha256(
        LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    ).hexdigest()
    if STAMP.is_file() and STAMP.read_text().split()[:1] == [wanted]:
        return
    print(f"Setting up {ENVIRONMENT.name}; this takes a few minutes, once.", file=sys.stderr)
    moved = STAMP.is_file() and not STAMP.read_text().endswith(f" {ROOT}")
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt", clear=moved)
    python = str(PROGRAMS / "python")
    pip = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--no-deps"]
    subprocess.run([*pip, "--requirement", str(LOCK)], check=True)
    subprocess.run([*pip, "--no-build-isolation", "--editable", str(ROOT)], check=True)
    # Without bytecode, imports take three times as long. Unlike pip, this uses every core and
    # skips the packages' own tests. Some ship templates that do not compile, so it may fail.
    compile_all = [python, "-W", "ignore", "-m", "compileall", "-qq", "-j", "0"]
    skipped = r"site-packages.*[/\\]tests[/\\]"
    subprocess.run([*compile_all, "-x", skipped, str(ENVIRONMENT), str(ROOT / "src")])
    STAMP.write_text(f"{wanted} {ROOT}")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit("myobench needs Python 3.11 or later.")
    try:
        install()
    except subprocess.CalledProcessError:
        sys.exit("The environment could not be installed; see above. Run again to resume.")
    if len(sys.argv) == 1:
        return 0
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    os.environ["VIRTUAL_ENV"] = str(ENVIRONMENT)
    try:
        if os.name == "nt":  # where exec would return at once, and lose the exit status
            return subprocess.call([shutil.which(sys.argv[1]) or sys.argv[1], *sys.argv[2:]])
        os.execvp(sys.argv[1], sys.argv[1:])
    except FileNotFoundError:
        sys.exit(f"There is no command '{sys.argv[1]}'. Try `snakemake -j8` or `nox`.")


if __name__ == "__main__":
    sys.exit(main())
