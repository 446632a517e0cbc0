package tww;

import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** Every mode is WRITE, because each call files a job. */
public class SearchProcedures extends Relay {
    @Procedure(name = "tww.independentSet.stream", mode = Mode.WRITE)
    @Description("A largest set of nodes with no edge between them.")
    public Stream<Columns.Member> independentSetStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("independentSet.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.independentSet.stats", mode = Mode.WRITE)
    @Description("A largest set of nodes with no edge between them.")
    public Stream<Columns.SearchStats> independentSetStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("independentSet.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.independentSet.write", mode = Mode.WRITE)
    @Description("A largest set of nodes with no edge between them.")
    public Stream<Columns.SetWrite> independentSetWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("independentSet.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.clique.stream", mode = Mode.WRITE)
    @Description("A largest set of nodes that are all adjacent.")
    public Stream<Columns.Member> cliqueStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("clique.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.clique.stats", mode = Mode.WRITE)
    @Description("A largest set of nodes that are all adjacent.")
    public Stream<Columns.SearchStats> cliqueStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("clique.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.clique.write", mode = Mode.WRITE)
    @Description("A largest set of nodes that are all adjacent.")
    public Stream<Columns.SetWrite> cliqueWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("clique.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.scatteredSet.stream", mode = Mode.WRITE)
    @Description("A largest set of nodes that are far apart.")
    public Stream<Columns.Member> scatteredSetStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("scatteredSet.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.scatteredSet.stats", mode = Mode.WRITE)
    @Description("A largest set of nodes that are far apart.")
    public Stream<Columns.SearchStats> scatteredSetStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("scatteredSet.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.scatteredSet.write", mode = Mode.WRITE)
    @Description("A largest set of nodes that are far apart.")
    public Stream<Columns.SetWrite> scatteredSetWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("scatteredSet.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.dominatingSet.stream", mode = Mode.WRITE)
    @Description("A smallest set that has every node within a radius.")
    public Stream<Columns.Member> dominatingSetStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("dominatingSet.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.dominatingSet.stats", mode = Mode.WRITE)
    @Description("A smallest set that has every node within a radius.")
    public Stream<Columns.SearchStats> dominatingSetStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("dominatingSet.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.dominatingSet.write", mode = Mode.WRITE)
    @Description("A smallest set that has every node within a radius.")
    public Stream<Columns.SetWrite> dominatingSetWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("dominatingSet.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.hittingSet.stream", mode = Mode.WRITE)
    @Description("A smallest set of elements with one in every set.")
    public Stream<Columns.Member> hittingSetStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("hittingSet.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.hittingSet.stats", mode = Mode.WRITE)
    @Description("A smallest set of elements with one in every set.")
    public Stream<Columns.SearchStats> hittingSetStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("hittingSet.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.hittingSet.write", mode = Mode.WRITE)
    @Description("A smallest set of elements with one in every set.")
    public Stream<Columns.SetWrite> hittingSetWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("hittingSet.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.setPacking.stream", mode = Mode.WRITE)
    @Description("As many sets as possible that share no element.")
    public Stream<Columns.Member> setPackingStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("setPacking.stream", configuration, Columns.Member.class);
    }

    @Procedure(name = "tww.setPacking.stats", mode = Mode.WRITE)
    @Description("As many sets as possible that share no element.")
    public Stream<Columns.SearchStats> setPackingStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("setPacking.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.setPacking.write", mode = Mode.WRITE)
    @Description("As many sets as possible that share no element.")
    public Stream<Columns.SetWrite> setPackingWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("setPacking.write", configuration, Columns.SetWrite.class);
    }

    @Procedure(name = "tww.coloring.stream", mode = Mode.WRITE)
    @Description("A proper colouring with few colours.")
    public Stream<Columns.Color> coloringStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("coloring.stream", configuration, Columns.Color.class);
    }

    @Procedure(name = "tww.coloring.stats", mode = Mode.WRITE)
    @Description("A proper colouring with few colours.")
    public Stream<Columns.SearchStats> coloringStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("coloring.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.coloring.write", mode = Mode.WRITE)
    @Description("A proper colouring with few colours.")
    public Stream<Columns.ColoringWrite> coloringWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("coloring.write", configuration, Columns.ColoringWrite.class);
    }

    @Procedure(name = "tww.subgraph.stream", mode = Mode.WRITE)
    @Description("Where a pattern occurs. value counts the matches.")
    public Stream<Columns.Match> subgraphStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("subgraph.stream", configuration, Columns.Match.class);
    }

    @Procedure(name = "tww.subgraph.stats", mode = Mode.WRITE)
    @Description("Where a pattern occurs. value counts the matches.")
    public Stream<Columns.SearchStats> subgraphStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("subgraph.stats", configuration, Columns.SearchStats.class);
    }

    @Procedure(name = "tww.subgraph.write", mode = Mode.WRITE)
    @Description("Where a pattern occurs. value counts the matches.")
    public Stream<Columns.MatchWrite> subgraphWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("subgraph.write", configuration, Columns.MatchWrite.class);
    }

    @Procedure(name = "tww.homogeneousPair.stream", mode = Mode.WRITE)
    @Description("Two large sets with all edges between them or none.")
    public Stream<Columns.Side> homogeneousPairStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("homogeneousPair.stream", configuration, Columns.Side.class);
    }

    @Procedure(name = "tww.homogeneousPair.stats", mode = Mode.WRITE)
    @Description("Two large sets with all edges between them or none.")
    public Stream<Columns.SidesStats> homogeneousPairStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("homogeneousPair.stats", configuration, Columns.SidesStats.class);
    }

    @Procedure(name = "tww.homogeneousPair.write", mode = Mode.WRITE)
    @Description("Two large sets with all edges between them or none.")
    public Stream<Columns.SidesWrite> homogeneousPairWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("homogeneousPair.write", configuration, Columns.SidesWrite.class);
    }
}
