"""The shortest loop through some places, on no floor in particular.

A layout that has no closed form for its tours turns to these. quick.py finds a short loop and a
bound from a matrix of distances, and arcs.py proves one with CP-SAT.
"""
