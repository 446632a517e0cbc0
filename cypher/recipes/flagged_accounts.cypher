// How many payments away is each account from a flagged one?

UNWIND [['a', 'b'], ['b', 'c'], ['c', 'd'], ['d', 'e'], ['x', 'y']] AS payment
MERGE (payer:Account {id: payment[0]}) MERGE (payee:Account {id: payment[1]})
CREATE (payer)-[:PAID]->(payee);

MATCH (account:Account) WHERE account.id IN ['a', 'x'] SET account:Flagged;

CALL tww.bfs.write({
    nodeLabels: ['Account'], relationshipTypes: ['PAID'], sourceLabel: 'Flagged', maxDepth: 2, writeProperty: 'hops'
}) YIELD reachedCount;
// => [[5]]

// Once x is cleared, a rerun takes the distances off x and y.
MATCH (account:Account {id: 'x'}) REMOVE account:Flagged;

CALL tww.bfs.write({
    nodeLabels: ['Account'], relationshipTypes: ['PAID'], sourceLabel: 'Flagged', maxDepth: 2, writeProperty: 'hops'
}) YIELD nodePropertiesWritten, nodePropertiesRemoved;
// => [[0, 2]]

MATCH (account:Account) WHERE account.hops IS NOT NULL RETURN account.id, account.hops ORDER BY account.hops;
// => [["a", 0], ["b", 1], ["c", 2]]
