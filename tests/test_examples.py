"""Every recipe, and every example of the manual and the docstrings."""

import doctest
import importlib
import json
import re
import runpy
import shlex
from pathlib import Path

import networkx as nx
import pytest

import tww_neo4j as tww
from tests.servers import cypher, eventually, run_tww

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|cypher|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_script(db, script):
    """A comment `// => rows` after a statement gives what it must return, at once or a moment later."""
    statements = re.findall(r"(.*?);\n(?:// => ([^\n]*))?", script, re.DOTALL)
    assert statements
    for statement, expected in statements:
        rows = cypher(db, statement)
        if expected and "// A moment later" in statement:
            eventually(
                lambda statement=statement, expected=expected: cypher(db, statement) == json.loads(expected)
            )
        elif expected:
            assert rows == json.loads(expected), statement


@pytest.mark.parametrize(
    "recipe", sorted((ROOT / "cypher" / "recipes").glob("*.cypher")), ids=lambda path: path.stem
)
def test_recipe(served, recipe):
    run_script(served, recipe.read_text())


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda path: path.stem
)
def test_page(server, served, page, tmp_path, monkeypatch):
    served.load(
        nx.les_miserables_graph(),
        node_label="Character",
        relationship_type="APPEARS_WITH",
        key_property="name",
    )
    monkeypatch.chdir(tmp_path)
    for name, setting in server.environment.items():
        monkeypatch.setenv(name, setting)
    shared = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), shared)
        elif language == "cypher":
            run_script(served, code)
        else:
            for command, output in re.findall(r"^\$ tww (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                done = run_tww(server, *shlex.split(command))
                assert done.returncode == 0, done.stderr
                assert done.stdout.startswith(output)


@pytest.mark.parametrize("module", [name for name in tww._HOMES if name != "errors"])
def test_docstrings(module):
    assert doctest.testmod(importlib.import_module(f"tww_neo4j.{module}")).failed == 0


def test_the_page_of_procedures_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert generator["PAGE"].read_text() == generator["page"](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
