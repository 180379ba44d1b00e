"""Plots in a real notebook kernel."""

import pytest

SHOP = "import pyaco; plan = pyaco.plan(pyaco.Instance([4, 2], [0, 1], [8, 3]))"


@pytest.fixture
def pictures_of(monkeypatch):
    """Runs a cell, and returns how many pictures it shows."""
    pytest.importorskip("ipykernel")
    from jupyter_client.manager import start_new_kernel

    monkeypatch.delenv("MPLBACKEND")
    manager, client = start_new_kernel()

    def run(cell):
        said = []
        reply = client.execute_interactive(cell, output_hook=said.append, timeout=60)
        assert reply["content"]["status"] == "ok", reply["content"]
        return sum("image/png" in each["content"].get("data", {}) for each in said)

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_each_plot_shows_once_and_later_ones_show_too(pictures_of):
    cells = [
        f"{SHOP}; plan.plot()",
        "from matplotlib import pyplot; pyplot.plot([1, 2]);",
        "figure = plan.plot()",
        "pyaco.plot.gantt(plan.machines[0].schedule)",
    ]
    assert list(map(pictures_of, cells)) == [1, 1, 1, 1]
