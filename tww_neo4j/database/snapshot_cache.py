"""Snapshots that a worker keeps in memory between jobs."""

import time
from collections import OrderedDict
from typing import Any

from tww_neo4j.database.connection import Connection
from tww_neo4j.database.pull import Request, pull
from tww_neo4j.graph.graph import Graph

_BYTES_PER_NODE, _BYTES_PER_BICLIQUE = 300, 24

# Storing or dropping any sequence changes the first list or the drafts; deleting a leaf changes the count.
_STAMP = """
    MATCH ()-[r:TWW_MERGES]->() WITH count(r) AS merges
    RETURN merges, COLLECT { MATCH (s:TwwSequence) RETURN properties(s) ORDER BY s.name } AS sequences,
        COUNT { (:TwwDraft) } AS drafts"""


class SnapshotCache:
    """Least recently used first out. It serves only work that reads no property and touches no node."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self._stamp: Any = None
        self._graphs: OrderedDict[str, tuple[Graph, float]] = OrderedDict()

    def pull(self, db: Connection, request: Request) -> Graph:
        stamp, key = db.fetch(_STAMP)[0], repr(request)
        if stamp != self._stamp or stamp["drafts"]:
            self._graphs.clear()
            self._stamp = stamp
        kept, since = self._graphs.pop(key) if key in self._graphs else (pull(db, request), time.monotonic())
        self._graphs[key] = kept, time.monotonic()
        while sum(_bytes(graph) for graph, _ in self._graphs.values()) > self.most_bytes:
            self._graphs.popitem(last=False)
        if kept.summary["snapshotAgeSeconds"] is not None:
            kept.summary["snapshotAgeSeconds"] += time.monotonic() - since
        return kept


def _bytes(graph: Graph) -> int:
    expanded = 0 if graph._adjacency is None else graph._adjacency.indices.nbytes
    return _BYTES_PER_NODE * len(graph) + _BYTES_PER_BICLIQUE * len(graph._bicliques) + expanded
