"""Users' names in queries. Values travel as parameters; labels, types and keys cannot, so they are quoted."""

from collections.abc import Iterable
from typing import Any

from tww_neo4j.errors import InputError

OWN_LABELS = tuple(
    f"Tww{kind}"
    for kind in ("Part", "Sequence", "Draft", "Output", "Job", "Rows", "Schedule", "Worker", "Lock")
)


def checked(kind: str, name: Any) -> str:
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"A {kind} must be text that is not empty, not {name!r}.")
    return name


def quote(name: str) -> str:
    # Cypher decodes \u escapes before it looks for the closing back-tick.
    return "`" + checked("name", name).replace("\\", "\\u005C").replace("`", "``") + "`"


def any_of(names: Iterable[str]) -> str:
    """`:A|B` for a pattern, or nothing if there are no names."""
    joined = "|".join(map(quote, names))
    return f":{joined}" if joined else ""


def users_node(variable: str) -> str:
    return f"NOT any(label IN labels({variable}) WHERE label STARTS WITH 'Tww')"


def refuse_reserved(kind: str, name: str) -> str:
    if checked(kind, name).startswith(("Tww", "TWW_")):
        raise InputError(f"The {kind} {name!r} is reserved: names that begin with Tww or TWW_ are tww's own.")
    return name
