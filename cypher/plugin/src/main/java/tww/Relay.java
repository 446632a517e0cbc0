package tww;

import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.TerminationGuard;

/** Files a job, waits for a worker to finish it, and hands back its rows. */
public abstract class Relay {
    /** Must equal PROTOCOL in shared.py. */
    static final long PROTOCOL = 2;

    static final String VERSION = Objects.toString(Relay.class.getPackage().getImplementationVersion(), "unknown");
    private static final Set<String> FINISHED = Set.of("succeeded", "failed", "cancelled");
    private static final double SECONDS_BEYOND_TIME_LIMIT = 3600;
    private static final long SECOND = 1_000_000_000L;
    /** After this long, it is a user who has removed the properties. */
    private static final long PATIENCE_WITH_A_HALF_COMMIT = 5 * SECOND;

    @Context
    public GraphDatabaseService db;

    @Context
    public Transaction tx;

    @Context
    public TerminationGuard guard;

    <T> Stream<T> relay(String procedure, Map<String, Object> configuration, Class<T> type) {
        return Rows.as(type, relay(procedure, configuration));
    }

    Stream<Map<String, Object>> relay(String procedure, Map<String, Object> configuration) {
        Map<String, Object> settings = Settings.asProperties(configuration);
        refuseUncommittedChanges();
        requireWorker();
        Map<String, Object> job;
        try (WaitingRoom place = WaitingRoom.enter(db)) {
            job = awaitOrCancel(file(procedure, settings), settings);
        }
        Stream<Map<String, Object>> rows = Rows.of(db, tx, job);
        // Nobody else knows this job, so a stream's rows need not stay for the retention time.
        return procedure.endsWith(".stream") ? rows.onClose(() -> Rows.forget(db, job)) : rows;
    }

    private Object file(String procedure, Map<String, Object> settings) {
        Map<String, Object> filed;
        try (Transaction own = db.beginTx()) {
            filed = Queries.run(own, "job.submit", "procedure", procedure, "settings", settings).get(0);
            Queries.run(own, "job.markAwaited", "id", filed.get("id"));
            own.commit();
        }
        Doorbell.ring();
        return filed.get("jobId");
    }

    private Map<String, Object> awaitOrCancel(Object jobId, Map<String, Object> settings) {
        double timeLimit = settings.get("timeLimit") instanceof Number n ? n.doubleValue() : 0;
        try {
            Map<String, Object> job = await(jobId, timeLimit + SECONDS_BEYOND_TIME_LIMIT);
            if (!isFinished(job)) {
                throw new TwwException("The job did not finish within an hour of its time limit. Use tww.job.submit.");
            }
            return job;
        } catch (RuntimeException stopped) {
            String reason = "The job was cancelled because its waiting CALL ended: " + stopped.getMessage();
            Queries.commit(db, "job.cancel", "jobId", jobId, "reason", reason);
            throw stopped;
        }
    }

    /** The job once it has finished, or as it is after that many seconds. */
    Map<String, Object> await(Object jobId, double seconds) {
        long began = System.nanoTime();
        long lastSawWorker = began;
        while (true) {
            Map<String, Object> job = job(jobId, () -> Queries.commit(db, "job.one", "jobId", jobId));
            long now = System.nanoTime();
            if (isFinished(job) || now - began >= seconds * SECOND) {
                return job;
            }
            guard.check();
            if (now - lastSawWorker > SECOND) {
                requireWorker();
                lastSawWorker = now;
            }
            LockSupport.parkNanos(Math.min(SECOND / 20, SECOND / 500 + (now - began) / 20));
        }
    }

    /** A read during a commit can miss properties, so a finished job is read until two whole reads agree. */
    static Map<String, Object> job(Object jobId, Supplier<List<Map<String, Object>>> read) {
        long began = System.nanoTime();
        Set<String> earlier = Set.of();
        while (true) {
            Map<String, Object> row = read.get().stream().findFirst().orElseThrow(
                    () -> new TwwException("Unknown job '" + jobId
                            + "'. Finished jobs are removed after the workers' retention time."));
            Map<String, Object> job = properties(row);
            boolean isHalfCommitted = Boolean.TRUE.equals(row.get("isHalfCommitted"));
            if (isHalfCommitted && System.nanoTime() - began < PATIENCE_WITH_A_HALF_COMMIT) {
                LockSupport.parkNanos(SECOND / 200);
            } else if (!isFinished(job) || job.keySet().equals(earlier)) {
                return job;
            }
            earlier = job.keySet();
        }
    }

    @SuppressWarnings("unchecked")
    static Map<String, Object> properties(Map<String, Object> row) {
        return (Map<String, Object>) row.get("job");
    }

    static boolean isFinished(Map<String, Object> job) {
        return FINISHED.contains(String.valueOf(job.get("status")));
    }

    void requireWorker() {
        List<Map<String, Object>> workers = Queries.commit(db, "worker.alive");
        if (workers.isEmpty()) {
            throw new TwwException("No tww worker is alive. Start one with `tww worker`, or use tww.job.submit to"
                    + " leave the job for later.");
        }
        for (Map<String, Object> worker : workers) {
            if (!Objects.equals(worker.get("protocol"), PROTOCOL)) {
                throw new TwwException("The plugin (version " + VERSION + ") and the worker " + worker.get("name")
                        + " (version " + worker.get("version") + ") do not fit. Upgrade the older one; `tww plugin"
                        + " install` builds the plugin that fits a worker.");
            }
        }
    }

    /** The worker would not see such changes, and would wait for their locks while the caller waits for it. */
    void refuseUncommittedChanges() {
        if (hasChanges()) {
            throw new TwwException("This transaction has uncommitted changes, which a worker cannot see. Commit"
                    + " them first, or use tww.job.submit, whose job runs once this transaction commits.");
        }
    }

    /** This is internal API. Should it go away, the limit on the wait is what remains. */
    private boolean hasChanges() {
        try {
            return (Boolean) invoke(invoke(tx, "kernelTransaction"), "hasTxStateWithChanges");
        } catch (ReflectiveOperationException missing) {
            return false;
        }
    }

    private static Object invoke(Object target, String name) throws ReflectiveOperationException {
        Method method = target.getClass().getMethod(name);
        method.trySetAccessible();
        return method.invoke(target);
    }
}
