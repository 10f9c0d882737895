"""What a run leaves behind: the tables of records.py, and the figures that kpis.py makes of them."""
