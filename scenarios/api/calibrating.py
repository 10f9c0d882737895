"""The command `calibrate`, which fits a scenario to its pick log and writes `calibrated.toml`."""

from pathlib import Path
from typing import Any

import numpy as np

from analysis.calibration import calibrate as fitting
from analysis.calibration.log import PickLog
from analysis.calibration.proposals import Stated
from analysis.calibration.settings import KEYS, typed_key
from analysis.results import log_findings
from analysis.results.calibrate import CalibrateResult
from scenarios.api.progress import watching
from scenarios.api.questions import OF_A_LOG, asked
from scenarios.api.scenario import Scenario, Source, inside, load
from scenarios.assembly.built import Built
from scenarios.assembly.pick_log import check_logged, logs_of, unlogged_notes
from scenarios.assembly.trucks import keys_of
from scenarios.keys.overrides import changed
from scenarios.output import outputs
from scenarios.output.outputs import finished
from sim.model import Model
from sim.trucks import FLEET, Kind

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
    folder = outputs.open_folder(out, CalibrateResult, built)

    def variant_of(keys: dict[str, Any]) -> dict[str, tuple[Model, PickLog]]:
        return logs_of(built.variant(_needed(built, keys) | keys | {"shift.file_days": "all"}))

    with watching() as progress:
        stated = {name: _stated(built, name) for name in variant_of({})}
        found = fitting.calibrate(variant_of, stated, progress)
    result = CalibrateResult(found=found, notes=log_findings.notes(found))

    def calibrated(path: Path) -> dict[str, bytes]:
        comments, settled = result.comments(), result.values | result.changed
        kept = {key: value for key, value in result.given.items() if key in comments}
        kept = _needed(built, settled) | kept
        document = changed(built.document, kept | settled)
        doubts = [{k: v for k, v in d.items() if v is not None} for d in result.found_doubts]
        guessed = built.assumed  # A guess that a type had inherited is still one as its own key.
        guessed |= {k: v for k, v in kept.items() if _is_inherited(k, v, guessed)}
        guessed = {key: value for key, value in guessed.items() if key not in settled}
        confirmed = built.settings.evidence.confirmed
        told = {"guessed": guessed, "confirmed": confirmed, "doubts": doubts}
        document.pop("evidence", None)
        if evidence := {key: value for key, value in told.items() if value}:
            document["evidence"] = evidence
        sections = {part: document.get(part, {}) for part in ("warehouse", "fleet")}
        for part in ("trucks", "zones"):
            sections |= {f"{part}.{name}": keys for name, keys in document.get(part, {}).items()}
        assumed = {f"{part}.{key}": "assumed" for part, keys in sections.items() for key in keys}
        return {"calibrated.toml": outputs.variant(document, path, HEADING, assumed | comments)}

    notes = built.reading_notes() + unlogged_notes(built)
    return finished(result, notes, built, folder, ["calibrate"], None, calibrated)


def _needed(built: Built, keys: dict[str, Any]) -> dict[str, Any]:
    """The further keys without which these would say more than the log does, or be refused.

    What is found for `[fleet]` must not pass on to a type that has picks of its own, nor between
    trucks and people on foot. And a section for the aisles in no zone must list them.
    """
    given, model, found = built.settings, built.model, dict[str, Any]()
    for truck in (own for own in model.fleet.trucks if own.name != FLEET):
        if Kind.PICKING in truck.does or truck.on_foot != given.fleet.on_foot:
            own, values = given.trucks[truck.name].model_fields_set, keys_of(given, truck.name)
            for name in ["availability"] if truck.does == (Kind.PACKING,) else values:
                if name not in own and {f"fleet.{name}", f"pallets.{name}"} & keys.keys():
                    value = "none" if values[name] is None else values[name]
                    found[f"trucks.{truck.name}.{name}"] = value
    sections = {key.rpartition(".")[0] for key in keys}
    for zone in model.zones:
        if zone.name not in given.zones and f"zones.{zone.name}" in sections:
            aisles = map(model.aisle_name, zone.aisles) if model.aisle_names else zone.aisles
            found[f"zones.{zone.name}.aisles"] = list(aisles)
    return found


def _is_inherited(key: str, value: Any, keys: dict[str, Any]) -> bool:
    """Whether this is a truck type's key, with the value that `[fleet]` has among these keys."""
    return key.startswith("trucks.") and (f"fleet.{key.rpartition('.')[2]}", value) in keys.items()


def _stated(built: Built, truck: str) -> Stated:
    given, book = built.settings, built.file.book if built.file else None
    floor, unit_g = given.warehouse, 1000 * (given.orders.default_unit_weight_kg or 0)
    values = keys_of(given, truck) | {"sort_s": given.batching.sort_s}
    by_unit = book and unit_g and np.allclose(book.weight_g, unit_g * book.quantity, atol=1)
    has_slots = bool(floor.slots_per_aisle or any(z.slots_per_aisle for z in given.zones.values()))
    has_own = truck != FLEET and "unload_s" in given.trucks[truck].model_fields_set
    return Stated(
        given={key: values[key.partition(".")[2]] for key in KEYS},
        slots_from_front=has_slots and floor.numbered_from_back is None,
        weights_assumed=bool(by_unit),
        unloading_assumed=typed_key(truck if has_own else FLEET, "fleet.unload_s") in built.assumed,
    )
