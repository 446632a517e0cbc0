"""Contraction sequences: their replay, their bicliques, and the builders that find good ones.

Two forms of a sequence occur below. *Pairs* is int32[n-1, 2] of vertices: the second joins the first,
which goes on naming the merged part. *Merges* is the union tree: step i joins two parts into part n+i.
"""
