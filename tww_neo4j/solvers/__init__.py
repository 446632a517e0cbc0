"""A folder per family of problems. Solvers know nothing of Neo4j."""
