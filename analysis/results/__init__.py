"""One module for each command: how its result is found, and how it is told."""
