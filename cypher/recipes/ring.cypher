// Is there a ring of four companies that trade with each other in turn, with no shortcut across it?

UNWIND [[1, 2], [2, 3], [3, 4], [4, 1], [4, 5], [5, 6], [6, 4]] AS trade
MERGE (seller:Company {id: trade[0]}) MERGE (buyer:Company {id: trade[1]})
CREATE (seller)-[:SELLS_TO]->(buyer);

CALL tww.subgraph.stream({
    nodeLabels: ['Company'], pattern: [['a', 'b'], ['b', 'c'], ['c', 'd'], ['d', 'a']], induced: true
}) YIELD node RETURN node.id ORDER BY node.id;
// => [[1], [2], [3], [4]]

// "impossible" is a proof. A search that ran out of time would say "undecided".
CALL tww.subgraph.stats({nodeLabels: ['Company'], pattern: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]})
YIELD outcome;
// => [["impossible"]]
