"""Formats that scipy and networkx read."""

import io
import re
from xml.etree.ElementTree import ParseError

import pandas as pd

from tww_neo4j.errors import InputError
from tww_neo4j.graph.files.source import Source, quoted
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.text import numbered_lines


def read_matrix_market(source: Source) -> Graph:
    from scipy.io import mmread

    lines = numbered_lines(source.text, comments="%")
    number, line = next(lines, (1, ""))
    if not re.fullmatch(r"[0-9]{1,30}(\s+[0-9]{1,30}){1,2}", line):
        raise source.error(number, f"expected the matrix's size, not {quoted(line)}.")
    rows, columns, *entries = map(int, line.split())
    source.check_header(number, rows + (entries[0] if entries else rows * columns))
    if rows != columns:
        raise source.error(number, f"an adjacency matrix is square, and this one is {rows} by {columns}.")
    if entries and (found := sum(1 for _ in lines)) < entries[0]:
        raise source.cut_short(found, entries[0], "entries")
    # scipy wants the banner first, and no blanks around it.
    lead = len(source.text) - len(source.text.lstrip())
    banner, _, rest = source.text[lead:].partition("\n")
    tidy = banner.strip() + "\n" + "%\n" * source.text.count("\n", 0, lead) + rest + "\n"
    try:
        matrix = mmread(io.BytesIO(tidy.encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{source.path}: {error}") from error
    graph = Graph.from_scipy(matrix)
    graph.nodes = pd.RangeIndex(1, rows + 1)
    return graph


def read_graphml(source: Source) -> Graph:
    import networkx as nx

    if (entity := source.text.find("<!ENTITY")) >= 0:
        raise source.error(source.text.count("\n", 0, entity) + 1, "XML entities are not accepted.")
    # The text is decoded already, so its declaration could only mislead the parser.
    text = re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", source.text)
    try:
        return Graph.from_networkx(nx.parse_graphml(text))
    except ParseError as error:
        raise source.error(
            error.position[0], f"not well-formed XML: {error.msg.partition(':')[0]}."
        ) from error
    except (nx.NetworkXError, KeyError, ValueError) as error:
        raise InputError(f"{source.path} is not valid GraphML: {error}") from error
