"""What can be checked of a release with no registry and no Docker engine."""

import io
import re
import tarfile
import tomllib
from pathlib import Path
from unittest.mock import MagicMock

from docker.utils import convert_port_bindings
from testcontainers.core.container import DockerContainer

import tww_neo4j as tww
from tests.servers import DockerServer
from tww_neo4j.local.plugin import JAR_NAME, plugin_jar

ROOT = Path(__file__).parent.parent


def test_all_parts_state_one_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    plugin = re.search("<version>(.*?)</version>", (ROOT / "cypher/plugin/pom.xml").read_text())[1]
    assert project["version"] == plugin == tww.__version__


def test_what_testcontainers_asks_of_the_engine(monkeypatch):
    engine = MagicMock()
    monkeypatch.setattr("testcontainers.core.container.DockerClient", lambda: engine)
    server = DockerServer(plugin=True)
    # All of the start but the wait for Neo4j.
    DockerContainer.start(server.container)

    [created] = engine.create.call_args_list
    assert created.args == (f"neo4j:{server.version}",)
    port = server.address.uri.rpartition(":")[2]
    assert convert_port_bindings(created.kwargs["ports"]) == {
        "7687/tcp": [{"HostIp": "127.0.0.1", "HostPort": port}]
    }
    assert created.kwargs["volumes"] == {}
    environment = created.kwargs["environment"]
    assert environment["NEO4J_AUTH"] == "/".join(server.address.auth)
    assert environment["NEO4J_dbms_usage__report_enabled"] == "false"
    with tarfile.open(
        fileobj=io.BytesIO(engine.create.return_value.put_archive.call_args.kwargs["data"])
    ) as archive:
        [jar] = archive.getmembers()
        assert jar.name.lstrip("/") == f"var/lib/neo4j/plugins/{JAR_NAME}"
        assert archive.extractfile(jar).read() == plugin_jar().read_bytes()
