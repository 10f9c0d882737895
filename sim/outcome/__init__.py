"""What a run leaves behind. Start at records.py for its tables; kpis.py makes KPIs of them."""
