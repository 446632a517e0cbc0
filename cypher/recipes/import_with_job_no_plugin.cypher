// The same where no plugin can be installed, as on a hosted Neo4j: a job is just a node.

UNWIND [['t1', 't2'], ['t2', 't3'], ['t3', 't1']] AS conflict
MERGE (a:Task {id: conflict[0]}) MERGE (b:Task {id: conflict[1]})
CREATE (a)-[:EXCLUDES]->(b)
WITH count(*) AS imported
CREATE (job:TwwJob {procedure: 'coloring.write', nodeLabels: ['Task'], writeProperty: 'round'})
CREATE (:Import {rows: imported})-[:FOLLOWED_BY]->(job);

// A moment later, the outcome is on the node.
MATCH (:Import)-[:FOLLOWED_BY]->(job) RETURN job.status, job.resultValue, job.resultOptimal;
// => [["succeeded", 3, true]]

// A schedule is just a node too. A worker fills in nextRun, or error.
CREATE (:TwwSchedule {
    name: 'rounds', cron: '0 2 * * *', procedure: 'coloring.write', nodeLabels: ['Task'], writeProperty: 'round'
});

// A moment later:
MATCH (schedule:TwwSchedule {name: 'rounds'}) RETURN schedule.nextRun.hour;
// => [[2]]
