// SPDX-License-Identifier: GPL-2.0-only
// A colour wheel gets light only while it is locked, and only while its index keeps coming.
// Nothing is assumed, so the CPU may do anything, or nothing.
// cut: dmd_bus dmd_store dmd_crc dmd_curve dmd_motor
module lock;
	`include "tick.vh"

	(* net = "locked" *) wire locked;
	(* net = "wheel.restart" *) wire restart;
	(* net = "wheel.since" *) wire [25:0] since;
	(* net = "wheel.count" *) wire [3:0] count;
	(* net = "wheel.has_locked" *) wire has_locked;
	(* net = "index_lost" *) wire lost;

	// The gates are two ticks behind the lock, and that is one behind the registers.
	(* net = "locked", late = 2 *) wire was_locked;
	(* net = "wheel_fitted", late = 2 *) wire fitted;
	(* net = "wheel_ticks", late = 3 *) wire [23:0] turn;

	localparam LATENCY = 8;

	wire open = light_gates != 0;
	wire wheel_lit = open && (fitted || turn != 0);

	// From the pin alone: the ticks since it rose, and its rises on this timetable
	reg [4:0] pin = 0, rises = 0;
	reg [25:0] quiet = 0;
	reg awaited = 0;
	wire overdue = quiet > turn + turn / 2 + LATENCY;

	always @($global_clock) begin
		pin <= {pin, wheel_index};
		quiet <= wheel_index && !pin[0] || !up ? 0 : quiet + !(&quiet);
		rises <= restart || !up ? 0 : rises + (pin[3] && !pin[4] && !rises[4]);
		awaited <= up && !restart && !lost && (awaited || locked);
	end

	always @* if (up) begin
		dark_until_locked: assert(!wheel_lit || was_locked);
		lock_takes_sixteen_indexes: assert(!locked || rises == 16);
		dark_within_a_turn: assert(!wheel_lit || !overdue);
		a_lost_index_is_an_error: assert(!awaited || !overdue);

		a_locked_wheel_is_lit: cover(wheel_lit);
		an_index_is_lost: cover(lost);

		lemma_quiet: assert(since[25] || quiet <= since + 3);
		lemma_count: assert(count <= rises && rises <= 16);
		lemma_awaited: assert(!awaited || has_locked || lost);
	end
endmodule
