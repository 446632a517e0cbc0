"""The release. pyproject.toml and the plugin's pom.xml state the same number."""

__version__ = "0.2.0"
