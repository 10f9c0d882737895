"""The shortest tour through given stops: the travelling salesman's problem in a warehouse.

Nothing here knows a layout. A layout turns its lines into the tables that a method needs.

    one_way.py       one block of one-way aisles, by a sweep
    two_way.py       one block of two-way aisles, by Ratliff and Rosenthal's programme
    frontier.py      two-way floors with few cross aisles, with the tables of frontier_tables.py
    local_search.py  any floor, from a matrix of distances. held_karp.py is exact for a few stops,
                     and arborescence.py bounds a longer tour
    cp_sat.py        any floor, with a proof. `exact` and `mip` add loads to the same model

Start at lengths.py, which measures a set of stops by the method that suits the floor. stops.py
holds what the methods share.
"""
