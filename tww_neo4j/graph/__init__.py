"""Simple undirected graphs as arrays, and the ways into and out of them."""
