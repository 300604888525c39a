"""A visitor's files, set-ups, results and running jobs, as plain objects. The pages draw them."""

IDLE_HOURS = 24
MEMORY_MB = 2000
