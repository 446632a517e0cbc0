"""A Neo4j on this computer, and the plugin's build: for the demo, `tww serve` and the tests."""
