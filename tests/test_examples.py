"""The recipes, the docstrings, and the examples of the manual in Python, Cypher and the `tww` command."""

import doctest
import importlib
import inspect
import json
import re
import runpy
import shlex
from pathlib import Path

import networkx as nx
import pytest

import tww_neo4j as tww
from tests.servers import call_tww, cypher, eventually
from tww_neo4j.graph.display import Public
from tww_neo4j.procedures.remote import Jobs, Schedules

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


@pytest.fixture
def characters(server, served, tmp_path, monkeypatch):
    """What the examples take for granted: this graph, a worker, and the server's address in the environment."""
    served.load(
        nx.les_miserables_graph(),
        node_label="Character",
        relationship_type="APPEARS_WITH",
        key_property="name",
    )
    monkeypatch.chdir(tmp_path)
    for name, setting in server.environment.items():
        monkeypatch.setenv(name, setting)
    return served


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda path: path.stem
)
def test_page(server, characters, page):
    shared = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), shared)
        elif language == "cypher":
            run_script(characters, code)
        else:
            for command, output in re.findall(r"^\$ tww (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                done = call_tww(server, *shlex.split(command))
                assert done.returncode == 0, done.stderr
                assert done.stdout.startswith(output)


PUBLIC = [getattr(tww, name) for name in tww.__all__]
WITH_A_DATABASE = ["tww_neo4j.client", "tww_neo4j.procedures.remote"]
MODULES = sorted({each.__module__ for each in PUBLIC} - {*WITH_A_DATABASE})


@pytest.mark.parametrize("module", MODULES)
def test_docstring_examples(module, tmp_path, monkeypatch, unhurried):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(importlib.import_module(module), extraglobs={"tww": tww}).failed == 0


@pytest.mark.parametrize("module", WITH_A_DATABASE)
def test_docstring_examples_with_a_database(module, characters):
    outcome = doctest.testmod(importlib.import_module(module), extraglobs={"tww": tww, "db": characters})
    assert outcome.attempted > 0
    assert outcome.failed == 0


def public_functions():
    yield from filter(inspect.isfunction, PUBLIC)
    for kind in (*filter(inspect.isclass, PUBLIC), Jobs, Schedules):
        names = object.__new__(kind).__dir__() if issubclass(kind, Public) else vars(kind)
        members = (getattr(kind, name) for name in names if not name.startswith("_"))
        yield from (member for member in members if inspect.isfunction(member) or inspect.ismethod(member))


def faults_of_docstring(function):
    text = inspect.getdoc(function) or ""
    signature = inspect.signature(function)
    arguments = [name for name in signature.parameters if name != "self"]
    wanted = ["."]
    if arguments:
        wanted += ["Args:", "Raises:", ">>>"]
    if arguments and signature.return_annotation is not None:
        wanted += ["Returns:"]
    described = ", ".join(re.findall(r"^    ([\w, ]+): ", text, re.MULTILINE)).split(", ")
    return [each for each in wanted if each not in text] + [
        name for name in arguments if name not in described
    ]


def test_every_public_function_is_described_whole():
    faults = {function.__qualname__: faults_of_docstring(function) for function in public_functions()}
    assert "Database.pull" in faults
    assert {name: missing for name, missing in faults.items() if missing} == {}


@pytest.mark.parametrize(
    "script", ["docs/generate_procedures.py", "docs/generate_reference.py", "cypher/plugin/generate.py"]
)
def test_generated_files_are_current(script):
    generator = runpy.run_path(str(ROOT / script))
    assert generator["TARGET"].read_text() == generator["generated"](), "run `make generate`"


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
