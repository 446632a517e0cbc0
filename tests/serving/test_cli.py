import csv
import io
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

import tww_neo4j as tww
from tests.servers import JAVA_OPTIONS, TWW, call_tww, eventually, run_tww, value
from tww_neo4j.cli.common import parse_settings
from tww_neo4j.local.plugin import JAR_NAME


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.gr").write_text("p tww 5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n")
    return tmp_path / "ring.gr"


def test_run_on_a_file(ring, tmp_path):
    done = run_tww(
        None, "run", "coloring.stats", "--file", ring, "--format", "json", "--plot", tmp_path / "ring.png"
    )
    assert [json.loads(done.stdout)[0][key] for key in ("value", "optimal")] == [3, True]
    assert (tmp_path / "ring.png").read_bytes().startswith(b"\x89PNG")
    failed = run_tww(None, "run", "colouring.stats", "--file", ring)
    assert (failed.returncode, failed.stderr) == (
        1,
        "tww: Unknown procedure 'colouring.stats'. Did you mean 'coloring.stats'?\n",
    )


def test_no_cell_becomes_a_formula(tmp_path):
    (tmp_path / "t.csv").write_text('from,to\n=1+1,@SUM(A1)\n-2,"a;=1"\n+3,007\n')
    done = call_tww(None, "run", "coloring.stream", "--file", tmp_path / "t.csv", "--format", "csv")
    assert [row[0] for row in csv.reader(io.StringIO(done.stdout))] == [
        "node",
        "'=1+1",
        "'@SUM(A1)",
        "'-2",
        "a;=1",
        "'+3",
        "007",
    ]


def test_settings_from_words():
    words = [
        "k=3",
        "write_property=123",
        "nodeLabels=A",
        'nodeFilter={"a": 1}',
        "sourceKey=1e3",
        "snapshot=true",
    ]
    assert parse_settings(words) == {
        "k": 3,
        "writeProperty": "123",
        "nodeLabels": "A",
        "nodeFilter": {"a": 1},
        "sourceKey": "1e3",
        "snapshot": True,
    }


def test_load_run_jobs_schedules_and_doctor(server, served, ring, tmp_path):
    credentials = tmp_path / "Neo4j-credentials.txt"
    credentials.write_text(
        "# Wait 60 seconds\r\n" + "".join(f"{k}={v}\r\n" for k, v in server.environment.items())
    )
    assert "5 of 5 nodes" in run_tww(None, "load", ring, "--credentials", credentials).stdout
    assert (
        call_tww(server, "run", "bfs.write", "keyProperty=id", "sourceKey=1", "writeProperty=hops").returncode
        == 0
    )
    assert value(served, "MATCH (n:Node) RETURN sum(n.hops)") == 6
    job = call_tww(server, "job", "submit", "diameter.stats").stdout.strip()
    assert call_tww(server, "job", "wait", job).returncode == 0
    assert json.loads(call_tww(server, "job", "result", job, "--format", "json").stdout)[0]["value"] == 2
    call_tww(server, "schedule", "create", "n", "0 2 * * *", "coloring.stats", "timeZone=Europe/Oslo")
    assert "Europe/Oslo" in call_tww(server, "schedule", "list").stdout
    healthy, locked_out = (
        call_tww(server, "doctor"),
        run_tww(server, "doctor", NEO4J_PASSWORD="hunter2-secret"),
    )
    assert (healthy.returncode, healthy.stdout.count("ok ")) == (0, 4)
    assert locked_out.returncode == 1
    assert "password" in locked_out.stdout
    assert "hunter2" not in locked_out.stdout + locked_out.stderr


def test_plugin_install_replaces_an_older_jar(tmp_path):
    assert "not a Neo4j home" in call_tww(None, "plugin", "install", tmp_path).stderr
    (tmp_path / "plugins").mkdir()
    for name in ("tww-neo4j-0.0.1.jar", "apoc.jar"):
        (tmp_path / "plugins" / name).touch()
    assert "Restart Neo4j" in call_tww(None, "plugin", "install", tmp_path).stdout
    assert sorted(path.name for path in (tmp_path / "plugins").iterdir()) == ["apoc.jar", JAR_NAME]


def test_missing_maven_says_what_to_install(tmp_path):
    done = run_tww(
        None, "plugin", "build", "--output", tmp_path, PATH=str(tmp_path), TWW_CACHE=str(tmp_path / "cache")
    )
    assert "needs Maven" in done.stderr


def test_help_imports_nothing_heavy():
    script = "import sys, tww_neo4j.cli; print({'numba', 'numpy', 'pandas', 'neo4j', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_ctrl_c_stops_a_search():
    script = """if True:
        import signal, networkx as nx, tww_neo4j as tww
        from tww_neo4j.runtime.clock import on_progress
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
        on_progress.set(lambda share: share > 1e-4 and print(flush=True))
        tww.contraction_sequence(nx.gnp_random_graph(120, 0.3, seed=1), method="exact", time_limit=5000)"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=300)[1]


def test_the_demo_tells_its_story_and_its_server_stops_with_it(tmp_path, monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", " ".join(JAVA_OPTIONS))
    with (tmp_path / "out").open("w") as out:
        demo = subprocess.Popen(
            [*TWW, "demo", "--keep"], stdout=out, stderr=out, env=os.environ | {"TMPDIR": str(tmp_path)}
        )
    try:
        eventually(lambda: "set +a" in (tmp_path / "out").read_text() or demo.poll() is not None, 600)
        printed = " ".join((tmp_path / "out").read_text().split())
        assert "strangersWhoMeet tableMatesWhoMeet 0 0" in printed
        assert "relationshipCount value optimal relationshipsWritten" in printed
        family = psutil.Process(demo.pid).children(recursive=True)
        assert any(process.name() == "java" for process in family)
    finally:
        demo.kill()
        demo.wait()

    eventually(lambda: all(map(is_gone, family)))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_serve_answers_calls_and_stops_on_sigterm(tmp_path, monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", " ".join(JAVA_OPTIONS))
    log = tmp_path / "out"
    with log.open("w") as out:
        serving = subprocess.Popen(
            [*TWW, "serve", "--home", tmp_path / "home", "--no-warm-up"], stdout=out, stderr=out
        )
    try:
        eventually(lambda: "set +a" in log.read_text() or serving.poll() is not None, 600)
        assert serving.poll() is None, log.read_text()
        family = psutil.Process(serving.pid).children(recursive=True)
        with tww.connect(credentials=tmp_path / "home" / "credentials.env") as db:
            db.load([(1, 2), (2, 3)])
            assert value(db, "CALL tww.diameter.stats() YIELD value") == 2
        serving.terminate()
        assert serving.wait(120) == 0
    finally:
        serving.kill()
    eventually(lambda: all(map(is_gone, family)))


def test_a_two_sided_table_serves_as_sets_and_warnings_are_shown(tmp_path):
    (tmp_path / "t.csv").write_text("route,camera\n1,1\n1,2\n2,2\n")

    def run(*words):
        done = call_tww(None, "run", *words, "--file", tmp_path / "t.csv", "--format", "json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    sides = ("--source-label", "Route", "--target-label", "Camera")
    assert run("hittingSet.stream", *sides) == [{"node": ["Camera", 2]}]
    assert run("hittingSet.stream", "setLabel=Camera", *sides) == [{"node": ["Route", 1]}]
    with pytest.warns(tww.TwwWarning, match="share ids"):
        assert "share ids" in run("coloring.stats")[0]["warnings"][0]
