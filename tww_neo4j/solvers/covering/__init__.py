"""Dominating set and hitting set. Both are solved as a hitting set: rows are sets, columns are elements."""
