"""One way to read the place."""

from dataclasses import dataclass
from typing import Any

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.meaning import templates
from scenarios.starting.evidence.export import Candidate, Export

RUNS_ON = "its slots run on from aisle to aisle, which makes every aisle as long as all together"


@dataclass(frozen=True)
class Place:
    """One way to read where the lines lie: the columns, and the templates for any codes."""

    weight: float
    columns: dict[str, Candidate]
    templates: list[str] | None = None
    doubt: str = ""
    """Why it is not to be taken unasked, even with no rival."""
    odds: float = 0.0
    """Of codes: that they are places, by their values alone."""

    def parts(self) -> dict[str, Column]:
        """Return the sampled rows' places as a column for each field, with codes taken apart."""
        own = {name: column.sample for name, column in self.columns.items()}
        if self.templates is None:
            return own
        return own | templates.split(own["location"], self.templates, aisle_apart="aisle" in own)

    def changes(self, export: Export) -> dict[str, Any]:
        """Return the scenario keys that make the reader read places this way."""
        found: dict[str, Any] = {f"{export.key}.{n}": c.header for n, c in self.columns.items()}
        if self.templates:
            several = len(self.templates) > 1
            found["orders.location_template"] = self.templates if several else self.templates[0]
        return found

    def words(self) -> str:
        """Describe this reading to the user, with one of the file's places as an example."""
        parts = self.parts()
        along = "slot" if "slot" in parts else "position"
        row = int(parts[along].where(bool).argmax())
        fields = [name for name in ("zone", "aisle", along, "level") if name in parts]
        if self.templates is None:
            return ", ".join(f"{n} = {parts[n].header} ({parts[n].text(row):.20})" for n in fields)
        read = ", ".join(f"{name} {parts[name].text(row)}" for name in fields)
        return f"{parts['location'].header} {parts['location'].text(row)} is {read}"
