# SPDX-License-Identifier: GPL-2.0-only
"""Each test gets gateware fresh from reset."""

from collections.abc import Iterator

import pytest

from fpga.simulation import DESIGNS, Head, Simulation


@pytest.fixture
def sim() -> Iterator[Simulation]:
    """The whole DLP7000 design, with its link off."""
    with Simulation() as simulation:
        yield simulation


@pytest.fixture
def head(sim: Simulation) -> Head:
    """Its head, idling."""
    return sim.heads[0].power_up()


@pytest.fixture(params=DESIGNS)
def each_head(request: pytest.FixtureRequest) -> Iterator[Head]:
    """The last head of each design in turn, idling."""
    with Simulation(request.param) as simulation:
        yield simulation.heads[-1].power_up()
