"""Torn caches, open files, signals, stray modules, other versions, shells and fonts."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import scenarios
from analysis.charts import style
from scenarios.api.progress import watching
from tests.scenarios.api.test_own_strategies import ONE_BY_ONE
from tests.scenarios.cli.test_commands import COMMAND
from tests.scenarios.files import by_hand, generated, write

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
STUDY = ["--strategies", "naive,sorted", "--replications", "400", "--set", "shift.days=20"]


def python(*words, **environment):
    return subprocess.run(
        [sys.executable, *words], capture_output=True, text=True, env=os.environ | environment
    )


def locked(monkeypatch, name, method):
    """As Windows treats a file that Excel has open."""
    usual = getattr(Path, method)

    def refuse(path, *args, **keys):
        target = args[0] if method == "replace" else path
        if Path(target) == Path(name) and (method == "replace" or "+" in str(args[:1])):
            raise PermissionError(13, "Permission denied")
        return usual(path, *args, **keys)

    monkeypatch.setattr(Path, method, refuse)


def test_a_file_that_is_open_in_excel_is_named_and_no_result_is_lost(cli, monkeypatch):
    monkeypatch.setattr("analysis.results.run.RunResult.charts", lambda self: [])
    words = ["run", by_hand(), "--strategy", "naive", "--out", "out"]
    assert cli(*words).status == 0
    before = {path: path.read_bytes() for path in Path("out").glob("[!.]*")}
    with monkeypatch.context() as patch:
        locked(patch, "out/kpis.csv", "open")
        early = cli(*words)
    assert (early.status, early.out, "kpis.csv" in early.err) == (2, "", True)

    # Opened during the work.
    locked(monkeypatch, "out/kpis.csv", "replace")
    late = cli(*words, "--set", "fleet.forklifts=2")
    assert (late.status, late.out[:22]) == (2, "2 forklifts completed ")
    assert all(part in late.err for part in ("kpis.csv", "close it", "new-1"))
    assert {path: path.read_bytes() for path in before} == before
    assert {path.name for path in Path("out/new-1").glob("[!.]*")} == {p.name for p in before}


def alive(group):
    listed = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True)
    rows = (line.split() for line in listed.stdout.splitlines())
    return sum(int(pgid) == group and "Z" not in state for pgid, state in rows)


@posix
@pytest.mark.skipif(not shutil.which("ps"), reason="needs ps")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_workers_end_with_their_study(name):
    command = [*COMMAND, "compare", generated(), *STUDY, "--jobs", "2", "--out", "out"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        while not list(Path().glob("out/study/*.jsonl")) and process.poll() is None:
            time.sleep(0.02)
        assert alive(process.pid) >= 3
        process.send_signal(getattr(signal, name))
        said = process.stderr.read()  # The workers hold the pipe too, so this waits for them.
    if name == "SIGTERM":
        assert (process.returncode, said) == (143, b"Terminated.\n")
    for _ in range(200):
        time.sleep(0.05 * bool(alive(process.pid)))
    assert alive(process.pid) == 0


def test_a_users_random_py_does_not_reach_the_workers():
    write("random.py", "raise SystemExit('the wrong random')")
    words = ["compare", generated(), "--strategies", "naive", "--replications", "4", "--jobs", "2"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def repeated(cli, monkeypatch, *words):
    """The command's JSON, and that of the saved command, which cmd.exe could read too."""
    monkeypatch.setattr(
        f"analysis.results.{words[0]}.{words[0].title()}Result.charts", lambda _: []
    )
    first = cli(*words, "--jobs", 1, "--out", "deep/out", "--json").json
    monkeypatch.chdir("deep/out")
    line = Path("scenario.toml").read_text().splitlines()[1]
    assert line.isprintable()
    again = cli(*shlex.split(line)[2:], "--jobs", 1, "--json").json
    return first | {"solve_s": 0}, again | {"solve_s": 0}, line


def test_a_saved_command_finds_the_users_strategy(cli, monkeypatch):
    Path("my code").mkdir()
    write("my code/my.py", ONE_BY_ONE)
    words = ["compare", by_hand(), "--strategies", "sorted,my code/my.py:OneByOne"]
    first, again, line = repeated(cli, monkeypatch, *words)
    assert list(first["strategies"].values()) == list(again["strategies"].values())
    assert line.endswith('--strategies "sorted,../../my code/my.py:OneByOne"')


@pytest.mark.parametrize(
    ("vary", "saved"),
    [
        ("shift.start=06:00:00,07:00:00", "\"shift.start='06:00:00','07:00:00'\""),
        ('shift.weekdays=["mon","tue"],["mon"]', "\"shift.weekdays=['mon', 'tue'],['mon']\""),
        ("version=a\x1b[31m,b", "u001b"),
    ],
)
def test_varied_values_are_json_and_repeat_and_stay_text(cli, monkeypatch, vary, saved):
    first, again, line = repeated(
        cli, monkeypatch, "sweep", by_hand(), "--strategy", "naive", "--vary", vary
    )
    assert first["combinations"] == again["combinations"]
    assert saved in line


@posix
def test_a_control_character_in_out_does_not_reach_the_terminal(cli, monkeypatch):
    monkeypatch.setattr("analysis.results.run.RunResult.charts", lambda self: [])
    by_hand("order,aisle,position\nA,1,5\nB,9,5\n")
    outcome = cli(
        "run", "site.toml", "--strategy", "naive", "--skip-bad-rows", "--out", "a\x1b[2Jb"
    )
    assert (outcome.status, "\x1b" in outcome.out + outcome.err) == (0, False)
    assert outcome.err.count("a\\x1b[2Jb") == 2


def test_one_long_sku_does_not_widen_every_row(cli):
    rows = "".join(f"A,1,{k % 40},{'x' * 130_000 if k == 0 else k}\n" for k in range(300))
    outcome = cli("route", by_hand(f"order,aisle,position,sku\n{rows}"), "--strategy", "sorted")
    assert "x" * 130_000 in outcome.out
    assert len(outcome.out) < 200_000


def test_tables_have_the_sites_own_aisle_names():
    by_hand("order,aisle,position\nA,Süd,5\n")
    site = scenarios.load(
        "site.toml", strategy="naive", overrides={"warehouse.aisle_names": ["Nord", "Süd"]}
    )
    assert scenarios.route(site).tables["picks"]["aisle_name"].tolist() == ["Süd"]
    tables = scenarios.run(site, trace=True).tables
    assert tables["aisles"]["aisle_name"].tolist() == ["Nord", "Süd"]
    assert set(tables["trace"]["aisle_name"]) == {"", "Nord", "Süd"}


def test_letters_that_the_usual_font_lacks_come_from_another_or_get_a_note(monkeypatch):
    # Matplotlib ships STIX, which has this bracket; the usual font does not.
    families, lacking = style.families_for({"\u2983", "\U0010fff0"})
    assert (bool(families), style.USUAL_FONT in families, lacking) == (True, False, {"\U0010fff0"})
    monkeypatch.setattr(style, "_installed_fonts", list)
    result = scenarios.route(
        scenarios.load(by_hand("order,aisle,position\n注文,1,5\n"), strategy="naive"), out="out"
    )
    assert "letters such as 文注" in result.notes[-1]


def test_heuristic_says_that_it_ignores_a_time_limit_before_it_starts(cli, monkeypatch):
    monkeypatch.setattr("scenarios.api.commands.pick_lists", lambda *_, **__: sys.exit(9))
    outcome = cli("route", by_hand(), "--strategy", "heuristic", "--set", "routing.time_limit_s=1")
    assert (outcome.status, "ignores routing.time_limit_s" in outcome.err) == (9, True)
    assert cli("route", "site.toml", "--strategy", "heuristic").err == ""


def test_a_log_file_gets_signs_of_life(monkeypatch, capsys):
    from scenarios.cli import terminal

    monkeypatch.setattr(terminal, "QUIET_S", 0.01)
    said = ""
    with terminal.progress_bar(), watching() as tell:
        tell(3, 8)
        while "with 3 of 8 steps done" not in said:
            said += capsys.readouterr().err
    assert said.startswith("Still working after")
