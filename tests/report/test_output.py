import os
import shutil
from pathlib import Path

import pytest

from simulator.report.output import write_whole

COMMANDS = [("report",), ("export", "--format", "kml")]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    "output",
    ["log.db", "sub/../log.db", "log.db-wal", "link.html", "twin.html", "other.db", "sub", "no/page", "x" * 300],
)
def test_an_output_that_would_harm_a_log_or_cannot_be_written_is_refused(mission, satops, command, output):
    for name in ("log.db", "other.db"):
        shutil.copy(mission.path, name)
    Path("sub").mkdir()
    os.symlink("log.db", "link.html")
    os.link("log.db", "twin.html")
    before = sorted(Path().iterdir())
    outcome = satops(*command, "log.db", "--output", output)
    assert (outcome.code, sorted(Path().iterdir())) == (2, before)
    assert outcome.err.startswith(output)
    assert Path("log.db").read_bytes() == Path("other.db").read_bytes() == mission.path.read_bytes()


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failure_halfway_leaves_the_old_file_and_nothing_else(tmp_path, failure):
    def parts():
        yield "half"
        raise failure

    (tmp_path / "page").write_text("old")
    with pytest.raises(type(failure)):
        write_whole(tmp_path / "page", parts())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("page", "old")]


def test_writing_through_a_link_keeps_the_link_and_the_permissions(tmp_path):
    page, link = tmp_path / "page", tmp_path / "link"
    page.touch(0o600)
    link.symlink_to(page)
    write_whole(link, ["new"])
    assert (link.is_symlink(), page.read_text(), page.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reading = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_whole(tmp_path / "pipe", ["text"])
    assert os.read(reading, 10) == b"text"
    os.close(reading)
