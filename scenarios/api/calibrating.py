"""The command `calibrate`, which fits a scenario to its pick log and writes `calibrated.toml`."""

from pathlib import Path
from typing import Any

import numpy as np

from analysis.calibration import calibrate as fitting
from analysis.calibration.log import PickLog
from analysis.calibration.proposals import Stated
from analysis.calibration.settings import KEYS
from analysis.results import log_findings
from analysis.results.calibrate import CalibrateResult
from scenarios.api.progress import watching
from scenarios.api.questions import OF_A_LOG, asked
from scenarios.api.scenario import Scenario, Source, inside, load
from scenarios.assembly.built import Built
from scenarios.assembly.pick_log import check_logged, log_of, unlogged_notes
from scenarios.assembly.trucks import keys_of
from scenarios.keys.overrides import changed
from scenarios.keys.truck_settings import TruckTypeKeys
from scenarios.output import outputs
from scenarios.output.outputs import finished
from sim.model import Model
from sim.trucks import FLEET

HEADING = (
    "# Written by aislesim calibrate. A measured value comes from the pick log, with its 95%\n"
    "# interval. An assumed one is the scenario's own, or a stand-in if it says so. A changed one\n"
    "# is what the log showed instead. plan and improve stop at a doubt until you delete it.\n"
)


def calibrate(scenario: Source = None, *, out: str | Path | None = None) -> CalibrateResult:
    """Fit the scenario's speeds and times to its pick log.

    With `out`, the results and `calibrated.toml` are saved in that folder.
    """
    built = inside(scenario if isinstance(scenario, Scenario) else load(scenario))
    check_logged(asked(built, OF_A_LOG))
    folder, truck = outputs.open_folder(out, CalibrateResult, built), built.model.picker.name

    def own(keys: dict[str, Any]) -> dict[str, Any]:
        """The fit speaks of `[fleet]`, but the log's trucks may be of another type."""
        names = {key: key.partition(".")[2] for key in keys}
        typed = [key for key in keys if truck != FLEET and names[key] in TruckTypeKeys.model_fields]
        return {f"trucks.{truck}.{names[k]}" if k in typed else k: v for k, v in keys.items()}

    def variant_of(keys: dict[str, Any]) -> tuple[Model, PickLog]:
        variant = built.variant(own(keys) | {"shift.file_days": "all"})
        return variant.model, log_of(variant)

    with watching() as progress:
        found = fitting.calibrate(variant_of, _stated(built), progress)
    result = CalibrateResult(found=found, notes=log_findings.notes(found))

    def calibrated(path: Path) -> dict[str, bytes]:
        comments = own(result.comments())
        kept = {key: value for key, value in own(found.given).items() if key in comments}
        settled = own(result.values | result.changed)
        document = changed(built.document, kept | settled)
        doubts = [{k: v for k, v in d.items() if v is not None} for d in result.found_doubts]
        guessed = {key: value for key, value in built.assumed.items() if key not in settled}
        confirmed = built.settings.evidence.confirmed
        told = {"guessed": guessed, "confirmed": confirmed, "doubts": doubts}
        document.pop("evidence", None)
        if evidence := {key: value for key, value in told.items() if value}:
            document["evidence"] = evidence
        for part in ("warehouse", "fleet"):
            comments = {f"{part}.{key}": "assumed" for key in document.get(part, ())} | comments
        return {"calibrated.toml": outputs.variant(document, path, HEADING, comments)}

    notes = built.reading_notes() + unlogged_notes(built)
    return finished(result, notes, built, folder, ["calibrate"], None, calibrated)


def _stated(built: Built) -> Stated:
    given, book = built.settings, built.file.book if built.file else None
    floor, unit_g = given.warehouse, 1000 * (given.orders.default_unit_weight_kg or 0)
    values = keys_of(given, built.model.picker.name) | {"sort_s": given.batching.sort_s}
    by_unit = book and unit_g and np.allclose(book.weight_g, unit_g * book.quantity, atol=1)
    return Stated(
        given={key: values[key.partition(".")[2]] for key in KEYS},
        slots_from_front=floor.slots_per_aisle is not None and floor.numbered_from_back is None,
        weights_assumed=bool(by_unit),
        unloading_assumed=any(key.endswith(".unload_s") for key in built.assumed),
        level_height_m=floor.level_height_m or 0.0,
    )
