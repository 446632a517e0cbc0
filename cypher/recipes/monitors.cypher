// Where to put monitors, so that every router has one on it or next to it.

UNWIND range(1, 9) AS number CREATE (:Router {number: number});

MATCH (a:Router), (b:Router {number: a.number + 1}) CREATE (a)-[:LINK]->(b);

CALL tww.dominatingSet.write({nodeLabels: ['Router'], relationshipTypes: ['LINK'], writeLabel: 'Monitor'})
YIELD value, optimal;
// => [[3, true]]

MATCH (router:Monitor) RETURN router.number ORDER BY router.number;
// => [[2], [5], [8]]

// Router 5 has no free port. A rerun moves only what it must.
MATCH (router:Router {number: 5}) SET router.full = true;

CALL tww.dominatingSet.write({
    nodeLabels: ['Router'], relationshipTypes: ['LINK'], excludeProperty: 'full', writeLabel: 'Monitor'
}) YIELD value, nodeLabelsRemoved;
// => [[4, 1]]
