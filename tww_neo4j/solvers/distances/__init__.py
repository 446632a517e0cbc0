"""Section 6: shortest paths, on a biclique partition where that is smaller than the graph."""
