"""A scenario's third step: from checked keys to a model. Start at built.py."""
