// SPDX-License-Identifier: GPL-2.0-only
// A colour wheel's timetable, where its index falls in that, and whether it is locked.
module dmd_wheel (
	input wire clk,
	input wire reset,
	input wire [31:0] now,

	input wire [23:0] turn_ticks,
	input wire [23:0] offset,
	input wire [15:0] window,
	input wire [3:0] gain,
	input wire turn_written,	// in the tick before turn_ticks changes
	input wire start_written,
	input wire [31:0] write_data,
	input wire failed,		// ERROR.WHEEL

	input wire fitted,
	input wire index_pin,
	output wire [15:0] speed,

	output wire beat_next,		// a slot that is to begin on it is entered in the next tick
	output wire half_beat_next,
	output reg locked,
	output reg blind,		// there is a wheel, and it is not locked
	output reg lost,		// one tick
	output reg [24:0] period,
	output reg signed [23:0] phase
);
	// From the comparison with TIME until FRAME_TIME would be taken
	localparam [31:0] START_LEAD = 4;
	localparam [3:0] LAST_OF_THE_COUNT = 15;

	wire signed [23:0] half = {1'b0, turn_ticks[23:1]};
	reg signed [23:0] last_place, beat_place, half_beat_place;
	reg signed [23:0] place;	// the phase that an index would have now
	reg [31:0] start;
	reg [24:0] slow_ticks;
	reg start_due, restart, turning;

	assign beat_next = turning && place == beat_place;
	assign half_beat_next = turning && place == half_beat_place;

	always @(posedge clk) begin
		turning <= turn_ticks != 0;
		slow_ticks <= {1'b0, turn_ticks} + {1'b0, half};
		last_place <= half - 1;
		beat_place <= offset < half ? offset : offset - turn_ticks;
		half_beat_place <= offset - half;

		if (start_written)
			start <= write_data - START_LEAD;
		start_due <= !reset && (start_written || start_due && now != start);
		restart <= reset || turn_written || start_due && now == start;
		place <= restart ? 0 : place == last_place ? ~last_place : place + 1;
	end

	wire level;
	wire running = turning && !failed;
	reg [25:0] since;		// the last index; it stops at its top bit
	reg level_before, too_soon, index, slow, was_slow, measured;

	dmd_sync index_sync (.clk(clk), .in(index_pin), .out(level));

	always @(posedge clk) begin
		level_before <= level;
		too_soon <= index || since < {5'b0, turn_ticks[23:3]};
		index <= level && !level_before && !too_soon && running;
		since <= index ? 1 : since + {25'b0, !since[25]};
		slow <= !running || !index && (slow || since >= {1'b0, slow_ticks});
		measured <= index;
		was_slow <= slow;
		if (index) begin
			phase <= place;
			period <= since[24:0];
		end
		if (slow)
			period <= 0;
		if (reset) begin
			since <= 1 << 25;
			phase <= 0;
		end
	end

	// These three are of the place at which a measured index came.
	reg in_window, near, window_ends;
	reg seen, has_locked;
	reg [3:0] count;
	wire signed [23:0] widest = {8'b0, window}, nearest = {9'b0, window[15:1]};
	wire good = measured && near && !was_slow;
	wire strays = measured ? !in_window : window_ends && !seen;
	wire unlocks = strays || slow || restart;

	always @(posedge clk) begin
		in_window <= place <= widest && place + widest >= 0;
		near <= place <= nearest && place + nearest >= 0;
		window_ends <= place == widest;
		seen <= !window_ends && (seen || measured);
		if (unlocks || measured)
			count <= good && !unlocks ? count + 1 : 0;
		locked <= !unlocks && (locked || good && count == LAST_OF_THE_COUNT);
		blind <= (fitted || turning) && !locked;

		has_locked <= !restart && !slow && (has_locked || locked);
		lost <= has_locked && slow && !restart;
	end

	dmd_motor motor (
		.clk(clk), .running(running), .slow(slow), .measured(measured && !was_slow),
		.turn_ticks(turn_ticks), .period(period), .phase(phase), .gain(gain),
		.speed(speed));
endmodule
