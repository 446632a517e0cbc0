// Every night at two, give neighbouring masts different channels. A run changes only what it must.

CREATE (:Mast {id: 1})-[:OVERLAPS]->(:Mast {id: 2})-[:OVERLAPS]->(:Mast {id: 3});

CALL tww.schedule.create('channels', '0 2 * * *', 'coloring.write', {
    nodeLabels: ['Mast'], relationshipTypes: ['OVERLAPS'], writeProperty: 'channel', timeZone: 'Europe/Berlin'
}) YIELD name, timeZone;
// => [["channels", "Europe/Berlin"]]

// To see it run without waiting for the night, make it due now.
MATCH (schedule:TwwSchedule {name: 'channels'}) SET schedule.nextRun = datetime();

// A moment later:
MATCH (job:TwwJob {schedule: 'channels'}) RETURN job.status, job.resultValue;
// => [["succeeded", 2]]

CALL tww.schedule.list() YIELD name, lastStatus;
// => [["channels", "succeeded"]]

CALL tww.schedule.drop('channels');
