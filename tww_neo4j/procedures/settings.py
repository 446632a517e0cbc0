"""The settings that several procedures share. They are data: none names a file, a module or a function."""

from enum import Enum
from typing import Annotated, Literal

from tww_neo4j.database.owned.target import DEFAULT_LINK_TYPES, DEFAULT_ROLE_LABEL
from tww_neo4j.database.pull.request import PullOptions, Request
from tww_neo4j.database.settings import Amount, Map, Name, Names, Positive, Settings, about, required
from tww_neo4j.database.subgraph.definition import Selection, Sides
from tww_neo4j.graph.listing import LABELS


class Naming(Enum):
    """What a setting's value is the name of, so that the pull reads it."""

    PROPERTY = "property"
    LABEL = "label"


ReadProperty = Annotated[Name | None, Naming.PROPERTY]
ReadLabel = Annotated[Name | None, Naming.LABEL]


class Source(PullOptions, Selection):
    """Which subgraph, and how to read it. Whatever else an algorithm declares is passed to its solver."""

    def values_naming(self, kind: Naming) -> list[str]:
        fields = type(self).model_fields
        values = [getattr(self, name) for name, field in fields.items() if kind in field.metadata]
        return [value for value in values if value is not None]

    def labels_named(self) -> list[str]:
        """Labels that select nodes within the subgraph."""
        return self.values_naming(Naming.LABEL)

    def types_named(self) -> tuple[str, ...]:
        """Relationship types that the solver tells apart."""
        return ()

    def request(self, allow_cypher: bool) -> Request:
        properties = self.values_naming(Naming.PROPERTY)
        if self.labels_named():
            properties.append(LABELS)
        pulling = {name: value for name, value in self if name in PULL_SETTINGS}
        return Request.of(
            **pulling, node_properties=properties, allow_cypher=allow_cypher, types=self.types_named()
        )


PULL_SETTINGS = {*Source.model_fields, *Sides.model_fields}


class Timed(Source):
    time_limit: Amount = about("Seconds to search. 0 gives the first answer.", 10.0)
    random_seed: int = about("Seeds the search.", 0)


class Paper(Source):
    method: Literal["auto", "twin-width"] = about(
        "`twin-width` runs the paper's algorithm and nothing else.", "auto"
    )


class Budgeted(Settings):
    state_budget: Positive | None = about("How many states `twin-width` may hold at once.")


class Weighted(Settings):
    node_weight_property: ReadProperty = about(
        "A numeric property of every node: what it is worth, or what it costs."
    )


class TwoSided(Settings):
    """Of an algorithm that needs `set_label` and `element_label`."""


class Writes(Settings):
    overwrite: bool = about("Replace what tww did not write, for good. Needs `--allow-overwrite`.", False)


class Restarts(Settings):
    warm_start: bool = about("Start from what was written last time, and keep close to it.", True)


class WritesProperty(Writes):
    write_property: Name = required("The property to write.")


class WritesRoles(Restarts):
    write_label: Name = about("The label of the new nodes.", DEFAULT_ROLE_LABEL)
    member_relationship_type: Name = about("From a user to each of their roles.", DEFAULT_LINK_TYPES[0])
    grant_relationship_type: Name = about("From a role to each of its permissions.", DEFAULT_LINK_TYPES[1])


class WritesSequence(Restarts):
    sequence: Name = required(
        "The name to store it under. With no other subgraph given, its stored one is used."
    )


class Drop(Settings):
    sequence: Name | None = about("A stored sequence.")
    label: Name | None = about("A label that tww wrote. For that of roles, their nodes go too.")
    property: Name | None = about("A property that tww wrote.")
    relationship_type: Name | None = about("A relationship type that tww wrote.")
    node_labels: Names | None = about("Only the output that was written for exactly these labels.")
    node_filter: Map | None = about("Only the output that was written with exactly this filter.")
    everything: bool = about("All outputs, sequences, schedules and other jobs.", False)


class DropSequence(Settings):
    sequence: Name = required("Its name.")


class NewSchedule(Settings):
    name: Name
    cron: Name
    target: Name
    settings: Map = about("Those of the target.", {})
