"""The fourth step: what the values stand for.

Start at selection.py, which says which rows are lines, and of which order. Then places.py says
where they lie, amounts.py what they weigh and fill, and arrivals.py when their orders come.
"""
