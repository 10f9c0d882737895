"""What a notebook shows of a scenario: the site in a sentence, its main facts, and its floor."""

from analysis.charts.chart import Chart
from analysis.reports.pages import card
from analysis.results.result import View
from analysis.wording import counted, listed, trucks_name
from scenarios.assembly.built import Built
from scenarios.init.profile import hours_of
from scenarios.output.outputs import as_text


def overview(scenario: Built) -> str:
    """Return the HTML card that a notebook shows for a scenario."""
    model, warehouse, file = scenario.model, scenario.settings.warehouse, scenario.file
    floor = f"{counted(warehouse.aisles, 'aisle')} of {warehouse.aisle_length_m:g} m"
    days = counted(len(model.calendar.working_days), "working day")
    summary = [f"{scenario.name}: {trucks_name(model)} in {floor}, over {days}."]
    if assumed := [f"{key} = {as_text(value)}" for key, value in scenario.assumed.items()]:
        summary.append(f"These are defaults or guesses: {listed(assumed)}.")
    orders = "generated" if model.has_orders else "none"
    if file is not None:
        orders = f"{len(file.book):,}, with {counted(file.book.lines, 'line')}, from {file.name}"
    flows = counted(len(scenario.settings.pallets.flows), "flow")
    facts = {
        "Orders": orders,
        "Pallet moves": flows if model.has_pallets else "",
        "Hours": "; ".join(map(hours_of, model.calendar.crews)),
        "Aisles": model.layout.kind,
        "Zones": listed([zone.name for zone in model.zones]),
        "Routing": model.strategy.name,
        "Dispatch": model.dispatch.rule.name,
        "Batching": model.batching.policy,
    }
    rows = [["", ""], *([title, text] for title, text in facts.items() if text)]

    def charts() -> list[Chart]:
        from analysis.charts.floor_plan import floor_of

        return [Chart("floor", "The floor", "To scale.", lambda: floor_of(model))]

    return card(summary, View("The site", rows, text_columns=2), charts, scenario.notes)
