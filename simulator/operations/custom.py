"""Processes that users write in Python."""

from collections.abc import Callable, Sequence
from typing import Any

from simulator.operations.world import World

UserProcess = Callable[..., Any]


def start_user_processes(world: World, processes: Sequence[UserProcess]) -> None:
    pass
