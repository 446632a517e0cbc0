"""The algorithms whose answer is a set of nodes."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from tww_neo4j.database.owned.outputs import LABEL, PROPERTY
from tww_neo4j.database.settings import Count, Distance, Name, about, required
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.sets.clique import clique
from tww_neo4j.problems.sets.dominating_set import dominating_set
from tww_neo4j.problems.sets.hitting_set import hitting_set
from tww_neo4j.problems.sets.independent_set import independent_set
from tww_neo4j.problems.sets.max_coverage import max_coverage
from tww_neo4j.problems.sets.scattered_set import scattered_set
from tww_neo4j.problems.sets.set_packing import set_packing
from tww_neo4j.problems.sets.vertex_cover import vertex_cover
from tww_neo4j.procedures.algorithm import SEARCH_SUMMARY, Algorithm, node_and_value
from tww_neo4j.procedures.arguments import Inputs, marked
from tww_neo4j.procedures.settings import (
    Budgeted,
    Paper,
    ReadLabel,
    ReadProperty,
    Restarts,
    Timed,
    TwoSided,
    Weighted,
    Writes,
)
from tww_neo4j.procedures.table import NODE
from tww_neo4j.runtime.jit import Array


class Constrained(Timed):
    include_label: ReadLabel = about("Nodes with this label must be in the set.")
    exclude_label: ReadLabel = about("Nodes with this label must not be in the set.")
    include_property: ReadProperty = about("Nodes on which this property is true must be in the set.")
    exclude_property: ReadProperty = about("Nodes on which this property is true must not be in the set.")


class Chosen(Weighted, Constrained):
    k: Count | None = about("The size that is asked for; `outcome` says whether it was met.")


class Coverage(Constrained):
    k: Count = required("How many nodes to choose, with the included ones.")
    radius: Distance = about(
        "A member covers what it reaches within this: in hops, or by relationship weights.", 1
    )
    demand_property: ReadProperty = about(
        "A node's demand; one without has none. By default each node has 1."
    )
    demand: ReadProperty = about("Another name for `demandProperty`.")


class Independent(Budgeted, Paper, Chosen):
    pass


class Approximable(Budgeted, Chosen):
    method: Literal["auto", "twin-width", "lp-contraction"] = about(
        "`twin-width` runs the paper's exact algorithm alone, and `lp-contraction` its rounding.", "auto"
    )


class Scattered(Approximable):
    distance: Distance = about(
        "The least from any member to another: in hops, or by relationship weights.", 3
    )


class Dominating(Approximable):
    radius: Distance = about(
        "Some member reaches each node within this: in hops, or by relationship weights.", 1
    )


class OfFamily(Chosen, TwoSided):
    set_label: Name = required("The label of the sets.")
    element_label: Name = required("The label of the elements. A relationship puts one in a set.")
    method: Literal["auto", "lp-contraction"] = about(
        "`lp-contraction` runs the paper's algorithm alone.", "auto"
    )


class WritesSet(Restarts, Writes):
    write_label: Name | None = about("The label that members get.")
    write_property: Name | None = about("In place of `writeLabel`, a property that is true on members.")


def _solve(
    solver: Callable[..., SetResult],
    inputs: Inputs,
    include_label: str | None = None,
    exclude_label: str | None = None,
    include_property: str | None = None,
    exclude_property: str | None = None,
    **keywords: Any,
) -> SetResult:
    return solver(
        inputs.graph,
        include=marked(inputs.graph, include_label, include_property),
        exclude=marked(inputs.graph, exclude_label, exclude_property),
        start=list(inputs.start) if inputs.start else None,
        client=inputs.client,
        **keywords,
    )


def _members(result: SetResult) -> list[Array]:
    vertices, _ = node_and_value(result)
    return [vertices]


def _spec(
    name: str, solver: Callable[..., SetResult], reads: type[Constrained], description: str
) -> Algorithm:
    return Algorithm(
        name=name,
        about=description,
        reads=reads,
        solver=partial(_solve, solver),
        follows_weights=issubclass(reads, Approximable | Coverage),
        stream={"node": NODE},
        rows=_members,
        summary=SEARCH_SUMMARY,
        writes=WritesSet,
        kinds=(LABEL, PROPERTY),
    )


SPECS = (
    _spec(
        "independentSet", independent_set, Independent, "A largest set of nodes with no edge between them."
    ),
    _spec("clique", clique, Independent, "A largest set of nodes that are all adjacent."),
    _spec("scatteredSet", scattered_set, Scattered, "A largest set of nodes that are far apart."),
    _spec("dominatingSet", dominating_set, Dominating, "A smallest set that has every node within a radius."),
    _spec("vertexCover", vertex_cover, Independent, "A smallest set with an end of every edge."),
    _spec(
        "maxCoverage", max_coverage, Coverage, "The k nodes that cover the most demand, which is the `value`."
    ),
    _spec("hittingSet", hitting_set, OfFamily, "A smallest set of elements with one in every set."),
    _spec("setPacking", set_packing, OfFamily, "As many sets as possible that share no element."),
)
