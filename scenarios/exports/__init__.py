"""Reading a warehouse system's export. Every command reads one in the same four steps.

1. `scenarios.tables` gives the file as a table of text.
2. `mapping` says which column is which field, and `movements` what each kind of row is. What the
   scenario says comes first, then a system's profile (systems.py), then the vocabulary.
3. `values` and `places` read the cells of a sheet (sheet.py), and `work` makes jobs of them.
4. Whatever the file cannot decide, and whatever seems amiss, stops with a question.

Start at export.py. A file that is misread earns a word in the vocabulary, a profile or a question.
"""
