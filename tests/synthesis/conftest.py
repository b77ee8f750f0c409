"""Fixtures for the tests of the synthesis."""

import pytest

from faultbridge.synthesis import module_synthesis


@pytest.fixture
def solved_systems(monkeypatch):
    """The systems that Storm solves for their best machines, as they come."""
    systems = []
    solve_system = module_synthesis.solve_system

    def recording(system, claims, *arguments):
        if claims == "free":
            systems.append(system)
        return solve_system(system, claims, *arguments)

    monkeypatch.setattr(module_synthesis, "solve_system", recording)
    return systems
