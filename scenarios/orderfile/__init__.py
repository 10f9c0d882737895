"""Reading order files as planners have them.

`grids` gives rows of text, `headers` finds the columns, and `sheet` holds them with the first
problem of each row. `numbers`, `dates`, `times`, `places` and `weights` read the cells, and
`reader` puts the orders together. Each distinct text of a column is read only once.
"""
