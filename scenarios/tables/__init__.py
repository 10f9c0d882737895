"""A file as a table of text, whatever its format. Nothing here knows what the columns mean.

Start at opening.py, which unpacks a file and finds its header. delimited.py or workbook.py gives
the cells, once survey.py has measured a workbook, and table.py and column.py hold the result.
text.py turns any file into text, and frame.py holds a DataFrame that stands for a file.
"""
