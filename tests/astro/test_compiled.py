import pytest

from simulator.astro import compiled


@pytest.mark.parametrize(
    "line",
    [
        "from simulator.astro.inner import f",
        "from simulator.astro import inner",
        "from simulator.astro import (\n    other,\n    inner,\n)",
    ],
)
def test_a_kernel_is_compiled_again_when_a_module_that_it_imports_changes(tmp_path, monkeypatch, line):
    folder = tmp_path / "simulator" / "astro"
    folder.mkdir(parents=True)
    (folder / "outer.py").write_text(line)
    monkeypatch.setattr(compiled, "_ROOT", tmp_path)
    monkeypatch.setattr(compiled, "_fingerprint", compiled._fingerprint.__wrapped__)

    def fingerprint(inner, unrelated):
        (folder / "inner.py").write_text(inner)
        (folder / "unrelated.py").write_text(unrelated)
        return compiled._fingerprint("simulator.astro.outer")

    assert fingerprint("f = 1", "g = 1") == fingerprint("f = 1", "g = 2") != fingerprint("f = 2", "g = 2")
