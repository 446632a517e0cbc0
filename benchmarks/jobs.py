"""Real jobs, through CALL at the default time limit, each confirmed by plain Cypher."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table
from benchmarks.database import ask, loaded
from tww_neo4j.local.background import background_worker

_PICTURE = Path(__file__).parent.parent / "docs" / "overview.png"
_WRONG_USERS = """
    MATCH (user:User)
    WITH COLLECT { MATCH (user)-[:EDGE]->(p) RETURN p.id ORDER BY p.id } AS held,
        COLLECT { MATCH (user)-[:HAS_ROLE]->()-[:GRANTS]->(p) RETURN DISTINCT p.id AS id ORDER BY id } AS given
    WHERE held <> given RETURN count(*)"""
_CORK = {
    "nodeLabels": ["Exam"], "relationshipTypes": ["EDGE"], "viaLabels": ["Student"], "keyProperty": "id", "k": 30,
    "sizeProperty": "students", "allowedProperty": "allowed", "togetherProperty": "together",
}  # fmt: skip
_CORK_FAULTS = """
    RETURN COUNT { (a:Exam)<--(:Student)-->(b:Exam) WHERE a <> b AND a[$slot] = b[$slot] }
        + COUNT { (a:Exam) WHERE NOT coalesce(a[$slot] IN a.allowed, false) }
        + COUNT { (a:Exam), (b:Exam) WHERE a.together = b.together AND a[$slot] <> b[$slot] },
        COLLECT { MATCH (a:Exam) WITH a[$slot] AS slot, sum(a.students) AS seats RETURN max(seats) }[0]"""


@contextmanager
def _served() -> Iterator[tww.Database]:
    with loaded([(0, 1)]) as (server, db), background_worker(server):
        yield db


def _clear(db: tww.Database) -> None:
    ask(db, "MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS")
    ask(db, "MATCH (n:!TwwWorker&!TwwLock) CALL (n) { DELETE n } IN TRANSACTIONS")


def _call(db: tww.Database, procedure: str, settings: dict[str, Any]) -> Any:
    return ask(db, f"CALL tww.{procedure}($settings)", settings=settings)[0]


def roles(data: Data) -> Report:
    reference = pd.read_csv(data.jobs / "reference.csv").query("quantity == 'fewest roles'")
    table = Table("grants", "reference", "tww", "bound", "seconds to solve", "a rerun's changes")
    sides = {
        "setLabel": "User",
        "elementLabel": "Permission",
        "relationshipTypes": ["EDGE"],
        "keyProperty": "id",
    }
    with _served() as db:
        for file, fewest in zip(reference.file, reference.value):
            if re.search(data.only, file):
                _clear(db)
                db.load(data.jobs / file, source_label="User", target_label="Permission")
                first, again = (
                    _call(db, "bicliqueCover.write", sides | {"randomSeed": seed}) for seed in (0, 1)
                )
                assert ask(db, _WRONG_USERS)[0][0] == 0
                changes = again["relationshipsWritten"] + again["relationshipsRemoved"]
                name = Path(file).name.partition(".")[0]
                table.add(
                    name, fewest, first["value"], first["bound"], first["computeMillis"] / 1000, changes
                )
    count = len(table.rows)
    return table.report(
        f"The reference value or better on **{(table.column('tww') <= table.column('reference')).sum()} of {count}**, "
        f"proven on **{(table.column('tww') == table.column('bound')).sum()} of {count}**."
    )


def _cork_exams(data: Data) -> pd.DataFrame:
    exams = pd.read_csv(data.jobs / "exams" / "cork-exams.csv")
    return exams.assign(allowed=[list(map(int, periods.split(";"))) for periods in exams.allowed])


def timetable(data: Data) -> Report:
    table = Table(
        "run",
        "outcome",
        "seats in the fullest period",
        "bound",
        "seconds to solve",
        "other exams moved",
        formats={"other exams moved": ".1%"},
    )
    exams = _cork_exams(data)

    def run(db: tww.Database, name: str, slot: str, rules: dict[str, Any], is_rerun: bool) -> None:
        done = _call(db, "coloring.write", _CORK | rules | {"writeProperty": slot})
        assert list(ask(db, _CORK_FAULTS, slot=slot)[0]) == [0, done["maxLoad"]]
        moved = (done["nodePropertiesWritten"] - 1) / len(exams) if is_rerun else None
        table.add(
            name, done["outcome"], done["maxLoad"], done["loadBound"], done["computeMillis"] / 1000, moved
        )

    with _served() as db:
        db.load(data.jobs / "exams" / "cork.csv.xz", source_label="Student", target_label="Exam")
        rows = exams.astype(object).where(exams.notna(), None).to_dict("records")
        ask(db, "UNWIND $rows AS row MERGE (e:Exam {id: row.exam}) SET e += row", rows=rows)
        runs = {
            "1,450 seats": {"capacity": 1450},
            "1,927 seats and `balance`": {"capacity": 1927, "balance": True},
        }
        for at, (name, rules) in enumerate(runs.items()):
            run(db, name, f"slot{at}", rules, is_rerun=False)
        # The mean size, with students from all over.
        students = ask(db, "MATCH (s:Student) RETURN collect(s.id)")[0][0]
        takers = np.random.default_rng(0).choice(
            sorted(students), round(exams.students.mean()), replace=False
        )
        add = """CREATE (e:Exam {id: 'new', students: size($takers), allowed: range(0, 29)})
            WITH e MATCH (s:Student) WHERE s.id IN $takers CREATE (s)-[:EDGE]->(e)"""
        ask(db, add, takers=takers.tolist())
        for at, (name, rules) in enumerate(runs.items()):
            run(db, f"{name}, one more exam", f"slot{at}", rules, is_rerun=True)
    found = (table.column("outcome") == "found").sum()
    moved = max(share for share in table.column("other exams moved") if share is not None)
    return table.report(
        f"A timetable that keeps every rule is found in **{found} of {len(table.rows)}** runs. "
        f"One more exam moves at most **{moved:.1%}** of the others."
    )


def _plain_greedy(graph: tww.Graph, k: int) -> int:
    matrix = graph.to_scipy().astype(np.int32)
    is_left = np.ones(len(graph), np.int32)
    for _ in range(k):
        best = int((matrix @ is_left + is_left).argmax())
        is_left[[best, *matrix[[best]].indices]] = 0
    return int(len(graph) - is_left.sum())


def coverage(data: Data) -> Report:
    table = Table("graph", "plain greedy", "tww", "bound", "seconds to solve")
    with _served() as db:
        sites = pd.read_csv(data.jobs / "coverage" / "sites.csv", dtype={"tract": str})
        db.load(sites, source_label="Site", target_label="Tract")
        ask(db, "MATCH ()-[r]->(t:Tract) SET t.people = r.people")
        settings = {
            "nodeLabels": ["Site", "Tract"],
            "orientation": "NATURAL",
            "relationshipWeightProperty": "metres",
        }
        settings |= {
            "k": 4,
            "radius": 5000,
            "demandProperty": "people",
            "excludeLabel": "Tract",
            "writeLabel": "Open",
        }
        done = _call(db, "maxCoverage.write", settings)
        served = (
            "MATCH (t:Tract) WHERE EXISTS { (:Open)-[r]->(t) WHERE r.metres <= 5000 } RETURN sum(t.people)"
        )
        assert ask(db, served)[0][0] == done["value"]
        table.add(
            "San Francisco: 4 sites, 5,000 m",
            None,
            done["value"],
            done["bound"],
            done["computeMillis"] / 1000,
        )
        for name, graph in data.graphs(data.folder_of("real")):
            _clear(db)
            db.load(graph)
            done = _call(db, "maxCoverage.stats", {"nodeLabels": ["Node"], "k": 20})
            table.add(
                name, _plain_greedy(graph, 20), done["value"], done["bound"], done["computeMillis"] / 1000
            )
    gaps = 1 - table.column("tww") / table.column("bound")
    return table.report(
        f"Proven on **{(gaps == 0).sum()} of {len(gaps)}**, and at worst {gaps.max():.2%} below the bound."
    )


def pictures(data: Data) -> Report:
    """Draws the README's picture."""
    from matplotlib.figure import Figure
    from scipy.sparse import csr_array

    sittings = pd.read_csv(data.jobs / "exams" / "cork.csv.xz")
    exams = _cork_exams(data).set_index("exam")
    takes = csr_array((np.ones(len(sittings)), (sittings.student, exams.index.get_indexer(sittings.exam))))
    rules = {"size": exams.students, "allowed": exams.allowed, "together": exams.together}
    payments = tww.read_graph(data.jobs / "directed" / "payments.csv.xz", directed=True)
    grants = tww.read_graph(
        data.jobs / "roles" / "fire1.csv.xz", source_label="User", target_label="Permission"
    )
    results = (
        tww.coloring(
            tww.Graph.from_scipy(takes.T @ takes, exams.index), k=30, capacity=1927, balance=True, **rules
        ),
        tww.biclique_cover(grants),
        tww.find_subgraph(payments, list(zip("abcd", "bcda")), distinct=True),
    )
    figure = Figure(figsize=(15, 4.6), dpi=90, layout="constrained")
    for result, ax in zip(results, figure.subplots(1, 3)):
        tww.plot(result, ax=ax)
    figure.savefig(_PICTURE)
    return Report(f"Drew {_PICTURE.name}.")


BENCHMARKS = (roles, timetable, coverage, pictures)
