"""List the locked packages that would need a compiler, for each supported Python and system."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement

PYTHONS = ("3.11", "3.12", "3.13")
LINUX = [f"manylinux_2_{minor}" for minor in range(5, 35)] + ["manylinux2014", "manylinux1"]
SYSTEMS = {  # the values of sys_platform and platform_system, and pip's platforms
    "linux-x86_64": ("linux", "Linux", [f"{tag}_x86_64" for tag in LINUX]),
    "macos-arm64": ("darwin", "Darwin", ["macosx_14_0_arm64"]),
    "windows-x86_64": ("win32", "Windows", ["win_amd64"]),
}
FURTHER = {
    "linux-aarch64": ("linux", "Linux", [f"{tag}_aarch64" for tag in LINUX]),
    "macos-x86_64": ("darwin", "Darwin", ["macosx_14_0_x86_64"]),
}
# These come as source, but hold Python alone.
PURE = {"antlr4-python3-runtime", "connection-pool", "docopt", "nptdms"}


def without_wheel(python: str, system: str) -> list[str]:
    name, title, platforms = (SYSTEMS | FURTHER)[system]
    environment = {"python_version": python, "python_full_version": f"{python}.0"}
    environment |= {"sys_platform": name, "platform_system": title}
    environment["platform_machine"] = system.partition("-")[2]
    environment["os_name"] = "nt" if name == "win32" else "posix"
    lines = Path(__file__).with_name("lock.txt").read_text(encoding="utf-8").splitlines()
    wanted = [
        f"{each.name}{each.specifier}"
        for each in map(Requirement, lines)
        if each.name not in PURE and (not each.marker or each.marker.evaluate(environment))
    ]
    missing = []
    with tempfile.TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "install", "--dry-run", "--quiet", "--no-deps"]
        pip += ["--only-binary=:all:", "--target", folder, "--python-version", python]
        pip += ["--ignore-requires-python"]  # pip would hold it against the Python that runs it
        pip += [f"--platform={platform}" for platform in platforms]
        # pip stops at the first that it lacks, so go on from the one after it.
        while (
            wanted
            and (done := subprocess.run([*pip, *wanted], capture_output=True, text=True)).returncode
        ):
            lacking = [each for each in wanted if f"found for {each}" in done.stderr]
            if not lacking:
                sys.exit(done.stderr.splitlines()[-1])
            missing += lacking
            wanted = wanted[wanted.index(lacking[0]) + 1 :]
    return missing


def main() -> int:
    """Arguments such as 3.14 or macos-x86_64 take the place of the supported ones."""
    pythons = [word for word in sys.argv[1:] if word[0].isdigit()] or PYTHONS
    systems = [word for word in sys.argv[1:] if not word[0].isdigit()] or SYSTEMS
    pairs = list(product(pythons, systems))
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(without_wheel, *zip(*pairs, strict=True)))
    for (python, system), missing in zip(pairs, found, strict=True):
        print(f"Python {python}, {system}: {', '.join(missing) or 'no compiler is needed'}")
    return int(any(found))


if __name__ == "__main__":
    sys.exit(main())
