package tww;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.ToNumberPolicy;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;

/** Reads the rows that a worker left, one chunk at a time, and fills the declared classes. */
final class Rows {
    private static final Gson JSON =
            new GsonBuilder().setObjectToNumberStrategy(ToNumberPolicy.LONG_OR_DOUBLE).create();

    private Rows() {}

    /** Nodes are found in the caller's transaction; a row whose first node was deleted is left out. */
    static Stream<Map<String, Object>> of(GraphDatabaseService db, Transaction caller, Map<String, Object> job) {
        if (!"succeeded".equals(job.get("status"))) {
            String waiting = "The job is " + job.getOrDefault("status", "queued") + ", so it has no result yet.";
            throw new TwwException(String.valueOf(job.getOrDefault("error", waiting)));
        }
        List<?> columns = items(job.get("columns"));
        List<?> nodeColumns = items(job.get("nodeColumns"));
        return IntStream.range(0, chunks(job)).boxed()
                .flatMap(chunk -> read(db, job, chunk).stream())
                .map(cells -> {
                    Map<String, Object> row = new LinkedHashMap<>();
                    for (int at = 0; at < columns.size(); at++) {
                        Object cell = ((List<?>) cells).get(at);
                        boolean isNode = nodeColumns.contains(columns.get(at));
                        row.put((String) columns.get(at), isNode ? resolve(caller, cell) : cell);
                    }
                    return row;
                })
                .filter(row -> nodeColumns.isEmpty() || row.get(nodeColumns.get(0)) != null);
    }

    static int chunks(Map<String, Object> job) {
        return ((Number) job.getOrDefault("chunks", 0)).intValue();
    }

    private static List<?> read(GraphDatabaseService db, Map<String, Object> job, int chunk) {
        List<Map<String, Object>> found = Queries.commit(db, "job.rows", "run", job.get("run"), "chunk", chunk);
        if (found.isEmpty()) {
            throw new TwwException("The job's rows are gone: a waiting CALL has read them, or they have expired.");
        }
        return JSON.fromJson((String) found.get(0).get("json"), List.class);
    }

    private static Object resolve(Transaction caller, Object cell) {
        if (cell instanceof List<?> ids) {
            return ids.stream().map(id -> resolve(caller, id)).filter(Objects::nonNull).toList();
        }
        try {
            return cell == null ? null : caller.getNodeByElementId((String) cell);
        } catch (NotFoundException deleted) {
            return null;
        }
    }

    /** A value that a bare node holds in another type than the column's becomes null. */
    static <T> Stream<T> as(Class<T> type, Stream<Map<String, Object>> rows) {
        Field[] fields = type.getFields();
        return rows.map(values -> {
            try {
                T row = type.getConstructor().newInstance();
                for (Field field : fields) {
                    Object value = values.get(field.getName());
                    Object listed = value != null && value.getClass().isArray() ? items(value) : value;
                    field.set(row, field.getType().isInstance(listed) ? listed : null);
                }
                return row;
            } catch (ReflectiveOperationException error) {
                throw new IllegalStateException(error);
            }
        });
    }

    /** Neo4j hands over a list as a collection or as an array, depending on where it came from. */
    static List<?> items(Object list) {
        if (list instanceof Collection<?> collection) {
            return new ArrayList<>(collection);
        }
        return IntStream.range(0, Array.getLength(list)).mapToObj(at -> Array.get(list, at)).toList();
    }
}
