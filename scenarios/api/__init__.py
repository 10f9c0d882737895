"""What `import aislesim` offers: `load`, and each command as a function.

Start at scenario.py, which has `load`, and then commands.py. The other modules check the arguments
of one command, or serve notebooks (overview.py and progress.py).
"""
