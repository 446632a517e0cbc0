"""The worker: a supervisor that claims jobs and fires schedules, and child processes that solve."""
