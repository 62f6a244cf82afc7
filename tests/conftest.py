"""Fixtures for flying scenarios, and a guard that keeps every test off the network."""

import ipaddress
import socket
import sys
import textwrap
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import simulator
from simulator.cli.app import main

settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def is_local(host):
    try:
        return host in (None, "", "localhost", socket.gethostname()) or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        if not is_local(host):
            raise OSError(f"tests do not reach {host}")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file into the test's own folder, which becomes the current one."""
    monkeypatch.chdir(tmp_path)

    def write(text, name="scenario.yaml"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode())
        return name

    return write


@pytest.fixture
def fly(write):
    """Flies YAML text or a mapping into log.db, and gives the `Log` at that run."""

    def fly(scenario, **options):
        return simulator.run(write(scenario) if isinstance(scenario, str) else scenario, "log.db", **options)

    return fly


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def satops(write, monkeypatch, capsys):
    """Runs the command in this process, in the test's folder."""

    def satops(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["satops", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return satops
