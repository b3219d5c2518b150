// SPDX-License-Identifier: GPL-2.0-only
// When the gates must be shut, and the permit low. Nothing is assumed.
// cut: dmd_bus dmd_store dmd_crc dmd_curve dmd_wheel
module light;
	`include "tick.vh"

	(* net = "watchdog_ticks" *) wire [31:0] watchdog_ticks;
	(* net = "command" *) wire [7:0] command;
	(* net = "error" *) wire [7:0] error;
	(* net = "regs.error_cleared" *) wire [7:0] cleared;
	(* net = "unparked" *) wire unparked;
	(* net = "index_lost" *) wire index_lost;
	(* net = "armed" *) wire armed;
	(* net = "active" *) wire active;
	(* net = "pins.showing" *) wire showing;
	(* net = "holds" *) wire holds;
	(* net = "power.unfed_ticks" *) wire [31:0] core_unfed;
	(* net = "pins.under_way" *) wire under_way;
	(* net = "started" *) wire started;
	(* net = "sequencer.state" *) wire [2:0] state;
	(* net = "pause.step" *) wire [3:0] step;
	(* net = "sequencer.load_due" *) wire load_due;
	(* net = "loading_next" *) wire loading_next;
	(* net = "chosen" *) wire chosen;
	(* net = "programs.choose" *) wire choose;

	// The gates, like the mirrors, are seven ticks behind the sequencer, and six behind these.
	(* net = "paused", late = 6 *) wire paused;
	(* net = "power.idle_loading", late = 6 *) wire idle_loading;
	(* net = "holds", late = 6 *) wire was_held;
	(* net = "pins.idled" *) wire idled;
	(* net = "power.idle_loading" *) wire idle_loading_now;

	localparam FEED = 2, RELEASE = 7, WATCHDOG = 0, POWER_FAIL = 1, INTERLOCK = 6, WHEEL = 7;
	localparam LEAD_IN = 1, SHOW = 2, BETWEEN = 3, PAUSED = 6;

	wire open = light_gates != 0;

	// Bit n of these is n + 1 ticks old. An error's top bit lasts until it is cleared.
	reg [2:0] link_lost = 0, starved = 0;
	reg [1:0] stalled = 0;
	reg [3:0] failed = 0, tripped = 0;
	reg [31:0] unfed = 0;
	reg was_open = 0;
	reg [3:0] held = 0;
	wire expired = watchdog_ticks != 0 && unfed >= watchdog_ticks && unparked && !command[FEED];

	always @($global_clock) begin
		was_open <= open;
		held <= {held, holds && !active && open};
		link_lost <= {link_lost, !link_ready};
		failed <= cleared[POWER_FAIL] || reset || !up ? 0 : {failed, power_fail} | failed & 4'b1000;
		starved <= cleared[WATCHDOG] || reset || !up ? 0 : {starved, expired} | starved & 3'b100;
		tripped <= command[RELEASE] || reset || !up ? 0 :
			{tripped, interlock_open} | tripped & 4'b1000;
		stalled <= cleared[WHEEL] || reset || !up ? 0 :
			{stalled, index_lost} | stalled & 2'b10;
		unfed <= command[FEED] || !unparked || !up ? 0 : unfed + !(&unfed);
	end

	always @* if (up) begin
		dark_while_parked: assert(!open || !(park || !link_enable || link_lost[2]));
		dark_after_power_fail: assert(!open || !(power_fail || failed[3]));
		dark_after_watchdog: assert(!open || !starved[2]);
		dark_while_paused: assert(!open || !paused);
		dark_while_idling: assert(!open || !idle_loading);
		dark_after_interlock: assert(!open || !(interlock_open || tripped[3]));
		dark_after_lost_index: assert(!open || !stalled[1]);
		no_permit_after_interlock: assert(!light_permit || !(interlock_open || tripped[3]));
		no_permit_after_a_fault: assert(!light_permit ||
			!(power_fail || failed[3] || starved[2] || stalled[1]));
		no_permit_while_parked: assert(!light_permit || !(park || link_lost[2]));

		parking_ends_the_light: cover(was_open && !open && link_lost == 3'b100);
		power_fail_ends_the_light: cover(was_open && failed[3] && !power_fail);
		watchdog_ends_the_light: cover(was_open && starved[2]);
		parking_ends_a_hold: cover(held[3] && was_open && !open && link_lost == 3'b100);
		power_fail_ends_a_hold: cover(held[3] && failed[3] && !power_fail);
		watchdog_ends_a_hold: cover(held[3] && was_open && starved[2]);
		the_interlock_ends_a_hold: cover(held[3] && tripped[3] && !interlock_open);
		a_lost_index_ends_the_light: cover(was_open && stalled[1]);
		light_is_permitted: cover(light_permit);
		a_pause_ends_a_hold: cover(was_open && paused && was_held);
		idling_ends_a_hold: cover(was_open && idle_loading && was_held && active);

		lemma_shown: assert(!(under_way || started) || state == SHOW || state == BETWEEN);
		lemma_step: assert(step == 0 || (state == PAUSED && (step & step - 4'd1) == 0));
		lemma_chosen: assert((!loading_next || chosen) && (!(loading_next || load_due) ||
			(!choose && (state == LEAD_IN || state == SHOW || state == BETWEEN))));
		lemma_idle: assert(!idle_loading_now || !holds || idled);
		lemma_unfed: assert(unfed == core_unfed);
		lemma_stopped: assert(!(starved[2] || tripped[3] || stalled[1]) ||
			(!armed && !active && !showing && !holds));
		lemma_starved: assert(!starved[2] || error[WATCHDOG]);
		lemma_tripped: assert(!tripped[3] || error[INTERLOCK]);
		lemma_stalled: assert(!stalled[1] || error[WHEEL]);
		lemma_failed: assert(!failed[3] || error[POWER_FAIL]);
	end
endmodule
