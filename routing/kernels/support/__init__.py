"""What every kernel needs. Start at compiler.py, whose decorators compile a function.

disk_cache.py keeps the result, and interrupts.py keeps Ctrl-C working. bits.py and
random_numbers.py are small tools for use within kernels.
"""
