"""Sharing an order's lines among tours. Start at one of the two searches.

`splitting` serves one whole block, and `sequencing` any other floor or a stacking rule. Both try
every split of a small order (subsets.py), and anneal a larger one (annealing.py). bounds.py gives a
length that no plan can beat, and retries.py says how often a tight order is tried again.

fixed_tours.py measures given tours again when the floor or the places of items change, with the
kernels of fixed_lengths.py.
"""
