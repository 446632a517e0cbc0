"""How results show in a notebook."""

from html import escape

import pandas as pd


class Tabular:
    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def _preview(self) -> pd.DataFrame:
        return self.to_frame()

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_seq_items", 6):
            return f"<p><code>{escape(repr(self))}</code></p>" + self._preview().to_html(
                max_rows=10, index=False
            )
