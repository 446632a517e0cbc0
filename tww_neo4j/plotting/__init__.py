"""Pictures of results. They need the extra `plot`."""

from pathlib import Path
from typing import Any

from tww_neo4j.contraction.partition import Bicliques, bicliques_of
from tww_neo4j.contraction.sequence import ContractionSequence
from tww_neo4j.errors import InputError, SetupError
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.solvers.results import Result


def check_target(path: Path | None) -> None:
    """Fail before the work, not after it."""
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError as error:
        raise SetupError("Pictures need matplotlib: install the extra `plot`.") from error
    if path is not None:
        one_of("image type", path.suffix.lstrip(".").lower(), FigureCanvasBase.get_supported_filetypes())
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")


def plot(
    result: Result | ContractionSequence | Bicliques,
    path: str | Path | None = None,
    *,
    kind: str | None = None,
    step: int | None = None,
    ax: Any = None,
) -> Any:
    """Draw a result, save it if there is a `path`, and return the matplotlib figure.

    A set, colouring or other result on nodes is drawn on its graph; beyond 300 nodes, nearby nodes are
    drawn as one. For a sequence, `kind` is `widths` (the default), `matrix` (the default for bicliques)
    or `trigraph`, which is after `step` merges, or by default where 25 parts are left.
    """
    check_target(None if path is None else Path(path))
    from matplotlib.figure import Figure

    from tww_neo4j.plotting import nodes, sequences

    if ax is None:
        ax = Figure(figsize=(7, 6), dpi=110, layout="constrained").subplots()
    if isinstance(result, ContractionSequence | Bicliques):
        is_sequence = isinstance(result, ContractionSequence)
        sequence = result if isinstance(result, ContractionSequence) else result.sequence
        kind = kind or ("trigraph" if step is not None else "widths" if is_sequence else "matrix")
        if one_of("kind", kind, ("widths", "matrix", "trigraph")) == "widths":
            sequences.widths(ax, sequence)
        elif kind == "matrix":
            sequences.matrix(ax, result if isinstance(result, Bicliques) else bicliques_of(sequence))
        else:
            sequences.trigraph(ax, sequence, step)
    elif isinstance(result, Result) and {"label", "property"} & set(result._written_as) and kind is None:
        nodes.on_graph(ax, result)
    else:
        raise InputError(f"There is no {kind or 'picture'} of a {type(result).__name__}.")
    if path is not None:
        try:
            ax.figure.savefig(path)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    return ax.figure
