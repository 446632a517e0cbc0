// Roles from users and permissions. A biclique is a group of users who all hold a group of permissions.

UNWIND [
    {users: ['u1', 'u2', 'u3'], permissions: ['read', 'write']},
    {users: ['u4', 'u5'], permissions: ['audit', 'export', 'approve']}
] AS team
UNWIND team.users AS userName
CREATE (user:User {name: userName})
FOREACH (name IN team.permissions | MERGE (permission:Permission {name: name}) CREATE (user)-[:HOLDS]->(permission));

CALL tww.bicliques.write({sequence: 'access', nodeLabels: ['User', 'Permission'], relationshipTypes: ['HOLDS']})
YIELD relationshipCount, bicliqueCount;
// => [[12, 2]]

// Either side of a biclique may be the users.
CALL tww.bicliques.stream({sequence: 'access'}) YIELD left, right
RETURN COLLECT { UNWIND left + right AS n WITH n WHERE n:User RETURN n.name ORDER BY n.name } AS users,
       COLLECT { UNWIND left + right AS n WITH n WHERE n:Permission RETURN n.name ORDER BY n.name } AS role
ORDER BY users;
// => [[["u1", "u2", "u3"], ["read", "write"]], [["u4", "u5"], ["approve", "audit", "export"]]]

// Two nodes are adjacent if a biclique joins a part above one to a part above the other.
MATCH (stored:TwwSequence {name: 'access'}), (user:User {name: 'u1'}), (permission:Permission)
WHERE permission.name IN ['read', 'audit']
RETURN permission.name, EXISTS {
    (user)<-[:TWW_MERGES*0..]-()
    -[:TWW_BICLIQUE {sequence: stored.name, generation: stored.generation}]-
    ()-[:TWW_MERGES*0..]->(permission)
} AS holds
ORDER BY permission.name;
// => [["audit", false], ["read", true]]
