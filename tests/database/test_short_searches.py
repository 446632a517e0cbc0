"""A search through a procedure reads only what it reaches, and answers as a full pull would."""

import random

import pandas as pd
import pytest

import tww_neo4j as tww
from tests.servers import cypher, held
from tww_neo4j.database.pull import nearby

KEYED = {"nodeLabels": ["Node"], "keyProperty": "id"}
N = 400
# A full pull is past this.
LIMITED = KEYED | {"sizeLimit": 900}


@pytest.fixture
def ring(db):
    """With loops, parallel relationships and two-way pairs, which all join nodes that are close."""
    rng = random.Random(0)
    tails = [*range(N), *rng.choices(range(N), k=2 * N)]
    rows = [(v, (v + rng.randint(-3, 3)) % N, rng.choice("XY"), rng.choice([0, 0.5, 1, 2])) for v in tails]
    db.load(pd.DataFrame(rows, columns=["source", "target", ":TYPE", "km"]))
    cypher(db, "MATCH (n:Node) SET n.toll = n.id % 3 WITH n WHERE n.id IN [10, 200] SET n:Flagged")
    return db


def distances(rows):
    return dict(zip(rows.node, rows.distance))


def test_the_same_answers_as_a_full_pull(ring, monkeypatch):
    by_km = {"relationshipWeightProperty": "km"}
    for settings in (
        {"maxDepth": 0},
        {"maxDepth": 3},
        {"targetKeys": [20]},
        {"maxDepth": 3, "orientation": "NATURAL"},
        {"maxDepth": 3, "orientation": "REVERSE", "relationshipFilter": {"km": {"<": 2}}},
        {"maxDepth": 3, "orientation": {"X": "REVERSE", "Y": "UNDIRECTED"}, **by_km},
        {"maxDepth": 2.5, "aggregation": "SUM", **by_km},
        {"targetKeys": [20], **by_km},
        {"maxDepth": 4, "nodeWeightProperty": "toll", "nodeFilter": {"id": {">": 8}}},
    ):
        settings = {"sourceKey": 12, "sourceLabel": "Flagged", **settings}
        whole = ring.run("bfs.stream", KEYED | settings)
        with monkeypatch.context() as patch:
            patch.setattr("tww_neo4j.procedures.execution.pull", None)
            assert distances(ring.run("bfs.stream", LIMITED | settings)) == distances(whole), settings


def test_counts_are_of_the_whole_subgraph(ring):
    for selection, nodes in (({}, N), ({"nodeFilter": {"id": {"<": 350}}}, 350)):
        [row] = ring.run("bfs.stats", LIMITED | selection, sourceKey=12, maxDepth=1).itertuples()
        assert row.nodeCount == nodes


def test_a_write_answers_for_the_nodes_that_it_does_not_reach(ring):
    write = LIMITED | {"maxDepth": 1, "writeProperty": "hops"}
    ring.run("bfs.write", write, sourceKey=12)
    ring.run("bfs.write", write, sourceKey=300)
    assert held(ring, "n.hops") == distances(ring.run("bfs.stream", KEYED, sourceKey=300, maxDepth=1))
    cypher(ring, "MATCH (n:Node {id: 100}) SET n.hops = 'mine'")
    with pytest.raises(tww.ConflictError, match="node 100"):
        ring.run("bfs.write", write, sourceKey=300)


def test_a_long_search_turns_to_a_full_pull_with_its_errors_and_warnings(ring, monkeypatch):
    whole = distances(ring.run("bfs.stream", KEYED, sourceKey=12, maxDepth=N))
    monkeypatch.setattr(nearby, "_LEVEL_COST", 10)
    assert distances(ring.run("bfs.stream", KEYED, sourceKey=12, maxDepth=N)) == whole
    with pytest.raises(tww.InputError, match=r"Unknown source -1.*node ids are \d"):
        ring.run("bfs.stream", KEYED, sourceKey=-1, maxDepth=1)
    with pytest.warns(tww.TwwWarning, match="no edges"):
        ring.run("bfs.stream", KEYED, sourceKey=12, maxDepth=1, relationshipFilter={"km": 9})
    with pytest.raises(tww.LimitError, match="What the search reaches"):
        ring.run("bfs.stream", LIMITED, sourceKeys=list(range(0, N, 9)), maxDepth=N)
