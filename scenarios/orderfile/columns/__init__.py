"""The second step: finding which column holds which field.

Start at sheet.py, which holds the recognised columns and each row's first problem. header_row.py
finds the header, and mapping.py matches it to fields by the words in vocabulary.toml.
"""
