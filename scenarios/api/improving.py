"""The command `improve`, which tries changes to a site and writes a scenario for each."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from analysis.improvement import improve as search
from analysis.improvement.changes import Premises
from analysis.improvement.floor_search import is_large
from analysis.results import changes
from analysis.results.improve import ImproveResult, moves_name
from analysis.sizing.target import Measure
from analysis.wording import first_few
from routing.errors import InputError
from scenarios import limits
from scenarios.api.questions import OF_ADVICE, asked
from scenarios.api.scenario import Source, built_of
from scenarios.api.studies import StudyOptions, check_range, open_study, target_of
from scenarios.assembly.built import Built
from scenarios.keys.layout import FLOOR_KEYS
from scenarios.keys.overrides import changed
from scenarios.output import outputs
from scenarios.output.folder import rows_csv
from scenarios.output.outputs import finished


def improve(
    scenario: Source = None,
    *,
    moves: int = 50,
    hold: Iterable[str] = (),
    lead_time_min: float | None = None,
    service_level: float | None = None,
    measure: Measure | None = None,
    out: str | Path | None = None,
    **options: Unpack[StudyOptions],
) -> ImproveResult:
    """Try each lever on the site's own work. With any part of a target, also size the fleet.

    Slotting moves at most `moves` SKUs, and leaves those in `hold` where they are. With `out`, a
    scenario is saved for each change.
    """
    built, target, words = asked(built_of(scenario), OF_ADVICE), None, ["improve"]
    if (lead_time_min, service_level, measure) != (None, None, None):
        share = 0.95 if service_level is None else service_level
        target, (_, *words[1:]) = target_of(built, lead_time_min, share, measure, options)
    check_range("moves", moves, 0, limits.MOVES)
    given, file = built.settings, built.file
    held = tuple(dict.fromkeys([hold] if isinstance(hold, str) else map(str, hold)))
    site = Premises(
        model=built.model,
        floor=given.warehouse.model_dump(include=FLOOR_KEYS),
        file_zones=file.sheet.zones if file else {},
        held=held,
    )
    notes = _unknown(held, built)
    built.model.router()  # A plug-in that cannot be loaded is refused before the run.
    folder = outputs.open_folder(out, ImproveResult, built)

    def scenarios(path: Path) -> dict[str, bytes]:
        files = {"held.csv": rows_csv([["sku"], *([sku] for sku in held)])} if held else {}
        for lever, change in result.changes.items():
            lists = [*(given.orders.moves or ()), str(path / f"{moves_name(lever)}.csv")]
            keys = {"orders.moves": lists if lists[1:] else lists[0]} if change.moves else {}
            action = "".join(filter(str.isprintable, changes.action(site, change)))
            heading = f"# Written by aislesim improve: {action}.\n"
            comments = dict.fromkeys(change.keys | keys, "changed")
            document = changed(built.document, change.keys | keys)
            files[f"{lever}.toml"] = outputs.variant(document, path, heading, comments)
        return files

    with open_study(folder, options) as study:
        if built.model.has_orders and is_large(built.model.layout):
            warn = logging.getLogger("aislesim").warning
            warn("%s This may take some minutes.", changes.LARGE_FLOOR)
        found = search.improve(built, site, moves, target, study)
        result = ImproveResult(found=found, notes=changes.notes(found, study.asked))
        words += ["--moves", str(moves), *(["--hold", "held.csv"] if held else [])]
        return finished(result, notes + built.notes, built, folder, words, study, scenarios)


def _unknown(held: tuple[str, ...], built: Built) -> list[str]:
    """A slip here would let a SKU move that must not."""
    if not held:
        return []
    skus = built.file.book.labels.get("sku", ()) if built.file else ()
    known = {sku.casefold() for sku in set(skus)}
    unknown = [f"{sku:.40}" for sku in held if sku.casefold() not in known]
    if len(unknown) == len(held):
        raise InputError(f"--hold: {unknown[0]!r} is neither a SKU of the orders nor a file")
    return [f"Held, but not among the orders' SKUs: {first_few(unknown)}."] if unknown else []
