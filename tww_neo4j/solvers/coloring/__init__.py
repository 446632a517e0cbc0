"""Proper colourings, and the other result of Section 5: a large homogeneous pair."""
