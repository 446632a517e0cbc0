"""Where the database is, and who is asking."""

import io
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tww_neo4j.errors import InputError
from tww_neo4j.graph.text import read_text

DEFAULT_URI = "bolt://127.0.0.1:7687"


@dataclass(frozen=True)
class Address:
    uri: str
    database: str | None = None
    auth: Any = field(default=None, repr=False)

    @classmethod
    def resolve(
        cls,
        uri: str | None = None,
        auth: Any = None,
        database: str | None = None,
        credentials: str | Path | None = None,
        username: str | None = None,
        password: str | None = None,
    ) -> "Address":
        """Arguments come first, then the credentials file, then the environment."""
        found = {**os.environ, **(_read_credentials(Path(credentials)) if credentials else {})}
        uri = uri or found.get("NEO4J_URI") or DEFAULT_URI
        if re.match(r"([^/]*//)?[^/]*@", uri) or ("@" in uri and "?" not in uri):
            raise InputError("The URI holds a user name or password. Pass those on their own.")
        password = password or found.get("NEO4J_PASSWORD")
        if auth is None and password:
            auth = username or found.get("NEO4J_USERNAME") or found.get("NEO4J_USER") or "neo4j", password
        return cls(uri, database or found.get("NEO4J_DATABASE") or None, auth)


def _read_credentials(path: Path) -> dict[str, str]:
    from dotenv import dotenv_values

    values = dotenv_values(stream=io.StringIO(read_text(path)), interpolate=False)
    if not values.get("NEO4J_URI"):
        raise InputError(f"{path} has no line NEO4J_URI=..., so it is not a Neo4j credentials file.")
    return {name: value for name, value in values.items() if value}
