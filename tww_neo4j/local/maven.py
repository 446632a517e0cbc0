"""Finding Java and Maven, and running Maven into the user's cache folder."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from tww_neo4j.errors import SetupError

_INSTALL = "Debian or Ubuntu: apt install {0}. macOS: brew install {1}."


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("TWW_CACHE") or user_cache_path("tww-neo4j"))


def find_java(least: int) -> Path:
    """The `java` of JAVA_HOME, the PATH or the system's usual folder, whichever is first to be new enough."""
    homes = [os.environ.get("JAVA_HOME"), *sorted(Path("/usr/lib/jvm").glob("*"))]
    candidates = [shutil.which("java", path=Path(home) / "bin") for home in homes if home]
    candidates.insert(bool(homes[0]), shutil.which("java"))
    for java in filter(None, candidates):
        banner = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
        version = re.search(r'version "(\d+)', banner)
        if version and int(version[1]) >= least:
            return Path(java)
    advice = _INSTALL.format(f"openjdk-{least}-jdk", f"openjdk@{least}")
    raise SetupError(f"This needs a JDK, version {least} or later. Install one, or set JAVA_HOME. {advice}")


def run_maven(folder: Path, *arguments: str) -> None:
    maven = shutil.which("mvn")
    if maven is None:
        raise SetupError(
            f"This needs Maven, and `mvn` is not on the PATH. {_INSTALL.format('maven', 'maven')}"
        )
    home = find_java(17).resolve().parent.parent
    environment = os.environ | (
        {"JAVA_HOME": str(home)} if (home / "lib").is_dir() and home != Path("/usr") else {}
    )
    run = subprocess.run(
        [maven, "-B", "-q", *arguments], cwd=folder, capture_output=True, text=True, env=environment
    )
    if run.returncode:
        output = run.stdout + run.stderr
        if "No compiler is provided" in output:
            raise SetupError(
                f"This Java is only a runtime; install a JDK. {_INSTALL.format('openjdk-17-jdk', 'openjdk@17')}"
            )
        raise SetupError("Maven failed:\n" + "\n".join(output.splitlines()[:25]))


def cached(name: str, notice: str, make: Callable[[Path], Path]) -> Path:
    """A folder of the cache. `make` gets a scratch folder and returns the content, which is moved in whole."""
    target = cache_folder() / name
    if not target.is_dir():
        print(f"tww: {notice}", file=sys.stderr)
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            content = make(Path(scratch))
            try:
                content.rename(target)
            except OSError:
                if not target.is_dir():  # Otherwise another process was quicker.
                    raise
    return target
