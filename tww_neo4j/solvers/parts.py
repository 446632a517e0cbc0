"""A sequence's partition into k parts, as a result that can be checked and written."""

import numpy as np
import pandas as pd

from tww_neo4j.contraction.sequence import ContractionSequence
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.results import Result


class PartsResult(Result):
    _written_as = ("property",)

    def __init__(self, sequence: ContractionSequence, k: int) -> None:
        self.graph, self.method, self._sequence = sequence.graph, sequence.method, sequence
        self.parts = sequence.parts(k)

    def to_frame(self) -> pd.DataFrame:
        return self.parts.rename_axis("node").reset_index()

    def check(self) -> None:
        checks.sequence(self.graph, self._sequence._pairs)

    def _node_values(self) -> tuple[Array, Array]:
        return np.arange(len(self.graph)), self.parts.to_numpy()
