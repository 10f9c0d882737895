"""Which column is which field, weighed by the headers and the values together.

Start at columns.py, which describes a file's columns. identity.py, place.py, zones.py, times.py and
amounts.py each settle one kind of field. codes.py takes location codes apart for place.py, by their
shapes (shapes.py) and by what each part looks like (roles.py).
"""
