"""What was released keeps working: public names, and what users have stored.

Lines are only ever added to promises/public.txt, and files in promises/ are never rewritten.
"""

import inspect
from pathlib import Path

import networkx as nx
import pytest
import typer
from pydantic.alias_generators import to_camel as camel

import tww_neo4j as tww
from tests.servers import cypher, eventually, held, value
from tww_neo4j.cli import app
from tww_neo4j.procedures.catalogue import PROCEDURES

PROMISES = Path(__file__).parent / "promises"


def callable_surface(name, function):
    yield f"python {name}"
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind == parameter.KEYWORD_ONLY else f" at {at}"
        optional = " optional" if parameter.default is not parameter.empty else ""
        yield f"python {name}({parameter.name}){place}{optional}"


def python_surface(db):
    path = nx.path_graph(3)
    solvers = (
        tww.independent_set,
        tww.coloring,
        tww.homogeneous_pair,
        tww.bicliques,
        tww.contraction_sequence,
    )
    solvers += (tww.all_pairs_distances, tww.eccentricities, tww.diameter, tww.Graph.from_networkx)
    instances = [solver(path) for solver in solvers] + [
        tww.bfs(path, source=0),
        tww.find_subgraph(path, path),
        tww.biclique_cover(path),
    ]
    for name in tww.__all__:
        exported = getattr(tww, name)
        is_called = inspect.isfunction(exported) or name == "Database"
        yield from callable_surface(name, exported) if is_called else [f"python {name}"]
    for instance in (*instances, db, db.jobs, db.schedules):
        for attribute in (attribute for attribute in dir(instance) if not attribute.startswith("_")):
            name, member = f"{type(instance).__name__}.{attribute}", getattr(instance, attribute)
            yield from callable_surface(name, member) if inspect.ismethod(member) else [f"python {name}"]


def command_surface(name, command):
    for parameter in command.params:
        yield from (f"command {name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for word, child in getattr(command, "commands", {}).items():
        yield from command_surface(f"{name} {word}", child)


def cypher_surface(db):
    query = """SHOW PROCEDURES YIELD name, argumentDescription AS a, returnDescription AS r
        WHERE name STARTS WITH 'tww.' RETURN name, a, r"""
    for name, arguments, columns in cypher(db, query):
        yield f"cypher {name}({', '.join(argument['name'] for argument in arguments)})"
        yield from (f"cypher {name} yields {column['name']}" for column in columns)
    for name, procedure in PROCEDURES.items():
        yield from (f"cypher tww.{name} takes {camel(field)}" for field in procedure.settings.model_fields)


def grouped(facts):
    """Facts that differ only in their last word share a line."""
    lines = {}
    for fact in sorted(set(facts)):
        head, _, last = (
            fact.rpartition(" ")
            if fact.startswith("command") or " yields " in fact or " takes " in fact
            else (fact, "", "")
        )
        lines.setdefault(head, []).append(last)
    return [f"{head}: {' '.join(words)}" if any(words) else head for head, words in lines.items()]


def test_nothing_public_disappears(db):
    current = {*python_surface(db), *command_surface("tww", typer.main.get_command(app)), *cypher_surface(db)}
    promised = set()
    for line in (PROMISES / "public.txt").read_text().splitlines():
        head, _, words = line.partition(": ")
        promised |= {f"{head} {word}" for word in words.split()} or {head}
    assert promised - current == set(), "these were promised, and are gone"
    assert not current - promised, "add these promises to public.txt:\n" + "\n".join(
        grouped(current - promised)
    )


def test_a_dump_of_format_1_opens_whole(db, workers):
    cypher(db, (PROMISES / "format1.cypher").read_text())
    edges = cypher(db, "MATCH (a:Member)-[:KNOWS]->(b) RETURN a.id, b.id")
    for snapshot in (False, True):
        graph = db.pull(sequence="club", snapshot=snapshot)
        assert nx.utils.edges_equal(graph.edges(), map(tuple, edges))
        assert (graph.summary["nodesLost"], graph.summary["nodesAdded"], graph.sequence.width) == (0, 0, 2)
    assert db.jobs.result("finished").value.tolist() == [3]
    assert db.jobs.status("finished")["summary"]["optimal"] is True
    assert db.outputs().name.tolist() == ["slot"]
    workers.start("--retention", "1e10")
    assert db.jobs.wait("waiting")["summary"]["reachedCount"] == 8
    assert db.jobs.wait("interrupted")["attempts"] == 2
    eventually(lambda: db.schedules.list().lastStatus[0] == "succeeded")
    assert db.jobs.status(db.schedules.list().lastJobId[0])["summary"]["nodePropertiesWritten"] == 0
    workers.__exit__()
    db.drop(everything=True)
    assert value(db, "MATCH (n) UNWIND labels(n) + keys(n) AS name RETURN collect(DISTINCT name)") in (
        ["Member", "id", "active"],
        ["Member", "active", "id"],
    )


def test_sequences_of_format_2_open_whole(db):
    cypher(db, (PROMISES / "format2.cypher").read_text())
    paid = cypher(db, "MATCH (a)-[r:PAID]->(b) RETURN a.id, b.id, r.amount")
    flows = sorted([*((u, v) for u, v, _ in paid), (4, 5), (5, 4)])
    for snapshot in (False, True):
        assert sorted(db.pull(sequence="flows", snapshot=snapshot).edges()) == flows
    costs = db.pull(sequence="costs").to_frame()
    assert sorted(costs[["target", "source", "weight"]].values.tolist()) == sorted(paid)


def test_outputs_of_format_1_are_migrated_without_users_values(db):
    cypher(db, (PROMISES / "format1-outputs.cypher").read_text())
    users = """
        MATCH (a {id: 'a'}), (c {id: 'c'}), (d {id: 'd'}) SET d.open = false
        CREATE (:Car {id: 'car', color: 3}), (:Town {id: 'x', hops: 'many'}),
            (:Mast)-[:NEAR {distance: 1}]->(:Mast), (a)-[:NEAR {km: 9}]->(c)"""
    cypher(db, users)
    assert db.pull().edge_count == 3 + 2
    towns = {"node_labels": "Town", "node_filter": {"open": True}}
    rerun = db.run("bfs.write", towns, key_property="id", source_key="a", write_property="hops")
    assert (rerun.nodePropertiesWritten[0], rerun.nodePropertiesRemoved[0]) == (1, 1)
    assert db.outputs().complete.all()
    removed = db.drop(everything=True)
    assert removed == {"nodeLabelsRemoved": 2, "nodePropertiesRemoved": 3 + 4, "relationshipsRemoved": 5}
    assert held(db, "coalesce(n.color, n.hops)", "Car|Town") == {"car": 3, "x": "many"}
    assert value(db, "MATCH ()-[r:NEAR]->() RETURN count(r)") == 2


def test_outputs_of_format_2_open_whole(db):
    cypher(db, (PROMISES / "format2-outputs.cypher").read_text())
    assert db.outputs().complete.tolist() == [True] * 4
    assert db.pull().edge_count == 3
    removed = db.drop(everything=True)
    assert removed == {"nodeLabelsRemoved": 2, "nodePropertiesRemoved": 4 + 4, "relationshipsRemoved": 5}


def test_an_output_of_a_later_format_is_refused(db):
    cypher(db, "CREATE (:TwwOutput {formatVersion: 99, kind: 'property', name: 'slot'})")
    with pytest.raises(tww.InputError, match=r"format 99.*Upgrade"):
        db.drop(property="slot")
