"""Edge lists as people save them: CSV, TSV and SNAP.

The standard library's reader is used because it knows the line that a row came from, and converts nothing.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError, unknown
from tww_neo4j.graph.files.source import Source, quoted
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import id_index, objects

Row = tuple[int, list[str]]

_SPACE = " "
_ENDS = (
    ("source", "target"),
    ("start", "end"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("node1", "node2"),
    ("id1", "id2"),
)
_NOT_ENDS = {
    "weight",
    "type",
    "label",
    "time",
    "timestamp",
    "date",
    "since",
    "value",
    "cost",
    "distance",
    "length",
}
_SAMPLE, _TITLE_ROWS = 200, 8
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_SNAP_COUNTS = re.compile(r"^#\s*Nodes:\s*([0-9]{1,30})\s+Edges:\s*([0-9]{1,30})", re.MULTILINE)


def read_table(
    source: Source,
    plain_list: bool,
    delimiter: str | None,
    header: bool | None,
    columns: tuple[str, str] | None,
) -> Graph:
    """`plain_list` is a file not named as CSV: `#` and `%` begin comments, and a header is not expected."""
    promised = _SNAP_COUNTS.search(source.text[:2000])
    if promised:
        source.check_header(
            source.text.count("\n", 0, promised.start()) + 1, int(promised[1]) + int(promised[2])
        )
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter or _delimiter(source, plain_list, columns)
    if len(delimiter) != 1:
        raise InputError(f"delimiter must be one character, not {delimiter!r}.")
    rows = _rows(source, delimiter, plain_list)
    sample = list(islice(rows, _SAMPLE))
    if not sample and not promised:
        raise source.error(1, "the file is empty.")
    skipped, names, (left, right) = _layout(source, sample, plain_list, header, columns)
    width = (
        len(names) if names else max((len(cells) for _, cells in sample[skipped : skipped + 1]), default=2)
    )
    ends: list[str] = []
    for number, cells in chain(sample[skipped:], rows):
        if cells == names:
            continue
        if len(cells) <= max(left, right) or not cells[left] or not cells[right]:
            raise source.error(number, f"{quoted(delimiter.join(cells))} lacks one end of an edge.")
        if len(cells) > width and (names or width == 2):
            raise source.error(
                number, f"{len(cells)} cells, not {width}. Quote an id that holds {delimiter!r}."
            )
        ends += (cells[left], cells[right])
    if promised and len(ends) // 2 < int(promised[2]):
        raise source.cut_short(len(ends) // 2, int(promised[2]), "edges")
    if (
        names
        and header is None
        and len(ends) > 4
        and not any(map(str.isdigit, ends[:2]))
        and all(map(str.isdigit, ends[2:]))
    ):
        problem = "only this row holds no numbers, like a second header. Delete it, or keep it with `header`."
        raise source.error(sample[skipped][0], problem)
    codes, ids = pd.factorize(objects(ends))
    # Ids become integers only if every one of them would be written the same way again.
    index = id_index(map(int, ids) if all(map(_INTEGER.fullmatch, ids)) else ids)
    return Graph._from_indices(index, np.asarray(codes[0::2]), np.asarray(codes[1::2]))


def _rows(source: Source, delimiter: str, plain_list: bool) -> Iterator[Row]:
    """Rows that hold something, with their cells trimmed."""
    comment = re.compile(r"\s*[#%]|```" if plain_list else r"#(\s|$)|```|\"?sep=.\"?\s*$")
    lines = ("\n" if comment.match(line) else line for line in io.StringIO(source.text, newline="\n"))
    if delimiter == _SPACE:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(chain(lines, ["\0\n"]), delimiter=delimiter, skipinitialspace=True)
    begins = 1
    try:
        for cells in reader:
            if cells and "\0" in cells[-1]:
                if cells != ["\0"]:
                    raise source.error(begins, "a quote opens here and never closes.")
                return
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield begins, cells
            begins = reader.line_num + 1
    except csv.Error as error:
        raise source.error(begins, f"{error}. Is a quote left open?") from error


def _delimiter(source: Source, plain_list: bool, columns: tuple[str, str] | None) -> str:
    if declared := re.match(r'"?sep=(.)', source.text):
        return declared[1]
    fitting: list[tuple[int, str]] = []
    for candidate in ("\t", ";", ",", "|", _SPACE):
        try:
            sample = list(islice(_rows(source, candidate, plain_list), _SAMPLE))
        except InputError:
            continue
        if (candidate != _SPACE or not fitting) and _named_ends(sample, columns):
            return candidate
        split = sum(len(cells) > 1 for _, cells in sample)
        if split and (candidate != _SPACE or not fitting or split > max(fitting)[0]):
            fitting.append((split, candidate))
    best = [candidate for split, candidate in fitting if split == max(fitting)[0]]
    if len(best) > 1 and best[0] != "\t":
        raise source.error(1, f"both {best[0]!r} and {best[1]!r} split its rows. Say which with `delimiter`.")
    return best[0] if best else ","


def _plain(name: str) -> str:
    """`:START_ID(Person)`, `Source ID` and `FromNodeId` become start, source and from."""
    name = re.sub(r"\(.*\)|^.*:|[\W_]", "", name.lower())
    return re.sub(r"(?<=.)(nodeid|node|id)$", "", name)


def _named_ends(sample: list[Row], columns: tuple[str, str] | None) -> tuple[int, tuple[int, int]] | None:
    """The first row that names both ends, and their places in it."""
    for at, (_, cells) in enumerate(sample[:_TITLE_ROWS]):
        names = [cell.casefold() if columns else _plain(cell) for cell in cells]
        for left, right in [[name.strip().casefold() for name in columns]] if columns else _ENDS:
            if left in names and right in names:
                return at, (names.index(left), names.index(right))
    return None


def _layout(
    source: Source, sample: list[Row], plain_list: bool, header: bool | None, columns: tuple[str, str] | None
) -> tuple[int, list[str] | None, tuple[int, int]]:
    """(rows before the data, the header's cells, the places of the two ends)."""
    if header is False or not sample:
        if columns:
            raise InputError("columns names two cells of a header, so the table must have one.")
        return 0, None, (0, 1)
    usual = Counter(len(cells) for _, cells in sample[::-1]).most_common(1)[0][0]
    uses = Counter(cell for _, cells in sample for cell in cells[:2])
    if named := _named_ends(sample, columns):
        at, places = named
        # In a headerless file of words, "start,end" may be just another edge.
        if not (columns or header) and any(
            len(cells) == usual and uses[cells[0]] + uses[cells[1]] > 2
            for _, cells in sample[:at]
            if usual > 1
        ):
            raise source.error(sample[at][0], "this may be a header or an edge. Say which with `header`.")
        return at + 1, sample[at][1], places
    at = next((at for at, (_, cells) in enumerate(sample[:_TITLE_ROWS]) if len(cells) >= max(2, usual)), 0)
    number, cells = sample[at]
    if columns:
        folded = [cell.casefold() for cell in cells]
        missing = next(name for name in columns if name.strip().casefold() not in folded)
        raise source.error(number, str(unknown("column", missing, cells)))
    if header is None and not _looks_like_header(source, sample[at:], uses, plain_list):
        return 0, None, (0, 1)
    if any(_plain(cell) not in _NOT_ENDS for cell in cells[2:]):
        raise source.error(number, f"which two of {cells} are an edge's ends? Name them with `columns`.")
    return at + 1, cells, (0, 1)


def _looks_like_header(source: Source, sample: list[Row], uses: Counter[str], plain_list: bool) -> bool:
    number, cells = sample[0]
    if len(cells) < 2 or any(cell.isdigit() or uses[cell] > 1 for cell in cells[:2]):
        return False
    below = [cell for _, row in sample[1:] for cell in row[:2]]
    if below and all(map(str.isdigit, below)):
        return True
    if plain_list:
        return False
    raise source.error(number, f"{cells[:2]} may be a header or an edge. Say which with `header`.")
