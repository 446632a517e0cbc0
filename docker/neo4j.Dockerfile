FROM maven:3.9.9-eclipse-temurin-17 AS plugin
WORKDIR /build
COPY cypher/plugin cypher/plugin
COPY tww_neo4j/database/shared.cypher tww_neo4j/database/
RUN mvn -B -q -f cypher/plugin/pom.xml package

FROM neo4j:5.26.30-community
# The image's entry script uses this folder unless something is mounted at /plugins.
COPY --from=plugin /build/cypher/plugin/target/tww-neo4j-*.jar /var/lib/neo4j/plugins/
