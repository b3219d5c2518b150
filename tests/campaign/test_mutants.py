# SPDX-License-Identifier: GPL-2.0-only
"""The host tests against faults that are planted mechanically. MUTANT_SEED picks the sample."""

import os

import pytest

import long_sets
from campaign import mutate

CASES = long_sets.size(0, mutate.SAMPLE, "MUTANT_CASES")


@pytest.mark.skipif(not CASES, reason="a long set")
def test_95_percent_are_caught(tmp_path):
    mutants = mutate.shuffled(int(os.environ.get("MUTANT_SEED", 0)))
    outcomes = mutate.Judge(tmp_path).first(CASES, mutants)

    print(mutate.summary(outcomes))
    assert len(outcomes) == CASES
    assert sum(bool(it.caught_by) for it in outcomes) >= 0.95 * CASES
