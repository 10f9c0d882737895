"""The commands. Each reads its flags, calls the Python API and prints the result.

They stand in the order in which a planner uses them, and `--help` lists them in that order.
"""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import scenarios
from scenarios.cli import options as flag
from scenarios.cli.load_and_tell import load, tell

Command = Callable[..., None]

app = typer.Typer(
    help="Simulate forklifts that pick orders and move pallets in narrow aisles. "
    "Find out how many you need, and which change would save the most.\n\n"
    "The commands are listed in the order of use. For the flags of one, add --help to it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _version(asked: bool) -> None:
    if asked:
        from analysis.version import VERSION

        print(f"aislesim {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _command(example: str) -> Callable[[Command], Command]:
    """Add a command whose help is its docstring, with the example on a line below it."""

    def add(function: Command) -> Command:
        purpose, shown = function.__doc__ or "", f"Example: aislesim {example}"
        # In the list of commands, Typer keeps a line break only after the mark \b.
        listed = f"\b\n{purpose}\n{shown}"
        return app.command(help=f"{purpose}\n\n{shown}", short_help=listed)(function)

    return add


@_command("sample")
def sample(
    name: Annotated[
        str, typer.Argument(help="The CSV file to write. It must not exist yet.")
    ] = "export.csv",
    json: flag.Json = False,
) -> None:
    """Write a made-up export with a pick log, to try the commands on."""
    from scenarios.api.sample import write_sample
    from scenarios.cli import terminal

    written = write_sample(name)
    if json:
        size = {"orders": written.orders, "lines": written.lines}
        terminal.print_json({"files": [str(written.path)], **size, "summary": written.summary})
    else:
        terminal.print_findings(written.summary, [], [])


@_command("init site --orders export.csv")
def init(
    name: Annotated[str, typer.Argument(help="The scenario is written to NAME.toml.")] = "scenario",
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
    json: flag.Json = False,
) -> None:
    """Write a scenario for your export, or a template to edit."""
    from scenarios.cli import prompt, terminal
    from scenarios.init.starter import start
    from scenarios.keys.scenario_file import one_or_several

    flags = {"orders.file": one_or_several(orders), "routing.strategy": strategy, "seed": seed}
    changes = flag.changes(set_, skip_bad_rows) | {k: v for k, v in flags.items() if v is not None}
    started = start(name, out, changes, None if json else prompt.asker())
    if json:
        files = [str(path) for path in started.files]
        found = {"files": files, "to_check": started.to_check, "notes": started.notes}
        terminal.print_json(found | {"account": started.account and asdict(started.account)})
    else:
        terminal.print_findings(started.summary, started.views, started.notes)
        terminal.print_findings([], started.account.views if started.account else [], [])


@_command("calibrate site.toml --out checked")
def calibrate(
    scenario: flag.Source = None,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Measure speeds and times from a pick log, and check the model against it."""
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    tell(lambda: scenarios.calibrate(loaded, out=out), out, json)


@_command("run site.toml --out result")
def run(
    scenario: flag.Source = None,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    trace: Annotated[
        bool, typer.Option("--trace", help="With --out, also write every event to trace.csv.")
    ] = False,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Simulate the shifts, and print throughput, utilisation and travel."""
    if trace and out is None:
        raise scenarios.InputError("--trace: needs --out, the folder for trace.csv")
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    tell(lambda: scenarios.run(loaded, trace=trace, out=out), out, json)


@_command("plan site.toml --lead-time-min 30")
def plan(
    scenario: flag.Source = None,
    lead_time_min: Annotated[
        float | None,
        typer.Option(
            metavar="MINUTES",
            help="The longest that an order may take. By default its due time counts, or 30.",
        ),
    ] = None,
    service_level: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of orders that must be in time.")
    ] = 0.95,
    measure: Annotated[
        str | None,
        typer.Option(
            metavar="WHAT",
            help="lead-time; working-time, counting only hours of shift; or due, for due times.",
        ),
    ] = None,
    max_forklifts: Annotated[
        int, typer.Option(metavar="N", help="The largest fleet to try.")
    ] = 200,
    design_day: Annotated[
        str | None,
        typer.Option(
            metavar="DAY", help="Size for one day of the file: typical, busy, peak or a date."
        ),
    ] = None,
    scales: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C", help="Also size for these multiples of demand, such as 1,1.25,1.5."
        ),
    ] = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Also show which assumptions change the fleet.")
    ] = False,
    headroom: Annotated[
        bool,
        typer.Option(
            "--headroom", help="Ask instead how much more demand the scenario's fleet can take."
        ),
    ] = False,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    replications: flag.Replications = None,
    precision: flag.Precision = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Find the smallest or cheapest fleet that meets a service target."""
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    study = flag.study(replications, precision, jobs, scheduler)
    further = flag.further_fleets(design_day, scales, sensitivity, headroom)
    ask: Any = (
        scenarios.headroom if headroom else partial(scenarios.plan, max_forklifts=max_forklifts)
    )
    target: dict[str, Any] = {
        "lead_time_min": lead_time_min,
        "service_level": service_level,
        "measure": measure,
    }
    tell(lambda: ask(loaded, **target, **further, out=out, **study), out, json)


@_command("improve site.toml --out changes")
def improve(
    scenario: flag.Source = None,
    moves: Annotated[int, typer.Option(metavar="N", help="The most SKUs to move.")] = 50,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="SKUS", help="SKUs that stay: A,B,C, or a file of them. Repeatable."),
    ] = None,
    lead_time_min: Annotated[
        float | None, typer.Option(metavar="MINUTES", help="As in plan: also size the fleet.")
    ] = None,
    service_level: Annotated[
        float | None, typer.Option(metavar="SHARE", help="As in plan.")
    ] = None,
    measure: Annotated[str | None, typer.Option(metavar="WHAT", help="As in plan.")] = None,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    replications: flag.Replications = None,
    precision: flag.Precision = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Rank changes to routing, batching, dispatch, slotting and the floor."""
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    if out is not None:
        from analysis.results.improve import ImproveResult
        from scenarios.output.folder import check_not_read

        check_not_read(out, ImproveResult.file_names, list(map(Path, hold or ())))
    held = [sku for text in hold or () for sku in flag.skus(text)]
    asked: dict[str, Any] = {
        "lead_time_min": lead_time_min,
        "service_level": service_level,
        "measure": measure,
        **flag.study(replications, precision, jobs, scheduler),
    }
    tell(lambda: scenarios.improve(loaded, moves=moves, hold=held, out=out, **asked), out, json)


@_command("compare site.toml --strategies sorted,search")
def compare(
    scenario: flag.Source = None,
    strategies: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C",
            help="The first is the baseline. By default, the usual ones for the floor.",
        ),
    ] = None,
    orders: flag.Orders = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    replications: flag.Replications = None,
    precision: flag.Precision = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Run the same orders under several routing strategies."""
    names = None if strategies is None else flag.split_list(strategies)
    loaded = load(scenario, orders, names[0] if names else None, seed, set_, skip_bad_rows, out)
    study = flag.study(replications, precision, jobs, scheduler)
    tell(lambda: scenarios.compare(loaded, names, out=out, **study), out, json)


@_command("sweep site.toml --vary fleet.forklifts=4,5")
def sweep(
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=A,B,C", help="A scenario key and its values. Repeatable."),
    ],
    scenario: flag.Source = None,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    replications: flag.Replications = None,
    precision: flag.Precision = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Try several values of scenario keys, in every combination."""
    values = flag.variations(vary)
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    study = flag.study(replications, precision, jobs, scheduler)
    tell(lambda: scenarios.sweep(loaded, values, out=out, **study), out, json)


@_command("route site.toml --out lists")
def route(
    scenario: flag.Source = None,
    batches: flag.Batches = False,
    orders: flag.Orders = None,
    strategy: flag.Strategy = None,
    seed: flag.Seed = None,
    set_: flag.Set = None,
    skip_bad_rows: flag.Skip = False,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Plan the tours of each order, and print them as pick lists."""
    loaded = load(scenario, orders, strategy, seed, set_, skip_bad_rows, out)
    tell(lambda: scenarios.route(loaded, batches=batches, out=out), out, json)


@_command("strategies")
def strategies(json: flag.Json = False) -> None:
    """List the routing strategies, and what each is for."""
    from analysis.results.result import View
    from routing.strategies.catalogue import every_entry
    from scenarios.cli import terminal

    entries = every_entry()
    if json:
        described = {
            e.name: {
                "purpose": e.purpose,
                "layouts": e.layouts,
                "floors": e.floors,
                "max_lines": e.most_lines,
            }
            for e in entries
        }
        terminal.print_json({"strategies": described})
        return
    rows = [
        [e.name, "both" if len(e.layouts) > 1 else e.layouts[0], e.floors, e.purpose]
        for e in entries
    ]
    view = View(
        "Routing strategies",
        [["Name", "Aisles", "Floors", "Purpose"], *rows],
        "Your own: --strategy my_file.py:name",
        text_columns=4,
    )
    terminal.print_findings([], [view], [])


@_command("experiment --quick")
def experiment(
    quick: Annotated[
        bool,
        typer.Option(
            "--quick", help="About a minute: 5 instances, and less budget for the solvers."
        ),
    ] = False,
    instances: Annotated[
        int | None,
        typer.Option(
            "--instances", "--replications", metavar="N", help="Of each scenario; 50 by default."
        ),
    ] = None,
    mip_instances: Annotated[
        int | None, typer.Option(metavar="N", help="How many of them mip also plans; 3 by default.")
    ] = None,
    seed: flag.Seed = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    out: flag.Out = None,
    json: flag.Json = False,
) -> None:
    """Repeat the two experiments of Rahman's thesis on routing."""
    sizes = partial(
        scenarios.experiment, quick=quick, instances=instances, mip_instances=mip_instances
    )
    tell(
        lambda: sizes(seed=1 if seed is None else seed, out=out, jobs=jobs, scheduler=scheduler),
        out,
        json,
    )
