"""Ctrl-C in the places where Python would lose or disguise it."""

import ctypes
import time

import simulator


def test_ctrl_c_inside_a_callback_from_compiled_code_still_stops_the_command(satops, monkeypatch):
    @ctypes.CFUNCTYPE(None)
    def callback():
        raise KeyboardInterrupt

    def load(*_):
        callback()
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr(simulator, "load", load)
    assert satops("run", "any.yaml") == (1, "", "Stopped.\n")


def test_ctrl_c_inside_another_error_is_no_failure(satops, monkeypatch):
    def load(*_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(simulator, "load", load)
    assert satops("run", "any.yaml") == (1, "", "Stopped.\n")
