"""What Python and the plugin agree on."""

from tww_neo4j.database.named_queries import named_queries

# Raise this, here and in Relay.java, when jobs or rows change in a way that the other side must know.
PROTOCOL = 2

QUERIES = named_queries(__package__, "shared.cypher")
STATUS = QUERIES["job.status"]
