"""Benchmarks beside peers. Run them with `python -m benchmarks DATA`; docs/performance.md explains DATA."""
