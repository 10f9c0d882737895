"""Annealing batches of whole orders. Start at swaps.py; lateness.py adds their due times."""
