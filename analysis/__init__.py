"""Studies, charts and reports. Programs reach them through `scenarios`; nothing here is public.

Start at results/result.py, which says what every command returns, and then read the command's own
module beside it. The folders are:

- `results` finds each command's answer, and puts it into words and tables.
- `replications` runs replications, and works out their means and intervals.
- `days` makes a scenario's days repeat, and says whether a fleet keeps up with them.
- `sizing` searches for the fleet, or the demand, that meets a target.
- `improvement` searches for changes that save work.
- `calibration` fits the model to a pick log.
- `charts` draws the charts, and `reports` writes the HTML.

wording.py writes figures for people, dispatching.py lists the ways of dispatching that are worth
trying, and version.py holds the version.
"""
