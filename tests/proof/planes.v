// SPDX-License-Identifier: GPL-2.0-only
// No reset lands a row that its load has yet to send. Any one row stands for all.
// cut: dmd_bus dmd_store dmd_crc dmd_curve dmd_wheel
module planes;
	`include "tick.vh"

	(* net = "loader.go" *) wire go;
	(* net = "loader.first_row" *) wire [15:0] first_row;
	(* net = "loader.rows" *) wire [15:0] rows;
	(* net = "loader.first_beat" *) wire row_goes;
	(* net = "loader.row" *) wire [15:0] row;
	(* net = "loading_next" *) wire loading_next;
	(* net = "load" *) wire load;
	(* net = "fire" *) wire fire;
	(* net = "fire_global" *) wire fire_global;
	(* net = "fire_group" *) wire [1:0] fire_group;

	wire [15:0] any_row;
	reg [15:0] chosen;

	always @($global_clock)
		if (!up)
			chosen <= any_row < ROWS ? any_row : 0;

	// "owed" is of the newest load. A group may be reset while the next slot's has begun.
	reg owed = 0, for_next = 0, was_sent = 0;
	wire [16:0] end_row = first_row + rows;
	wire in_group = chosen >= fire_group * GROUP_ROWS && chosen < (fire_group + 1) * GROUP_ROWS;

	always @($global_clock) begin
		if (row_goes && row == chosen)
			{owed, was_sent} <= {1'b0, owed};
		if (go)
			{owed, was_sent} <= {chosen >= first_row && chosen < end_row, 1'b0};
		if (!up || cold)
			{owed, was_sent} <= 0;
		for_next <= loading_next;
	end

	always @* if (up && !cold) begin
		// As dmd_slot_check, which is cut out, has seen to
		if (load)
			assume(end_row <= ROWS && slot[`SLOT_LOAD_DELAY] >= 2 &&
			       slot[`SLOT_LENGTH] >= 2 &&
			       slot[`SLOT_RESET_GLOBAL] + slot[`SLOT_RESET_GROUPS] +
			       slot[`SLOT_IDLE] < 2);

		global_reset_after_load: assert(!(fire && fire_global && owed));
		group_reset_after_load: assert(!(fire && !fire_global && in_group && owed) ||
					       loading_next);

		a_plane_is_landed: cover(fire && fire_global && was_sent);
		a_group_is_landed: cover(fire && !fire_global && in_group && was_sent);
	end

	// The store holds a slot still from before its load until it is entered.
	reg [`SLOT_BITS-1:0] slot_before;

	always @($global_clock)
		slot_before <= slot;

	always @* if (up && (load || loading_next || for_next))
		assume(slot == slot_before);
endmodule
