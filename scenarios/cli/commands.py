"""The commands. Each reads its flags, calls the Python API and prints the result.

They stand in the order in which a planner uses them, and `--help` lists them in that order.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import scenarios
from scenarios.cli import options as flag

Command = Callable[..., None]

app = Typer(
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
        raise Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _command(example: str, without: Sequence[str] = ()) -> Callable[[Command], Command]:
    """Add a command whose help is its docstring, with the example on a line below it.

    `without` names flags of its groups that it does not take.
    """

    def add(function: Command) -> Command:
        purpose, shown = function.__doc__ or "", f"Example: aislesim {example}"
        # In the list of commands, Typer keeps a line break only after the mark \b.
        listed = f"\b\n{purpose}\n{shown}"
        register = app.command(function.__name__, help=f"{purpose}\n\n{shown}", short_help=listed)
        return register(flag.ungrouped(function, without))

    return add


@_command("sample")
def sample(
    name: Annotated[
        str, Argument(help="The CSV file to write. It must not exist yet.")
    ] = "export.csv",
    json: flag.Json = False,
) -> None:
    """Write a made-up export with a pick log, to try the commands on."""
    from scenarios.api.sample import write_sample
    from scenarios.cli import terminal

    written = write_sample(name)
    if json:
        terminal.print_json(written)
    else:
        terminal.print_findings(written["summary"])


@_command("init site --orders export.csv", without=["scenario"])
def init(
    *,
    name: Annotated[str, Argument(help="The scenario is written to NAME.toml.")] = "scenario",
    site: flag.ScenarioFlags,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")] = Path(),
    json: flag.Json = False,
) -> None:
    """Write a scenario for your export, or a template to edit."""
    from scenarios.cli import terminal
    from scenarios.init.starter import start
    from scenarios.keys.scenario_file import one_or_several

    changes = site.changes()
    if site.orders:
        changes["orders.file"] = one_or_several(site.orders)
    started = start(name, out, changes, None if json else terminal.asker())
    if json:
        written = [str(path) for path in started.files]
        found = {"files": written, "to_check": started.to_check, "notes": started.notes}
        terminal.print_json(found | {"account": started.account and asdict(started.account)})
    else:
        terminal.print_findings(started.summary, started.views, started.notes)
        terminal.print_findings([], started.account.views if started.account else [])


@_command("calibrate site.toml --out checked")
def calibrate(site: flag.ScenarioFlags, output: flag.OutputFlags) -> None:
    """Measure speeds and times from a pick log, and check the model against it."""
    output.tell(scenarios.calibrate, site.load(output.out))


@_command("run site.toml --out result")
def run(
    *,
    site: flag.ScenarioFlags,
    trace: Annotated[
        bool, Option("--trace", help="With --out, also write every event to trace.csv.")
    ] = False,
    output: flag.OutputFlags,
) -> None:
    """Simulate the shifts, and print throughput, utilisation and travel."""
    if trace and output.out is None:
        raise scenarios.InputError("--trace: needs --out, the folder for trace.csv")
    output.tell(scenarios.run, site.load(output.out), trace=trace)


@_command("plan site.toml --lead-time-min 30")
def plan(
    *,
    lead_time_min: Annotated[
        float | None,
        Option(
            metavar="MINUTES",
            help="The longest that an order may take. By default its due time counts, or 30.",
        ),
    ] = None,
    service_level: Annotated[
        float, Option(metavar="SHARE", help="The share of orders that must be in time.")
    ] = 0.95,
    measure: Annotated[
        str | None,
        Option(
            metavar="WHAT",
            help="lead-time; working-time, counting only hours of shift; or due, for due times.",
        ),
    ] = None,
    max_forklifts: Annotated[int, Option(metavar="N", help="The largest fleet to try.")] = 200,
    design_day: Annotated[
        str | None,
        Option(metavar="DAY", help="Size for one day of the file: typical, busy, peak or a date."),
    ] = None,
    scales: Annotated[
        str | None,
        Option(
            metavar="A,B,C", help="Also size for these multiples of demand, such as 1,1.25,1.5."
        ),
    ] = None,
    sensitivity: Annotated[
        bool, Option("--sensitivity", help="Also show which assumptions change the fleet.")
    ] = False,
    rota: Annotated[
        bool, Option("--rota", help="Also choose when the crews work, and for how long.")
    ] = False,
    headroom: Annotated[
        bool,
        Option(
            "--headroom", help="Ask instead how much more demand the scenario's fleet can take."
        ),
    ] = False,
    site: flag.ScenarioFlags,
    study: flag.StudyFlags,
    output: flag.OutputFlags,
) -> None:
    """Find the smallest or cheapest fleet that meets a service target."""
    loaded = site.load(output.out)
    target = {"lead_time_min": lead_time_min, "service_level": service_level, "measure": measure}
    multiples = None if scales is None else flag.numbers(scales)
    further = {"sensitivity": sensitivity or None, "design_day": design_day, "scales": multiples}
    further["rota"] = rota or None
    further = {name: value for name, value in further.items() if value is not None}
    if headroom and further:
        raise scenarios.InputError(
            f"--{next(iter(further)).replace('_', '-')}: asks for a fleet, and --headroom keeps "
            "the scenario's own; give one or the other"
        )
    asked = target | further | study._asdict()
    if headroom:
        output.tell(scenarios.headroom, loaded, **asked)
    else:
        output.tell(scenarios.plan, loaded, max_forklifts=max_forklifts, **asked)


@_command("improve site.toml --out changes")
def improve(
    *,
    moves: Annotated[int, Option(metavar="N", help="The most SKUs to move.")] = 50,
    hold: Annotated[
        list[str] | None,
        Option(metavar="SKUS", help="SKUs that stay: A,B,C, or a file of them. Repeatable."),
    ] = None,
    lead_time_min: Annotated[
        float | None, Option(metavar="MINUTES", help="As in plan: also size the fleet.")
    ] = None,
    service_level: Annotated[float | None, Option(metavar="SHARE", help="As in plan.")] = None,
    measure: Annotated[str | None, Option(metavar="WHAT", help="As in plan.")] = None,
    site: flag.ScenarioFlags,
    study: flag.StudyFlags,
    output: flag.OutputFlags,
) -> None:
    """Rank changes to routing, batching, dispatch, slotting and the floor."""
    loaded = site.load(output.out)
    if output.out is not None:
        from analysis.results.improve import ImproveResult
        from scenarios.output.folder import check_not_read

        check_not_read(output.out, ImproveResult.file_names, list(map(Path, hold or ())))
    held = [sku for text in hold or () for sku in flag.skus(text)]
    target = {"lead_time_min": lead_time_min, "service_level": service_level, "measure": measure}
    output.tell(scenarios.improve, loaded, moves=moves, hold=held, **target, **study._asdict())


@_command("compare site.toml --strategies sorted,search", without=["strategy"])
def compare(
    *,
    strategies: Annotated[
        str | None,
        Option(
            metavar="A,B,C",
            help="The first is the baseline. By default, the usual ones for the floor.",
        ),
    ] = None,
    site: flag.ScenarioFlags,
    study: flag.StudyFlags,
    output: flag.OutputFlags,
) -> None:
    """Run the same orders under several routing strategies."""
    names = None if strategies is None else flag.split_list(strategies)
    loaded = site._replace(strategy=names[0] if names else None).load(output.out)
    output.tell(scenarios.compare, loaded, names, **study._asdict())


@_command("sweep site.toml --vary fleet.forklifts=4,5")
def sweep(
    vary: Annotated[
        list[str],
        Option(metavar="KEY=A,B,C", help="A scenario key and its values. Repeatable."),
    ],
    site: flag.ScenarioFlags,
    study: flag.StudyFlags,
    output: flag.OutputFlags,
) -> None:
    """Try several values of scenario keys, in every combination."""
    values = flag.variations(vary)
    output.tell(scenarios.sweep, site.load(output.out), values, **study._asdict())


@_command("route site.toml --out lists")
def route(
    *,
    batches: Annotated[
        bool,
        Option("--batches", help="Plan the scenario's batches, as if a day's orders all waited."),
    ] = False,
    site: flag.ScenarioFlags,
    output: flag.OutputFlags,
) -> None:
    """Plan the tours of each order, and print them as pick lists."""
    output.tell(scenarios.route, site.load(output.out), batches=batches)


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
    rows.insert(0, ["Name", "Aisles", "Floors", "Purpose"])
    view = View("Routing strategies", rows, "Your own: --strategy my_file.py:name", text_columns=4)
    terminal.print_findings([], [view])


@_command("experiment --quick")
def experiment(
    *,
    quick: Annotated[
        bool,
        Option("--quick", help="About a minute: 5 instances, and less budget for the solvers."),
    ] = False,
    instances: Annotated[
        int | None,
        Option(
            "--instances", "--replications", metavar="N", help="Of each scenario; 50 by default."
        ),
    ] = None,
    mip_instances: Annotated[
        int | None, Option(metavar="N", help="How many of them mip also plans; 3 by default.")
    ] = None,
    seed: flag.Seed = None,
    jobs: flag.Jobs = None,
    scheduler: flag.Scheduler = None,
    output: flag.OutputFlags,
) -> None:
    """Repeat the two experiments of Rahman's thesis on routing."""
    sizes = {"quick": quick, "instances": instances, "mip_instances": mip_instances}
    seed = 1 if seed is None else seed
    output.tell(scenarios.experiment, **sizes, seed=seed, jobs=jobs, scheduler=scheduler)
