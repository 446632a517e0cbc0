"""Building the plugin from the sources that the package carries."""

import hashlib
import shutil
from pathlib import Path

from tww_neo4j.errors import InputError
from tww_neo4j.local.maven import cached, run_maven
from tww_neo4j.version import __version__

JAR_NAME = f"tww-neo4j-{__version__}.jar"
_PACKAGE = Path(__file__).parent.parent
_QUERIES = _PACKAGE / "database" / "shared.cypher"


def _sources() -> Path:
    packaged = _PACKAGE / "local" / "plugin_sources"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "cypher" / "plugin"


def plugin_jar() -> Path:
    """Built once for each state of the sources."""
    sources = _sources()
    files = [
        sources / "pom.xml",
        _QUERIES,
        *sorted(path for path in (sources / "src").rglob("*") if path.is_file()),
    ]
    digest = hashlib.sha256(b"\0".join(map(Path.read_bytes, files))).hexdigest()[:12]

    def build(scratch: Path) -> Path:
        shutil.copyfile(sources / "pom.xml", scratch / "pom.xml")
        run_maven(
            scratch,
            "package",
            f"-Dtww.sources={sources / 'src/main/java'}",
            f"-Dtww.queries={_QUERIES.parent}",
        )
        (scratch / "jar").mkdir()
        shutil.copyfile(scratch / "target" / JAR_NAME, scratch / "jar" / JAR_NAME)
        return scratch / "jar"

    return cached(f"plugin-{digest}", "building the plugin with Maven", build) / JAR_NAME


def copy_plugin(folder: Path) -> Path:
    jar = plugin_jar()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copyfile(jar, folder / JAR_NAME))
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error


def install_plugin(home: Path) -> Path:
    """Neo4j does not start with two versions of a procedure, so an older jar is removed."""
    plugins = home / "plugins"
    if not plugins.is_dir():
        raise InputError(f"{home} has no folder `plugins`, so it is not a Neo4j home.")
    jar = copy_plugin(plugins)
    for other in plugins.glob("tww-neo4j-*.jar"):
        if other != jar:
            other.unlink()
    return jar
