# SPDX-License-Identifier: GPL-2.0-only
"""
Each property of the core is proved, fails without its guard, and has a cover that is reached.
What takes more than a few seconds is left to FULL=1.
"""

import re

import pytest

import long_sets
from proof.prover import HERE, Model

# The depth of each file's induction. Those in WITHOUT_LEMMAS have none: the prover finds them.
INDUCTION = {"lite": 2, "reads": 2, "writes": 2, "light": 8, "switching": 7, "lock": 7}
WITHOUT_LEMMAS = ("planes", "port")
# What no induction reaches in minutes
BOUNDS = {"group_reset_after_load": 50, "bounded_write_data_waits": 18,
          "bounded_last_ends_the_burst": 20}
SEARCH_DEPTH = 120
QUICK_PROOFS = ("lite", "reads", "writes", "light")
QUICK_SEARCHES = ("lite", "reads", "writes")

# For each property: a file of the core, its guard there, and what is put in its place
GUARDS = {
    "dark_while_parked": ("dmd_head.v", "command[COMMAND_STOP] || !unparked ||",
                          "command[COMMAND_STOP] ||"),
    "dark_after_power_fail": ("dmd_serializer.v", "resetn && !power_fail[n]", "resetn"),
    "dark_after_watchdog": ("dmd_head.v", "8'b11101111", "8'b11101110"),
    "dark_while_paused": ("dmd_pins.v", "shut || paused ||", "shut ||"),
    "dark_while_idling": ("dmd_pins.v", "|| idled ||", "||"),
    "dark_after_interlock": ("dmd_regs.v", "command[COMMAND_RELEASE],", "1'b1,"),
    "dark_after_lost_index": ("dmd_head.v", "8'b11101111", "8'b01101111"),
    "no_permit_after_interlock": ("dmd_head.v", "8'b11000011", "8'b10000011"),
    "no_permit_after_a_fault": ("dmd_head.v", "8'b11000011", "8'b11000010"),
    "no_permit_while_parked": ("dmd_head.v", "permitted <= unparked &&", "permitted <="),
    "dark_until_locked": ("dmd_wheel.v", "(fitted || turning)", "turning"),
    "lock_takes_sixteen_indexes": ("dmd_wheel.v", "COUNT = 15", "COUNT = 14"),
    "dark_within_a_turn": ("dmd_wheel.v", " || since >= {1'b0, slow_ticks}", ""),
    "a_lost_index_is_an_error": ("dmd_wheel.v", "has_locked && slow", "locked && !turning"),
    "resets_wait": ("dmd_power.v", "!idle_loading && settled", "!idle_loading"),
    "parking_waits": ("dmd_power.v", "if (settled && loader_free)", "if (loader_free)"),
    "global_reset_after_load": ("dmd_power.v", "clearing) && loader_free", "clearing)"),
    "group_reset_after_load": ("dmd_resets.v", "turn && (group & loaded) == 0", "0"),
    "answers_wait": ("dmd_bus.v", "if (rready)", "if (1)"),
    "one_answer_each": ("dmd_bus.v", "!bvalid && !rvalid", "1"),
    "read_address_waits": ("dmd_store_reader.v", "!arvalid || arready", "1"),
    "write_address_waits": ("dmd_store_writer.v", "(!awvalid || awready)", "1"),
    "write_valid_waits": ("dmd_store_writer.v", "if (wvalid && wready)", "if (wvalid)"),
    "bounded_write_data_waits": ("dmd_store_writer.v", "if (wvalid && wready)", "if (wvalid)"),
    "bounded_last_ends_the_burst": ("dmd_store_writer.v", "burst_len[announced", "burst_len[sent"),
    "no_word_is_lost": ("dmd_port.v", " && !held[DEPTH_LOG2]", ""),
    "no_word_is_invented": ("dmd_port.v", "!resetn || restart", "!resetn"),
    "no_word_is_kept": ("dmd_port.v", "held != 0", "held > 1"),
    "each_burst_is_answered": ("dmd_port.v", " && !s_axi_bvalid", ""),
}


def labels(kind, files=None):
    """(file, label) of each assertion or cover that is no lemma"""
    return [(path.stem, label) for path in sorted(HERE.glob("*.v"))
            for label in re.findall(rf"(\w+): {kind}\(", path.read_text())
            if not label.startswith("lemma_") and (long_sets.FULL or path.stem in files)]


@pytest.mark.parametrize("name", INDUCTION if long_sets.FULL else QUICK_PROOFS)
def test_by_induction(name, tmp_path):
    Model(name, tmp_path).prove(INDUCTION[name])


if long_sets.FULL:
    @pytest.mark.parametrize("name, label", [it for it in labels("assert")
                                             if it[0] in WITHOUT_LEMMAS or
                                             it[1].startswith("bounded_")])
    def test_no_trace_breaks_it(name, label, tmp_path):
        assert Model(name, tmp_path).search(label, BOUNDS.get(label)) is None


@pytest.mark.parametrize("name, label", labels("assert", QUICK_SEARCHES))
def test_it_fails_without_its_guard(name, label, tmp_path):
    model = Model(name, tmp_path)
    model.mutate(*GUARDS[label])
    assert model.search(label, BOUNDS.get(label, SEARCH_DEPTH))


@pytest.mark.parametrize("name, label", labels("cover", QUICK_SEARCHES))
def test_a_cover_is_reached(name, label, tmp_path):
    assert Model(name, tmp_path).search(label, SEARCH_DEPTH)
