"""What the catalogue knows of an algorithm: its settings, its solver and its columns."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from tww_neo4j.database.pull.nearby import Reach
from tww_neo4j.database.settings import Settings
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.common.results import Result
from tww_neo4j.procedures.arguments import Inputs
from tww_neo4j.procedures.settings import PULL_SETTINGS, Source
from tww_neo4j.procedures.table import Columns

INTEGER = "INTEGER"
NUMBER = "INTEGER | FLOAT"
STRING = "STRING"
STRINGS = "LIST<STRING>"
BOOLEAN = "BOOLEAN"
ANY = "ANY"

# Where Cypher follows the habits of Neo4j's own algorithms, and Python those of its libraries.
_PYTHON_NAMES = {"random_seed": "seed", "node_weight_property": "weight"} | {
    f"{name}_property": name for name in ("fixed", "size", "allowed", "together", "demand")
}


class Fact(NamedTuple):
    """A column of the summary."""

    cypher_type: str
    of_result: Callable[[Any], Any]


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """
    Attributes:
        name: in Cypher, after `tww.`.
        solver: takes the `Inputs`, and as keywords the settings of `reads` that are not the pull's.
        rows: a list or array for each column of `stream`, with vertices for nodes.
        writes, kinds: the further settings of `write`, and the kinds of output that it can make.
        reach: for a search that needs only a part of the graph; from the settings, and the solver with those.
    """

    name: str
    about: str
    reads: type[Source]
    solver: Callable[..., Any]
    stream: Columns
    rows: Callable[[Any], Any]
    summary: dict[str, Fact]
    writes: type[Settings] | None = None
    kinds: tuple[str, ...] = ()
    follows_weights: bool = False  # of relationships
    reach: Callable[[Any, Callable[[Graph], Any]], Reach] | None = None

    def solve(self, config: Source, inputs: Inputs) -> Any:
        """Every setting is passed on, so one that the solver lacks fails instead of being ignored."""
        names = self.reads.model_fields.keys() - PULL_SETTINGS - Source.model_fields.keys()
        given = {name: value for name, value in config if name in names and value is not None}
        if twice := sorted(name for name in given if _PYTHON_NAMES.get(name) in given):
            raise InputError(f"Give {twice[0]} or {_PYTHON_NAMES[twice[0]]}, not both.")
        return self.solver(inputs, **{_PYTHON_NAMES.get(name, name): value for name, value in given.items()})


def attribute(cypher_type: str, name: str) -> Fact:
    return Fact(cypher_type, attrgetter(name))


def storable(number: float | None) -> float | None:
    """Cypher's whole numbers have 64 bits."""
    return number if number is None or abs(number) < 2**63 else float(number)


SEARCH_SUMMARY = {
    "value": Fact(NUMBER, lambda result: storable(result.value)),
    "bound": Fact(NUMBER, lambda result: storable(result.bound)),
    "optimal": attribute(BOOLEAN, "optimal"),
    "outcome": attribute(STRING, "outcome"),
}


def on_the_graph(solver: Callable[..., Any]) -> Callable[..., Any]:
    return lambda inputs, **keywords: solver(inputs.graph, **keywords)


def with_the_client(solver: Callable[..., Any]) -> Callable[..., Any]:
    return lambda inputs, **keywords: solver(inputs.graph, client=inputs.client, **keywords)


def node_and_value(result: Result) -> tuple[Any, Any]:
    # Where k was not met there is no answer, and one that breaks k must not pass for one.
    if result.missed_outcome:
        return [], []
    return result.node_values()
