import pytest


@pytest.fixture
def search_alone(monkeypatch):
    """For tests of what the states found prove, with no portfolio to fill in the rest."""
    monkeypatch.setattr("petri.analysis.inquiry.Inquiry._start_portfolio", lambda self: None)
