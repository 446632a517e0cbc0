"""Nothing says success over a result that is out of date."""

import networkx as nx
import pytest
from neo4j.exceptions import Neo4jError

import tww_neo4j as tww
from tests.servers import call_tww, contents, cypher, eventually, held, replace_node, value

KEYED = {"nodeLabels": ["Node"], "keyProperty": "id"}
TWO_COLORS = KEYED | {"k": 2, "writeProperty": "slot"}
CLOSE_THE_TRIANGLE = "MATCH (a {id: 0}), (c {id: 2}) CREATE (a)-[:EDGE]->(c)"


def test_k_can_no_longer_be_met(server, served):
    served.load(nx.path_graph(3))
    served.run("coloring.write", TWO_COLORS)
    cypher(served, CLOSE_THE_TRIANGLE)
    [[outcome, error]] = cypher(served, "CALL tww.coloring.write($s) YIELD outcome, error", s=TWO_COLORS)
    assert outcome == "impossible" and "'impossible'" in error
    assert served.outputs()[["complete", "error"]].to_numpy().tolist() == [[False, error]]

    served.schedules.create("n", "0 2 * * *", "coloring.write", TWO_COLORS)
    cypher(served, "MATCH (s:TwwSchedule) SET s.nextRun = datetime()")
    assert eventually(lambda: served.schedules.list().lastError[0]) == error
    assert call_tww(server, "job", "wait", served.schedules.list().lastJobId[0]).returncode == 1
    done = call_tww(server, "run", "coloring.write", "k=2", "writeProperty=other")
    assert (done.returncode, done.stderr) == (1, f"tww: {error}\n")

    served.run("coloring.write", TWO_COLORS | {"k": 3})
    assert served.outputs()[["complete", "error"]].to_numpy().tolist() == [[True, None]]
    with pytest.raises(tww.InputError, match="'impossible'"):
        served.write(tww.coloring(served.pull(node_labels="Node"), k=2), property="slot")
    assert served.outputs().complete.tolist() == [False]


def test_a_job_whose_partitions_all_failed_has_failed(served):
    cypher(served, "UNWIND [1, 2] AS day CREATE (:Node {day: day, w: 'x'})-[:EDGE]->(:Node {day: day, w: 1})")
    with pytest.raises(Neo4jError, match="2 of 2 partitions failed"):
        cypher(served, "CALL tww.clique.stats({partitionProperty: 'day', nodeWeightProperty: 'w'})")
    call = "CALL tww.coloring.write({partitionProperty: 'day', k: 1, writeProperty: 'slot'}) YIELD outcome"
    assert cypher(served, call) == [["impossible"]] * 2
    assert served.jobs.list().status.tolist() == ["failed", "failed"]


@pytest.mark.parametrize("reach", [1, 2])
def test_a_node_whose_key_changed_keeps_no_value_in_a_complete_output(db, reach):
    def pull():
        return db.pull(node_labels="Node", key_property="id")

    db.load(nx.path_graph("abc"))
    graph = pull()
    db.write(tww.bfs(graph, source="a"), property="hops")
    cypher(db, "MATCH (n {id: 'a'}) SET n.id = 'renamed'")
    with pytest.warns(tww.TwwWarning, match="'a' has changed its key"):
        db.write(tww.bfs(graph, source="c", max_depth=reach), property="hops")
    assert db.outputs().complete.tolist() == [False]
    again = tww.bfs(pull(), source="c", max_depth=reach)
    db.write(again, property="hops")
    assert held(db, "n.hops") == again.distances.to_dict()
    assert db.outputs().complete.tolist() == [True]
    assert db.drop(property="hops")["nodePropertiesRemoved"] == reach + 1


def test_a_skipped_node_that_is_still_known_loses_its_old_value(db):
    db.load(nx.path_graph("abc"))
    graph = db.pull(node_labels="Node", key_property="id")
    db.write(tww.bfs(graph, source="a"), property="hops")
    cypher(db, "MATCH (n {id: 'a'}) REMOVE n:Node SET n:Archived")
    assert db.write(tww.bfs(graph, source="c"), property="hops")["nodesSkipped"] == 1
    assert held(db, "n.hops", "Node|Archived") == {"b": 1, "c": 0}
    assert db.outputs().complete.tolist() == [True]


def test_a_label_or_type_that_is_empty_today_is_no_typing_error(db):
    db.load(nx.path_graph(3))
    search = KEYED | {"relationshipTypes": ["EDGE"], "sourceLabel": "FlaggedOnce", "writeProperty": "hops"}
    with pytest.raises(tww.InputError, match="Unknown label 'FlaggedOnce'"):
        db.run("bfs.write", search)
    cypher(db, "MATCH (n {id: 0}) SET n:FlaggedOnce")
    db.run("bfs.write", search)
    cypher(db, "MATCH (n {id: 0}), ()-[r:EDGE]->() REMOVE n:FlaggedOnce DELETE r")
    assert db.run("bfs.write", search).nodePropertiesRemoved[0] == 3
    assert db.outputs().complete.tolist() == [True]


@pytest.mark.parametrize("key", [7, 7.5, "seven", True])
def test_a_result_never_gives_a_node_that_took_an_id(served, key):
    served.load([(key, "b"), ("b", "c")])
    job = served.jobs.submit("bfs.stream", KEYED, source_key=key)
    served.jobs.wait(job)
    rows = "CALL tww.job.result($job) YIELD row RETURN row.node.id, row.parent.id"
    assert cypher(served, rows, job=job) == [[key, None], ["b", key], ["c", "b"]]
    replace_node(served, key, "Node", {"id": "newcomer"})
    assert cypher(served, rows, job=job) == [["b", None], ["c", "b"]]
    assert served.jobs.result(job).distance.tolist() == [1, 2]


@pytest.fixture
def snapshot(db):
    db.load(nx.karate_club_graph())
    db.run("bicliques.write", KEYED, sequence="g")
    return db


@pytest.mark.parametrize("also_deleted", [[], [11]])
@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (:Node)-[r]->(:Node) DELETE r",
        "MATCH (p:TwwPart) WHERE NOT EXISTS { ()-[:TWW_MERGES]->(p) } DETACH DELETE p",
        "MATCH (a:TwwPart)-[r:TWW_BICLIQUE]-() WITH r LIMIT 1 DELETE r",
    ],
)
def test_a_damaged_snapshot_is_not_believed(snapshot, damage, also_deleted):
    cypher(snapshot, "MATCH (n:Node) WHERE n.id IN $ids DETACH DELETE n", ids=also_deleted)
    cypher(snapshot, damage)
    with pytest.raises(tww.InputError, match=r"is damaged|is not valid"):
        snapshot.pull(sequence="g", snapshot=True)
    snapshot.run("bicliques.write", sequence="g", warm_start=False)
    assert snapshot.pull(sequence="g", snapshot=True).edge_count == snapshot.pull(sequence="g").edge_count


@pytest.mark.filterwarnings("error::tww_neo4j.TwwWarning")
def test_a_kept_snapshot_notices_change_and_damage(snapshot, module_worker):
    call = "CALL tww.diameter.stats({sequence: 'g', snapshot: true}) YIELD warnings"
    snapshot.run("allPairsDistances.write", KEYED, max_distance=1, write_relationship_type="NEAR")
    assert value(snapshot, call) == []
    snapshot.load([(0, 9)])
    assert "78 relationships of its kind then, and has 34 and 79 now" in value(snapshot, call)[0]
    cypher(snapshot, "MATCH ()-[r:TWW_BICLIQUE]->() WITH r LIMIT 1 DELETE r")
    with pytest.raises(Neo4jError, match="is damaged"):
        cypher(snapshot, call)


@pytest.mark.filterwarnings("error::tww_neo4j.TwwWarning")
def test_a_filtered_snapshot_minds_only_its_own_nodes(snapshot):
    snapshot.run("bicliques.write", KEYED, sequence="officers", node_filter={"club": "Officer"})
    snapshot.load([(100, 101)])
    snapshot.pull(sequence="officers", snapshot=True)
    cypher(snapshot, "MATCH (n {id: 100}) SET n.club = 'Officer'")
    with pytest.warns(tww.TwwWarning, match="had 17 nodes"):
        snapshot.run("diameter.stats", sequence="officers", snapshot=True)


@pytest.mark.filterwarnings("ignore::tww_neo4j.TwwWarning")
def test_a_snapshot_that_lost_every_node_erases_nothing(snapshot):
    snapshot.run("coloring.write", sequence="g", snapshot=True, write_property="slot")
    cypher(snapshot, "MATCH (:Node)<-[r:TWW_MERGES]-() DELETE r")
    cypher(snapshot, "MATCH (:Node)-[r:TWW_BICLIQUE]-() DELETE r")
    before = contents(snapshot)
    for procedure, settings in (("coloring.write", {"writeProperty": "slot"}), ("bicliques.write", {})):
        with pytest.raises(tww.InputError, match="has lost every node"):
            snapshot.run(procedure, settings, sequence="g", snapshot=True)
    assert contents(snapshot) == before


def test_a_snapshots_age_is_that_of_its_graph(snapshot):
    def age(name):
        return snapshot.pull(sequence=name, snapshot=True).summary["snapshotAgeSeconds"]

    cypher(snapshot, "MATCH (s:TwwSequence) SET s.asOf = s.asOf - duration('P1D')")
    snapshot.write(tww.bicliques(snapshot.pull(sequence="g", snapshot=True)), name="copy")
    assert age("copy") >= 86_400
    assert snapshot.run("bicliques.write", sequence="g").relationshipsWritten[0] == 0
    assert age("g") < 86_400


def test_replacing_a_sequence_is_refused_or_reported(snapshot):
    with pytest.raises(tww.InputError, match="Did you mean 'g'"):
        snapshot.run("bicliques.write", sequence="G")
    with pytest.warns(tww.TwwWarning, match="lost its bicliques"):
        snapshot.run("sequence.write", sequence="g", objective="width", time_limit=0)
    with pytest.warns(tww.TwwWarning, match="was of another subgraph"):
        rows = snapshot.run("bicliques.write", sequence="g", node_filter={"club": "Officer"})
    assert len(rows.warnings[0]) == 1
    snapshot.run("bicliques.write", sequence="G", node_labels="*")
    assert snapshot.sequences().name.tolist() == ["G", "g"]
