// A panel with as much expertise as possible, and no two members from one employer.

UNWIND [
    {id: 'r1', expertise: 9, employers: ['north', 'south']},
    {id: 'r2', expertise: 6, employers: ['north']},
    {id: 'r3', expertise: 5, employers: ['south']},
    {id: 'r4', expertise: 4, employers: ['east']},
    {id: 'r5', expertise: 3, employers: ['east']}
] AS row
CREATE (reviewer:Reviewer {id: row.id, expertise: row.expertise})
FOREACH (name IN row.employers | MERGE (employer:Employer {name: name}) CREATE (reviewer)-[:WORKS_FOR]->(employer));

CALL tww.independentSet.write({
    nodeLabels: ['Reviewer'], relationshipTypes: ['WORKS_FOR'], viaLabels: ['Employer'],
    nodeWeightProperty: 'expertise', writeLabel: 'Panel'
}) YIELD value, optimal;
// => [[15, true]]

MATCH (member:Panel) RETURN member.id ORDER BY member.id;
// => [["r2"], ["r3"], ["r4"]]

// With room for exactly two, the best reviewer is worth the conflicts.
CALL tww.independentSet.stream({
    nodeLabels: ['Reviewer'], relationshipTypes: ['WORKS_FOR'], viaLabels: ['Employer'],
    nodeWeightProperty: 'expertise', k: 2
}) YIELD node RETURN node.id ORDER BY node.id;
// => [["r1"], ["r4"]]
