"""Reading order files as planners have them.

`grids` gives rows of text, `header_row` and `headers` find the columns, and `sheet` holds them with
the first problem of each row. `numbers`, `dates` and `moments` read cells; `times`, `places` and
`weights` say what they mean; `reader` puts the orders together. Each distinct text is read once.
"""
