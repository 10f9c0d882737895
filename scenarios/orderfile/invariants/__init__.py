"""The five invariants: what must hold of any reading of an export, whatever produced it.

1. Nothing is lost in silence. Every row, file, part of a code and column that could change the
   answer is used, or named as unused. Two places that differ in the file differ in the model.
2. A few rows never shape the floor. If leaving out one row in twenty would shrink it much, those
   rows are named.
3. Time runs forwards. An order arrives once, before it is picked and before it is due, and a
   day's work is one stretch.
4. What the user sets wins.
5. Every command offered runs, leads on, and keeps most of the data unless it says otherwise.

The reader checks the first three for every scenario, and warns of each `Breach`: start at
check.py. `init` also tries the readings that might mend a breach, and takes the one that breaks
least (scenarios/starting/contest.py). The last two invariants concern `init` alone, and
scenarios/starting/offers.py holds it to them.
"""
