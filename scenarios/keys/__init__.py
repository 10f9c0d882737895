"""A scenario's second step: each key's kind, range and default. Start at settings.py."""
