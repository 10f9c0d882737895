"""Studies, charts and reports. Programs reach them through `scenarios`; nothing here is public.

Start at results/result.py, which says what every command returns, and then read the command's own
module beside it. The folders are:

- `results` puts what each command found into words and tables.
- `runs` runs a model once, plans its pick lists, or sets several models side by side.
- `replications` runs replications, and works out their means and intervals.
- `days` makes a scenario's days repeat, and says whether a fleet keeps up with them.
- `sizing` searches for the fleet, or the demand, that meets a target.
- `improvement` searches for changes that save work.
- `calibration` fits the model to a pick log.
- `charts` draws the charts, and `reports` writes the HTML.

measures.py names every measure and its unit, and wording.py has the words that sentences share.
thesis.py repeats the thesis's experiments, and version.py holds the version.
"""
