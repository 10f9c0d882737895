"""The searches behind `plan`: the smallest fleet, or the most demand, that meets a target.

Start at plan.py, which takes the steps in turn, or at headroom.py for `--headroom`. Both return
frozen findings, which `results` puts into words. In the order in which `plan` reaches them:

- fleets.py searches for the cheapest fleet, unless out_of_hours.py shows that none will do.
- staffings.py proposes fleets to it, from the quick model of sketch.py. That lets the jobs of
  sketched_jobs.py wait in queues.py.
- verdict.py runs one fleet, and judges it against the target of target.py.
- remedies.py finds the bottleneck, and variants.py says how a scenario is varied for that.
- design_days.py sizes fleets for single days of a file.
"""
