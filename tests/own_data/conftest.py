import pytest

from lecturekit.own_data.workbench import planning, replaying


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(planning, "SIMULATED_CUSTOMERS", 200_000)
    monkeypatch.setattr(planning, "FITTED_CUSTOMERS", 20_000)
    monkeypatch.setattr(replaying, "_FEWEST_REPLAYED_CUSTOMERS", 10_000)
