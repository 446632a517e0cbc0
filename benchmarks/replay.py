"""A replay on Python sets, which shares no code with the package's builders."""

from collections import defaultdict
from typing import Any

import tww_neo4j as tww


def width_of(graph: tww.Graph, pairs: list[tuple[Any, Any]]) -> int:
    black, red, alive, width = defaultdict(set), defaultdict(set), set(graph.nodes), 0
    for u, v in graph.edges():
        black[u].add(v)
        black[v].add(u)
    for u, v in pairs:
        assert u in alive and u != v
        alive.remove(v)
        black_v, red_v = black.pop(v, set()), red.pop(v, set())
        for w in black_v:
            black[w].remove(v)
        for w in red_v:
            red[w].remove(v)
        for w in ((black[u] ^ black_v) | red_v) - red[u] - {u}:
            black[w].discard(u)
            red[w].add(u)
            red[u].add(w)
            width = max(width, len(red[w]))
        black[u] &= black_v
        width = max(width, len(red[u]))
    assert len(alive) == 1
    return width
