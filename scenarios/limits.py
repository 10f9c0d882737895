"""Limits, well above real use, that keep a slip of the finger from eating the machine."""

AISLES = 1_000
CLOSED = 5_000
"""Stretches of lane."""
FORKLIFTS = 1_000
CREWS = 24
LENGTHS = 12
"""Of shift, that a rota may choose among."""
WINDOW = 1_000
"""Jobs that a dispatch rule chooses among."""
ZONES = 50
FLOWS = 200
STATIONS = 1_000
DAYS = 3_660
LINES = 5_000_000
"""In one run, in a file or expected of the demand. A pallet move counts as a line."""
FILE_BYTES = 500_000_000
"""For a workbook, unpacked."""
TABLE_CELLS = 250_000_000
"""In a text file: its rows times the columns of its header."""
SHEET_CELLS = 30_000_000
SCENARIO_BYTES = 1_000_000
CAPACITY_KG = 100_000
LINE_KG = 10_000_000
QUANTITY = 1_000_000_000
METRES = 10_000
MOVES = 10_000
COMBINATIONS = 1_000
JOBS = 1_000
LINE_M3 = 100_000
CAPACITY_M3 = 10_000
CLASSES = 100
PREMIUMS = 100
