"""The first step: a file's cells as text, whatever its format.

Start at table.py, which turns rows into columns (column.py). The rows come from delimited.py for
CSV, workbook.py for spreadsheets or frames.py for a DataFrame. packed.py opens compressed files.
"""
