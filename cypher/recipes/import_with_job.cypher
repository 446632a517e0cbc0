// An import and its follow-up in one transaction: the job runs only if the import commits, and sees all of it.

UNWIND [['t1', 't2'], ['t2', 't3'], ['t3', 't1']] AS conflict
MERGE (a:Task {id: conflict[0]}) MERGE (b:Task {id: conflict[1]})
CREATE (a)-[:EXCLUDES]->(b)
WITH count(*) AS imported
CALL tww.job.submit('coloring.write', {nodeLabels: ['Task'], writeProperty: 'round'}) YIELD jobId
CREATE (:Import {rows: imported, jobId: jobId});

// Later, in another transaction:
MATCH (done:Import) CALL tww.job.wait(done.jobId) YIELD status, summary RETURN status, summary.value;
// => [["succeeded", 3]]
