"""The `aislesim` command. It imports what a command needs only when that command runs.

Start at commands.py, which has a function for each command. options.py has the flags that they
share, terminal.py prints their results and asks their questions, and main.py turns errors into
exit codes.
"""
