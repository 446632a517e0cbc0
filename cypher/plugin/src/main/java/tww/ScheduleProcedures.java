package tww;

import java.time.ZonedDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

public class ScheduleProcedures extends Relay {
    public static class Schedule {
        public String name, cron, timeZone, procedure;
        public Boolean paused;
        public ZonedDateTime nextRun, lastTick;
        public String lastJobId, lastStatus, lastError;
    }

    @Procedure(name = "tww.schedule.create", mode = Mode.WRITE)
    @Description("Runs a procedure at each tick of a five-field cron expression. A worker checks it first.")
    public Stream<Schedule> create(
            @Name("name") String name,
            @Name("cron") String cron,
            @Name("procedure") String procedure,
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        Map<String, Object> request = new HashMap<>();
        request.put("name", name);
        request.put("cron", cron);
        request.put("target", procedure);
        request.put("settings", configuration);
        relay("schedule.create", request).close();
        return Rows.as(Schedule.class, named(name).stream());
    }

    @Procedure(name = "tww.schedule.list", mode = Mode.READ)
    @Description("Each schedule's next time and last outcome.")
    public Stream<Schedule> list() {
        return Rows.as(Schedule.class, Queries.run(tx, "schedule.list", "name", null).stream());
    }

    @Procedure(name = "tww.schedule.pause", mode = Mode.WRITE)
    @Description("Stops a schedule's ticks.")
    public Stream<Schedule> pause(@Name("name") String name) {
        Queries.run(tx, "schedule.pause", "name", name);
        return Rows.as(Schedule.class, named(name).stream());
    }

    @Procedure(name = "tww.schedule.resume", mode = Mode.WRITE)
    @Description("Goes on from the next tick.")
    public Stream<Schedule> resume(@Name("name") String name) {
        Queries.run(tx, "schedule.resume", "name", name);
        return Rows.as(Schedule.class, named(name).stream());
    }

    @Procedure(name = "tww.schedule.drop", mode = Mode.WRITE)
    @Description("Removes a schedule. What it wrote stays.")
    public Stream<Schedule> drop(@Name("name") String name) {
        List<Map<String, Object>> dropped = named(name);
        Queries.run(tx, "schedule.drop", "name", name);
        return Rows.as(Schedule.class, dropped.stream());
    }

    private List<Map<String, Object>> named(String name) {
        List<Map<String, Object>> found = Queries.run(tx, "schedule.list", "name", name);
        if (name == null || found.isEmpty()) {
            throw new TwwException("Unknown schedule '" + name + "'. tww.schedule.list shows those there are.");
        }
        return found;
    }
}
