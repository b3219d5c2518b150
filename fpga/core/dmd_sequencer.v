// SPDX-License-Identifier: GPL-2.0-only
// When slots are loaded, entered, started and ended. One slot can end, and the
// next be entered and start, all in one tick, so a program loses no time.
`include "dmd_slot.vh"

module dmd_sequencer #(
	parameter TICK_KHZ = 100000
) (
	input wire clk,
	input wire stop,

	input wire can_take,		// armed, unparked, and the store is quiet
	output wire take,
	input wire too_early,
	input wire off_beat,
	output wire active,		// from taking a program until it ends
	output reg playing,

	input wire chosen,
	input wire slot_here,
	input wire [`SLOT_BITS-1:0] slot,	// the next one
	input wire slot_good,
	input wire slot_lost,

	output wire load,
	output reg loading_next,	// so the entered slot's rows are all loaded
	input wire loader_free,
	input wire [3:0] groups_loaded,

	input wire settled,
	input wire groups_left,
	input wire holds,
	input wire refresh_due,
	output wire refresh,

	input wire halts,		// the slot that starts next is to pause
	output reg follows_mark,
	output wire paused,
	input wire reload_due,
	input wire resumes,

	output wire wait_idles,		// the wait has lasted for its slot's idle_start
	input wire idle_load,

	output wire edge_wanted,
	input wire edge_available,
	output wire edge_taken,
	input wire [31:0] trigger_delay,

	output wire enter,
	output reg started,		// a tick after the start
	output wire marked,
	output wire done,
	output wire underrun,
	output wire bad_program
);
	localparam [2:0] IDLE = 0, LEAD_IN = 1, SHOW = 2, BETWEEN = 3, AWAIT_EDGE = 4, DELAY = 5;
	localparam [2:0] PAUSED = 6;

	reg [2:0] state;
	reg [31:0] to_end, to_load, to_start, to_idle;
	reg last_tick_gone, load_due, mark, refreshing, may_idle, idle_start_gone;

	// The slot and the trigger's delay are here some ticks before they are used.
	wire [3:0] groups = slot[`SLOT_GROUPS];
	wire unused = &slot;
	reg [3:0] first_group;		// none, unless the slot resets by groups
	reg no_rows, no_delay, delay_over;

	always @(posedge clk) begin
		first_group <= slot[`SLOT_RESET_GROUPS] ? groups & -groups : 0;
		no_rows <= slot[`SLOT_ROWS] == 0;
		no_delay <= trigger_delay == 0;
	end

	assign take = state == IDLE && can_take && !stop;
	assign active = state != IDLE;
	assign paused = state == PAUSED;

	wire load_now = (load_due && chosen && (playing || settled) || reload_due && settled) &&
		loader_free && !stop;

	assign load = load_now && slot_here && slot_good;
	assign underrun = load_now && (!slot_here || slot_lost);

	wire ends = state == SHOW && last_tick_gone;
	wire over = (ends && !groups_left || state == BETWEEN || state == LEAD_IN && !too_early) &&
		!stop;
	wire loaded = load ? no_rows :
		loading_next && (loader_free || |(first_group & groups_loaded));

	assign enter = over && loaded && !off_beat;
	assign done = over && !chosen && loader_free && playing;
	assign marked = ends && mark;
	assign bad_program = (load_now && slot_here && !slot_good && !slot_lost) ||
		(ends && groups_left);

	assign edge_wanted = state == AWAIT_EDGE;
	assign edge_taken = edge_available && !stop && !halts &&
		(enter ? slot[`SLOT_WAIT] : edge_wanted && (!refreshing || settled));
	assign wait_idles = edge_wanted && may_idle && idle_start_gone;
	assign refresh = (edge_wanted && !edge_available && !wait_idles ||
			  state == IDLE && holds && !can_take) &&
		refresh_due && settled && loader_free && !stop;

	wire start = ((enter && !halts || resumes) && !slot[`SLOT_WAIT]) ||
		(edge_taken && no_delay) || (state == DELAY && delay_over && !stop);
	wire held_back = edge_wanted || paused;

	always @(posedge clk) begin
		if (stop || done)
			state <= IDLE;
		else if (take)
			state <= LEAD_IN;
		else if (start)
			state <= SHOW;
		else if (edge_taken)
			state <= DELAY;
		else if ((enter || edge_wanted) && halts)
			state <= PAUSED;
		else if (enter || resumes)
			state <= AWAIT_EDGE;
		else if (ends)
			state <= BETWEEN;

		playing <= (playing || enter) && !stop && !done;
		started <= start;
		refreshing <= edge_wanted && (refreshing || refresh) && !idle_load;
		if (started)
			follows_mark <= mark;

		// The flags are worked out a tick ahead, at a count of 2.
		to_start <= state == DELAY ? to_start - 1 : trigger_delay;
		delay_over <= state == DELAY ? to_start == 2 : trigger_delay == 1;
		to_idle <= held_back ? to_idle - 1 : slot[`SLOT_IDLE_START];
		idle_start_gone <= held_back ? idle_start_gone || to_idle == 2 :
			slot[`SLOT_IDLE_START] >> 1 == 0;
		if (state == SHOW)
			to_end <= to_end - 1;
		last_tick_gone <= state == SHOW && to_end == 2;
		if ((state == SHOW || state == LEAD_IN) && to_load != 0) begin
			to_load <= to_load - 1;
			if (to_load == 2)
				load_due <= 1;
		end
		if (load && !paused) begin
			load_due <= 0;
			loading_next <= 1;
		end
		if (take)
			to_load <= `FETCH_TICKS(TICK_KHZ);
		if (enter) begin
			to_end <= slot[`SLOT_LENGTH];
			to_load <= slot[`SLOT_LOAD_DELAY];
			mark <= slot[`SLOT_MARK];
			may_idle <= slot[`SLOT_IDLE];
		end
		if (enter || stop || done) begin
			load_due <= 0;
			loading_next <= 0;
		end
	end
endmodule
