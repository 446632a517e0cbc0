package tww;

import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** Every mode is WRITE, because each call files a job. */
public class SequenceProcedures extends Relay {
    @Procedure(name = "tww.sequence.stream", mode = Mode.WRITE)
    @Description("A contraction sequence.")
    public Stream<Columns.Step> sequenceStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.stream", configuration, Columns.Step.class);
    }

    @Procedure(name = "tww.sequence.stats", mode = Mode.WRITE)
    @Description("A contraction sequence.")
    public Stream<Columns.SequenceStats> sequenceStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.stats", configuration, Columns.SequenceStats.class);
    }

    @Procedure(name = "tww.sequence.write", mode = Mode.WRITE)
    @Description("A contraction sequence.")
    public Stream<Columns.SequenceWrite> sequenceWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.write", configuration, Columns.SequenceWrite.class);
    }

    @Procedure(name = "tww.sequence.parts.stream", mode = Mode.WRITE)
    @Description("The k parts that a sequence leaves: a clustering by likeness.")
    public Stream<Columns.Part> sequencePartsStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.parts.stream", configuration, Columns.Part.class);
    }

    @Procedure(name = "tww.sequence.parts.stats", mode = Mode.WRITE)
    @Description("The k parts that a sequence leaves: a clustering by likeness.")
    public Stream<Columns.PartsStats> sequencePartsStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.parts.stats", configuration, Columns.PartsStats.class);
    }

    @Procedure(name = "tww.sequence.parts.write", mode = Mode.WRITE)
    @Description("The k parts that a sequence leaves: a clustering by likeness.")
    public Stream<Columns.PartsWrite> sequencePartsWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("sequence.parts.write", configuration, Columns.PartsWrite.class);
    }

    @Procedure(name = "tww.bicliques.stream", mode = Mode.WRITE)
    @Description("The edges as few bicliques. Written, they make a snapshot.")
    public Stream<Columns.Biclique> bicliquesStream(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bicliques.stream", configuration, Columns.Biclique.class);
    }

    @Procedure(name = "tww.bicliques.stats", mode = Mode.WRITE)
    @Description("The edges as few bicliques. Written, they make a snapshot.")
    public Stream<Columns.SequenceStats> bicliquesStats(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bicliques.stats", configuration, Columns.SequenceStats.class);
    }

    @Procedure(name = "tww.bicliques.write", mode = Mode.WRITE)
    @Description("The edges as few bicliques. Written, they make a snapshot.")
    public Stream<Columns.SequenceWrite> bicliquesWrite(
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        return relay("bicliques.write", configuration, Columns.SequenceWrite.class);
    }
}
