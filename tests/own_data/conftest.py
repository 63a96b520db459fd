import pytest

from lecturekit.own_data.workbench import sampling


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(sampling, "SIMULATED_CUSTOMERS", 200_000)
    monkeypatch.setattr(sampling, "FITTED_CUSTOMERS", 20_000)
