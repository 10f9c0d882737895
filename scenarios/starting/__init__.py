"""`init`: a scenario to start from, written from a template or guessed from an export."""
