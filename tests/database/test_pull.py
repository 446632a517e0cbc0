import datetime

import networkx as nx
import pytest

import tww_neo4j as tww
from tests.servers import contents, cypher, value
from tww_neo4j.local.server import free_port, quiet_settings

AWKWARD = ["a b", "tick`tock", "C:\\users", "x\\u0060) DETACH DELETE n //", "ünï $x {y}", "'\""]


def edges(graph):
    return sorted("".join(sorted(edge)) for edge in graph.edges())


@pytest.fixture
def town(db):
    cypher(
        db,
        """CREATE (a:Person {name: 'a', team: 1, w: 2, born: date('2000-01-01')}), (b:Person {name: 'b', team: 1}),
            (c:Person {name: 'c', team: 2, w: 'heavy'}), (d:Robot {name: 'd', team: 3}), (:Person {name: 'e'}),
            (x:Club {title: 'Chess'}), (a)-[:KNOWS]->(b), (b)-[:KNOWS]->(a), (a)-[:KNOWS]->(a), (c)-[:KNOWS]->(b),
            (c)-[:OWNS]->(d), (a)-[:IN]->(x), (c)-[:IN]->(x), (x)-[:IN]->(d)""",
    )
    return db


def test_the_server_reports_to_nobody(server, db):
    shown = dict(cypher(db, "SHOW SETTINGS YIELD name, value RETURN name, value"))
    # Internal settings are not shown, but an unknown one would have stopped the start.
    assert {
        item for item in quiet_settings(server.version).items() if "internal" not in item[0]
    } <= shown.items()
    if isinstance(server, tww.local.server.LocalServer):
        assert (shown["server.default_listen_address"], shown["server.http.enabled"]) == (
            "127.0.0.1",
            "false",
        )
        assert shown["server.bolt.listen_address"].startswith("127.0.0.1:")


@pytest.mark.parametrize("learned", [{}, {"read_batch": 2}, {"integer_ids": False, "read_batch": 2}])
def test_selection(town, learned):
    town.connection.learned.update(learned)
    people = town.pull(node_labels="Person", key_property="name", node_properties=["w"])
    assert (sorted(people.nodes), edges(people)) == (list("abce"), ["ab", "bc"])
    assert dict(zip(people.nodes, people.properties["w"])) == {"a": 2, "b": None, "c": "heavy", "e": None}
    assert people.summary == {"selfLoopsDropped": 1, "parallelRelationshipsDropped": 1}
    both = {"node_labels": ["Person", "Robot"], "key_property": "name"}
    assert edges(town.pull(**both)) == ["ab", "bc", "cd"]
    assert edges(town.pull(**both, relationship_types=["OWNS"])) == ["cd"]
    assert sorted(town.pull(**both, node_filter={"team": [2, 3]}).nodes) == ["c", "d"]
    assert list(town.pull(**both, node_filter={"born": datetime.date(2000, 1, 1)}).nodes) == ["a"]
    assert edges(town.pull(**both, relationship_types="IN", via_labels="Club")) == ["ac", "ad", "cd"]
    assert len(town.pull()) == 6


def test_custom_cypher(town):
    queries = {
        "node_query": "MATCH (p:Person) WHERE p.name <> $left_out RETURN p; ",
        "relationship_query": "MATCH (a)-[:KNOWS]-()-[:KNOWS]-(b) RETURN a AS source, b AS target // two hops",
        "parameters": {"left_out": "b"},
    }
    graph = town.pull(**queries, key_property="name")
    assert (sorted(graph.nodes), edges(graph)) == (list("ace"), ["ac"])
    owned = town.pull(
        node_labels=["Person", "Robot"],
        key_property="name",
        relationship_query="MATCH ()-[r:OWNS]->() RETURN r",
    )
    assert edges(owned) == ["cd"]
    town.write(tww.contraction_sequence(graph), name="custom")
    with pytest.raises(tww.InputError, match="allow_cypher=True"):
        town.pull(sequence="custom")
    assert edges(town.pull(sequence="custom", allow_cypher=True)) == ["ac"]
    before = contents(town)
    with pytest.raises(tww.DatabaseError, match=r"(?i)read"):
        town.pull(node_query="MATCH (p:Person) SET p.hit = true RETURN p")
    assert contents(town) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_labels": ["Persn"]}, "Unknown label 'Persn'. Did you mean 'Person'"),
        ({"relationship_types": ["knows"]}, "Did you mean 'KNOWS'"),
        ({"node_filter": {"tema": 1}}, "Did you mean 'team'"),
        ({"node_labels": "Person", "key_property": "w"}, "'w' is missing on 2 nodes"),
        (
            {"node_filter": {"team": 1}, "key_property": "team"},
            "Duplicate value of the key property 'team' 1",
        ),
        ({"node_labels": "TwwPart"}, "reserved"),
        ({"sequence": "none"}, "Unknown sequence 'none'"),
        ({"snapshot": True}, "name it with `sequence`"),
        ({"node_query": "RETURN 1 AS a, 2 AS b"}, "one column of nodes"),
    ],
)
def test_bad_input(town, options, message):
    with pytest.raises(tww.InputError, match=message):
        town.pull(**options)


def test_size_limit_and_estimate(town):
    with pytest.raises(tww.LimitError, match="4 nodes comes to 11"):
        town.pull(node_labels="Person", size_limit=10)
    assert len(town.pull(node_labels="Person", node_filter={"team": 2}, size_limit=10)) == 1
    estimate = town.estimate(node_labels=["Person"], relationship_types=["KNOWS"])
    assert (estimate["nodeCount"], estimate["relationshipCount"]) == (4, 4)
    cypher(town, "MATCH (x:Club) UNWIND range(1, 30) AS i CREATE (:Fan)-[:IN]->(x)")
    with pytest.raises(tww.LimitError, match=r"Club \{title: 'Chess'\}.* 30 neighbours"):
        town.pull(node_labels="Fan", via_labels="Club", size_limit=100).edges()


def test_connection_errors_name_the_cause_and_never_the_password(server):
    with pytest.raises(tww.DatabaseError, match="refused the user name or password") as refused:
        tww.connect(server.address.uri, ("neo4j", "hunter2-secret"))
    with pytest.raises(tww.UnavailableError, match="Is it running") as down:
        tww.connect(f"bolt://127.0.0.1:{free_port()}", ("neo4j", "hunter2-secret"))
    with pytest.raises(tww.InputError, match="holds a user name or password") as embedded:
        tww.connect("bolt://neo4j:hunter2-secret@127.0.0.1:1")
    assert "hunter2" not in f"{refused.value} {down.value} {embedded.value}"
    assert server.address.auth[1] not in repr(server.address)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_come_back_whole(db, name):
    db.load(nx.path_graph("abc"), node_label=name, relationship_type=name, key_property=name)
    graph = db.pull(
        node_labels=[name], relationship_types=[name], key_property=name, node_filter={name: ["a", "b"]}
    )
    db.write(tww.bicliques(graph), name=name)
    db.write(tww.independent_set(db.pull(sequence=name), include=["a"]), label=f"{name}!")
    db.write(tww.bfs(db.pull(sequence=name, snapshot=True), source="a"), property=f"{name}?")
    [[labels, properties]] = cypher(
        db, "MATCH (n) WHERE n[$key] = 'a' RETURN labels(n), properties(n)", key=name
    )
    assert (set(labels), properties) == ({name, f"{name}!"}, {name: "a", f"{name}?": 0})


def test_a_driver_of_ones_own_stays_open(db):
    with tww.Database(db.driver, "neo4j") as wrapped:
        assert len(wrapped.pull()) == 0
    assert value(db, "RETURN 1") == 1


def test_a_large_hub_is_solved_and_written_without_its_pairs(db):
    cypher(db, "CREATE (:Firm {name: 'Big'}), (:Fan {id: -1})-[:IN]->(:Fan {id: -2})")
    for begin in range(0, 12_000, 4000):
        hire = "MATCH (f:Firm) UNWIND range($begin, $begin + 3999) AS i CREATE (:Fan {id: i})-[:IN]->(f)"
        cypher(db, hire, begin=begin)
    cypher(db, "MATCH (a:Fan {id: -1}), (b:Fan {id: 5}) CREATE (a)-[:IN]->(b)")
    fans = {"nodeLabels": ["Fan"], "viaLabels": ["Firm"], "keyProperty": "id"}
    [row] = db.run("independentSet.write", fans, writeLabel="Panel").itertuples()
    assert (row.value, row.optimal, row.relationshipCount) == (2, True, 12_000 * 11_999 // 2 + 2)
    assert db.run("coloring.stats", fans).value.tolist() == [12_000]
    assert db.run("dominatingSet.stats", fans).value.tolist() == [2]
    assert db.run("bfs.stats", fans, sourceKey=-2).maxDistance.tolist() == [3]
    with pytest.raises(tww.LimitError, match=r"Firm \{name: 'Big'\}.* 12,000 neighbours"):
        db.run("clique.stats", fans)
