"""Real servers and workers for the tests."""

import contextlib
import io
import os
import signal
import subprocess
import sys
import time
import warnings
from unittest.mock import patch

import psutil
import pytest

from tww_neo4j.cli import main
from tww_neo4j.database.address import Address
from tww_neo4j.local.plugin import JAR_NAME, plugin_jar
from tww_neo4j.local.server import SHORT_LIVED, LocalServer, chosen_version, free_port, quiet_settings

BOLT_THREADS = 48
SETTINGS = {
    # Every test runs under this limit, so any query whose memory grows with the graph fails.
    "db.memory.transaction.max": "16m",
    # Tests keep emptying the database, which would have every query planned again and again.
    "dbms.cypher.min_replan_interval": "1h",
    "db.transaction.monitor.check.interval": "200ms",
    "server.bolt.thread_pool_max_size": str(BOLT_THREADS),
}
# Verifying classes is a tenth of the work of a server that lives for minutes.
JAVA_OPTIONS = (*SHORT_LIVED, "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")
ENDLESS = {"method": "exact", "timeLimit": 3000}  # for a sequence of the `hard` graph
TWW = [sys.executable, "-m", "tww_neo4j"]


def new_server(plugin=True):
    if os.environ.get("TWW_TEST_DOCKER"):
        return DockerServer(plugin)
    return LocalServer(plugin=plugin, settings=SETTINGS, java_options=JAVA_OPTIONS)


class DockerServer:
    environment = LocalServer.environment

    def __init__(self, plugin):
        from testcontainers.community.neo4j import Neo4jContainer
        from testcontainers.core.config import testcontainers_config

        # Its clean-up container would listen on every interface.
        testcontainers_config.ryuk_disabled = True
        self.version, port, password = chosen_version(), free_port(), os.urandom(12).hex()
        self.address = Address(f"bolt://127.0.0.1:{port}", None, ("neo4j", password))
        self.container = Neo4jContainer(f"neo4j:{self.version}", username="neo4j", password=password)
        # `with_bind_ports` takes no address, and would publish the port on every interface.
        self.container.ports = {"7687/tcp": ("127.0.0.1", port)}
        for name, value in (quiet_settings(self.version) | SETTINGS).items():
            self.container.with_env("NEO4J_" + name.replace("_", "__").replace(".", "_"), value)
        if plugin:
            # A copy, since the image's entry script changes the owner of everything in Neo4j's home.
            self.container.with_copy_into_container(plugin_jar(), f"/var/lib/neo4j/plugins/{JAR_NAME}")

    def stop(self):
        self.container.get_wrapped_container().stop()

    def start(self):
        self.container.get_wrapped_container().start()
        eventually(lambda: run_tww(self, "job", "list").returncode == 0)

    def __enter__(self):
        self.container.start()
        return self

    def __exit__(self, *error):
        self.container.stop()


def cypher(db, query, /, **parameters):
    """Rows as lists, through the plain driver."""
    with db.driver.session(database="neo4j", notifications_min_severity="OFF") as session:
        return [list(record) for record in session.run(query, parameters)]


def value(db, query, /, **parameters):
    [[found]] = cypher(db, query, **parameters)
    return found


def wipe(db):
    cypher(db, "MATCH (j:TwwJob|TwwSchedule) DETACH DELETE j")
    cypher(db, "MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 1000 ROWS")
    cypher(db, "MATCH (n:!TwwWorker&!TwwLock) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 2000 ROWS")
    for [name] in cypher(db, "SHOW CONSTRAINTS YIELD name WHERE NOT name STARTS WITH 'tww_' RETURN name"):
        cypher(db, f"DROP CONSTRAINT `{name}`")


def contents(db):
    """All that the database holds, but for workers' signs of life."""
    nodes = "MATCH (n:!TwwWorker&!TwwLock) RETURN elementId(n) AS id, labels(n), properties(n) ORDER BY id"
    links = """MATCH (a)-[r]->(b)
        RETURN elementId(r) AS id, elementId(a), type(r), elementId(b), properties(r) ORDER BY id"""
    return cypher(db, nodes), cypher(db, links)


def eventually(condition, seconds=240):
    """The limit only ends a hang; it is generous because kernels may be compiling."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return found


def _environment(server, variables):
    # With no server, a port that was just free keeps the command away from anyone's real database.
    nowhere = {"NEO4J_URI": f"bolt://127.0.0.1:{free_port()}"}
    return os.environ | (server.environment if server else nowhere) | variables


def run_tww(server, *arguments, **variables):
    environment = _environment(server, variables)
    return subprocess.run(
        [*TWW, *map(str, arguments)], env=environment, capture_output=True, text=True, timeout=600
    )


def call_tww(server, *arguments, **variables):
    """As `run_tww`, but in this process, which spares seconds of imports. Warnings and logs go to pytest."""
    output, errors = io.StringIO(), io.StringIO()
    with (
        patch.dict(os.environ, _environment(server, variables)),
        patch("sys.argv", ["tww", *map(str, arguments)]),
        patch("warnings.formatwarning", warnings.formatwarning),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    code = ending.value.code or 0
    if isinstance(code, str):
        print(code, file=errors)
        code = 1
    return subprocess.CompletedProcess(arguments, code, output.getvalue(), errors.getvalue())


class Worker:
    def __init__(self, server, log, flags):
        self.log = log
        with log.open("w") as errors:
            command = [*TWW, "worker", "--no-warm-up", *flags]
            self.process = subprocess.Popen(
                command,
                # With one thread, an endless job leaves the other core to the tests.
                env=os.environ | server.environment | {"PYTHONFAULTHANDLER": "1", "TWW_THREADS": "1"},
                stderr=errors,
                start_new_session=True,
            )

    def said(self, text):
        return text in self.log.read_text()

    def signal_all(self, number):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)


class Workers:
    def __init__(self, server, folder):
        self.server, self.folder, self.all = server, folder, []

    def start(self, *flags, wait=True):
        worker = Worker(self.server, self.folder / f"worker{len(self.all)}.log", flags)
        self.all.append(worker)
        if wait:
            eventually(lambda: worker.said("is ready") or worker.process.poll() is not None)
            assert worker.process.poll() is None, worker.log.read_text()
        return worker

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for worker in self.all:
            worker.signal_all(signal.SIGCONT)
            worker.process.terminate()
        for worker in self.all:
            try:
                worker.process.wait(60)
            except subprocess.TimeoutExpired:
                worker.process.send_signal(signal.SIGABRT)  # which puts its stacks in the log
                worker.process.wait(60)
                raise
            finally:
                worker.signal_all(signal.SIGKILL)
                print(worker.log.read_text()[-3000:])


@contextlib.contextmanager
def open_transaction(db, query):
    """A user's transaction that has run this query, and holds its locks. It is rolled back unless committed."""
    with db.driver.session(database="neo4j") as session:
        tx = session.begin_transaction()
        tx.run(query).consume()
        yield tx
        tx.close()


def held(db, expression, label="Node"):
    """The expression's values on the nodes `n` that have one, by `id`."""
    return dict(cypher(db, f"MATCH (n:{label}) WHERE {expression} IS NOT NULL RETURN n.id, {expression}"))


def replace_node(db, node, labels, properties):
    """Reuse of an id cannot be forced. A node stripped of all that it had is the same, seen from outside."""
    old = value(db, "MATCH (n {id: $id}) RETURN labels(n)", id=node)
    query = f"""
        MATCH (n {{id: $id}}) OPTIONAL MATCH (n)-[r]-() DELETE r WITH DISTINCT n
        REMOVE n:{":".join(old)} SET n:{labels}, n = $properties"""
    cypher(db, query, id=node, properties=properties)


def solving(db, job):
    return eventually(lambda: (status := db.jobs.status(job))["phase"] == "solving" and status)


def runners_of(worker):
    children = psutil.Process(worker.process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def runner_of(worker):
    return runners_of(worker)[0]
