"""What a run leaves behind. records.py has its tables, and kpis.py makes figures of them."""
