package tww;

import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** Every mode is WRITE, because each call files a job. */
public class DistanceProcedures extends Relay {
    @Procedure(name = "tww.bfs.stream", mode = Mode.WRITE)
    @Description("Shortest paths from one or more nodes.")
    public Stream<Columns.Reached> bfsStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bfs.stream", configuration, Columns.Reached.class);
    }

    @Procedure(name = "tww.bfs.stats", mode = Mode.WRITE)
    @Description("Shortest paths from one or more nodes.")
    public Stream<Columns.PathsStats> bfsStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bfs.stats", configuration, Columns.PathsStats.class);
    }

    @Procedure(name = "tww.bfs.write", mode = Mode.WRITE)
    @Description("Shortest paths from one or more nodes.")
    public Stream<Columns.PathsWrite> bfsWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bfs.write", configuration, Columns.PathsWrite.class);
    }

    @Procedure(name = "tww.allPairsDistances.stream", mode = Mode.WRITE)
    @Description("The distance between every two nodes that a path joins, each pair once.")
    public Stream<Columns.Pair> allPairsDistancesStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("allPairsDistances.stream", configuration, Columns.Pair.class);
    }

    @Procedure(name = "tww.allPairsDistances.stats", mode = Mode.WRITE)
    @Description("The distance between every two nodes that a path joins, each pair once.")
    public Stream<Columns.PairsStats> allPairsDistancesStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("allPairsDistances.stats", configuration, Columns.PairsStats.class);
    }

    @Procedure(name = "tww.allPairsDistances.write", mode = Mode.WRITE)
    @Description("The distance between every two nodes that a path joins, each pair once.")
    public Stream<Columns.PairsWrite> allPairsDistancesWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("allPairsDistances.write", configuration, Columns.PairsWrite.class);
    }

    @Procedure(name = "tww.eccentricities.stream", mode = Mode.WRITE)
    @Description("Each node's largest finite distance.")
    public Stream<Columns.Eccentricity> eccentricitiesStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("eccentricities.stream", configuration, Columns.Eccentricity.class);
    }

    @Procedure(name = "tww.eccentricities.stats", mode = Mode.WRITE)
    @Description("Each node's largest finite distance.")
    public Stream<Columns.EccentricityStats> eccentricitiesStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("eccentricities.stats", configuration, Columns.EccentricityStats.class);
    }

    @Procedure(name = "tww.eccentricities.write", mode = Mode.WRITE)
    @Description("Each node's largest finite distance.")
    public Stream<Columns.EccentricityWrite> eccentricitiesWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("eccentricities.write", configuration, Columns.EccentricityWrite.class);
    }

    @Procedure(name = "tww.diameter.stream", mode = Mode.WRITE)
    @Description("The largest finite distance, and two nodes that far apart.")
    public Stream<Columns.Pair> diameterStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("diameter.stream", configuration, Columns.Pair.class);
    }

    @Procedure(name = "tww.diameter.stats", mode = Mode.WRITE)
    @Description("The largest finite distance, and two nodes that far apart.")
    public Stream<Columns.DiameterStats> diameterStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("diameter.stats", configuration, Columns.DiameterStats.class);
    }
}
