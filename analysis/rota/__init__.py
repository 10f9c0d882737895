"""`plan --rota`: crews whose shifts follow the work. Start at search.py, which has the steps.

rotas.py says which rotas are allowed, and what each costs. cover.py makes a first one with a
solver. polish.py improves it by what looks.py sees in the sketch of analysis/sizing. Only real runs
accept a rota.
"""
