"""What a study simulates: a scenario's days as a `cycle`, `repeated`, and a fleet's `capacity`."""
