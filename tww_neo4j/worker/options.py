"""How a worker is set up. The command line reads its defaults here, so this imports nothing heavy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    lease: float = 15.0  # seconds
    concurrency: int = 1
    once: bool = False
    allow_overwrite: bool = False
    allow_cypher: bool = False
    retention: float = 86_400.0  # seconds
    lock_timeout: float = 30.0  # seconds
    memory_limit: int | None = None  # MiB for one job
    snapshot_memory: int = 1024  # MiB
    scheduler: str | None = None
    warm_up: bool = True
