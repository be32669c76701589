"""Check that the lock has a wheel of every package for each platform that docs/running.md names.

It asks the index, and installs nothing. Arguments choose the Pythons: `platforms.py 3.12 3.13`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from packaging.requirements import Requirement

LOCK = Path(__file__).parents[1] / "requirements.lock"
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
GLIBC = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 29))]

# For each: sys.platform, platform.machine(), and the tags of the wheels that it takes.
PLATFORMS = {
    "Linux on x86-64": ("linux", "x86_64", [f"{glibc}_x86_64" for glibc in GLIBC]),
    "Linux on ARM": ("linux", "aarch64", [f"{glibc}_aarch64" for glibc in GLIBC]),
    "macOS on Apple silicon": ("darwin", "arm64", ["macosx_14_0_arm64"]),
    "macOS on Intel": ("darwin", "x86_64", ["macosx_14_0_x86_64"]),
    "Windows on x86-64": ("win32", "AMD64", ["win_amd64"]),
    "Windows on ARM": ("win32", "ARM64", ["win_arm64"]),
}
NOT_SERVED = [("Windows on ARM", "3.11")]  # PyYAML has no wheel


def markers(platform: str, python: str) -> dict[str, str]:
    system, machine, _ = PLATFORMS[platform]
    return {
        "os_name": "nt" if system == "win32" else "posix",
        "platform_machine": machine,
        "python_full_version": python,
        "sys_platform": system,
    }


def fault(platform: str, python: str, folder: str) -> str:
    """pip's error, if it has one. pip would read the markers as this machine, so we apply them."""
    machine = markers(platform, f"{python}.9")
    pins = map(Requirement, LOCK.read_text(encoding="utf-8").splitlines())
    wanted = [f"{p.name}{p.specifier}" for p in pins if not p.marker or p.marker.evaluate(machine)]
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--dest", folder]
    command += ["--only-binary=:all:", f"--python-version={python}.9"]
    command += [f"--platform={tag}" for tag in PLATFORMS[platform][2]]
    done = subprocess.run([*command, *wanted], capture_output=True, text=True)
    return done.stderr.strip().splitlines()[-1] if done.returncode else ""


def main() -> None:
    faults = []
    for platform in PLATFORMS:
        with tempfile.TemporaryDirectory() as folder:
            for python in sys.argv[1:] or PYTHONS:
                if (platform, python) not in NOT_SERVED:
                    faults.append(fault(platform, python, folder))
                    print(f"{platform}, Python {python}: {faults[-1] or 'all wheels'}", flush=True)
    sys.exit(any(faults))


if __name__ == "__main__":
    main()
