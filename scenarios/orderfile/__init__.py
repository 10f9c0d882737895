"""Reading order files as planners have them, in four steps that `reader` takes in turn.

`cells` gives a file's rows of text, `columns` says which column holds which field, `values` reads
numbers and dates, and `meaning` makes places, weights and arrivals of them. Each distinct text is
read once. `invariants` then checks what no reading may break.
"""
