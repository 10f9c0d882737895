"""`init`: a scenario to start from, written from a template or guessed from an export.

Start at starter.py, which takes these steps. attempt.py makes one reading of the export from the
`evidence` of its columns, and contest.py chooses among several. The `guess_` modules then add the
floor, the shifts and the fleet; `survey` works a floor out from coordinates. questions.py asks what
is left open, and closing.py gives the account. sample.py makes up an export to practise on.
"""
