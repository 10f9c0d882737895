"""An output folder's files appear whole or not at all, and replace only our own."""

from pathlib import Path

import pytest

import scenarios
from scenarios.output.folder import Folder
from tests.scenarios.files import by_hand, write


def test_out_replaces_only_its_own_unchanged_files(cli):
    mine = Path(by_hand()).with_name("orders.csv")
    before = mine.read_bytes()
    refused = cli("run", "site.toml", "--out", ".")
    assert (refused.status, mine.read_bytes(), Path("report.html").exists()) == (2, before, False)
    assert "orders.csv: aislesim did not write this" in refused.err

    for content in (b"first", b"second"):
        Folder(Path("out"), ["a.csv"]).write({"a.csv": content})
    assert Path("out/a.csv").read_bytes() == b"second"
    Folder(Path("out"), ["b.csv"]).write({"b.csv": b"of an earlier run"})
    Folder(Path("out"), ["a.csv", "b.csv"]).write({"a.csv": b"third"})
    assert not Path("out/b.csv").exists()
    write("out/a.csv", "my edit")
    with pytest.raises(scenarios.InputError, match="changed since"):
        Folder(Path("out"), ["a.csv"])


def test_a_file_appears_whole_or_not_at_all(monkeypatch):
    out = Folder(Path("out"), ["a.csv"])
    out.write({"a.csv": b"old"})
    write_bytes = Path.write_bytes

    def fail_halfway(path, content):
        write_bytes(path, content[:2] if "a.csv" in path.name else content)
        if "a.csv" in path.name:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fail_halfway)
        with pytest.raises(scenarios.InputError, match="No space"):
            out.write({"a.csv": b"newer"})
    assert [path.read_bytes() for path in Path("out").glob("*a.csv*")] == [b"old"]
    out.write({"a.csv": b"newer"})


def test_an_unwritable_out_is_refused(cli):
    for out in ("site.toml", "site.toml/below"):
        outcome = cli("run", by_hand(), "--out", out)
        assert (outcome.status, outcome.out) == (2, "")
        assert "cannot write there" in outcome.err
