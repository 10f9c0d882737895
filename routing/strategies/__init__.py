"""The built-in strategies, one module or folder each. Start at listed.py, which is the simplest.

search.py is the default. routing/routers/catalogue.py gives each strategy its name.
"""
