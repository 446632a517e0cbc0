"""The catalogue of procedures, and running one by its name: what Cypher, jobs and `tww run` have in common."""
