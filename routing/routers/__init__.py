"""From a strategy's name to plans that are timed and checked.

Start at catalogue.py, which lists the strategies. plugins.py loads a user's own, router.py puts one
to work on a layout, and warm_up.py has its kernels compiled before any clock runs.
"""
