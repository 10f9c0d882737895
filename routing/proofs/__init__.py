"""Branch and price, which proves a plan the shortest in one block of one-way aisles.

Start at tree.py. problem.py states an order in the solver's terms, and master.py mixes known tours.
pricing.py looks for tours that would lower the bound, and completion.py prunes that search.

The kernels fill arrays that they are given. Numba would turn a Ctrl-C that comes as it returns an
array into a SystemError, and a proof spends most of its time in them.
"""
