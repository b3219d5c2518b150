// SPDX-License-Identifier: GPL-2.0-only
// Sends rows to the back end at the link's exact rate. A row that is due in
// tick t is checked for and popped from t + 1, and is on the outputs from t + 3.
// A row goes out whole or not at all.
module dmd_loader #(
	parameter COLUMNS = 1024,
	parameter GROUP_ROWS = 192,
	parameter LINK_LANES = 32,
	parameter LINK_KHZ = 400000,
	parameter TICK_KHZ = 100000,
	parameter BEAT_WORDS = 1,
	parameter FIFO_LOG2 = 9
) (
	input wire clk,
	input wire reset,

	input wire go,			// only while free
	input wire [15:0] first_row,
	input wire [15:0] rows,
	input wire fill,
	input wire invert,
	input wire interleaved,
	input wire again,		// the CRC has had these rows
	input wire blank,		// read the rest of the rows as usual, but send zeros
	input wire abandon,		// begin no more rows
	output reg free,
	output wire [3:0] groups_loaded,
	output wire underrun,

	input wire drain,		// throw away what the FIFO holds
	input wire [FIFO_LOG2:0] level,
	output wire pop,
	input wire [256*BEAT_WORDS-1:0] pop_data,

	input wire pass_cut,		// with the go of a pass's first slot
	output wire [31:0] pass_crc,	// of the pass before, from five ticks later

	output reg row_valid,
	output reg row_start,
	output reg [15:0] row_index,
	output reg [256*BEAT_WORDS-1:0] row_data
);
	function integer gcd(input integer a, input integer b);
		integer rest, divisor;

		begin
			gcd = a;
			for (divisor = b; divisor != 0; divisor = rest) begin
				rest = gcd % divisor;
				gcd = divisor;
			end
		end
	endfunction

	localparam BEAT_BITS = 256 * BEAT_WORDS;
	localparam [31:0] ROW_BEATS = (COLUMNS + BEAT_BITS - 1) / BEAT_BITS;

	// A row takes ROW_TICKS + EXTRA / UNIT ticks.
	localparam COMMON = gcd(COLUMNS * TICK_KHZ, 2 * LINK_LANES * LINK_KHZ);
	localparam [31:0] UNIT = 2 * LINK_LANES * LINK_KHZ / COMMON;
	localparam [31:0] ROW_TICKS = COLUMNS * TICK_KHZ / COMMON / UNIT;
	localparam [31:0] EXTRA = COLUMNS * TICK_KHZ / COMMON % UNIT;
	localparam SLACK_TOP = $clog2(UNIT);
	localparam TICKS_TOP = $clog2(ROW_TICKS);

	generate
		// Three ticks let an underrun stop the head before the row would be reset.
		if (ROW_TICKS < 3) begin : too_slow
			dmd_error_a_row_must_take_3_ticks_raise_TICK_KHZ error ();
		end
		if (ROW_TICKS < ROW_BEATS) begin : too_narrow
			dmd_error_the_link_outruns_the_row_path_raise_BEAT_WORDS error ();
		end
		if (1 << FIFO_LOG2 < 2 * ROW_BEATS) begin : too_shallow
			dmd_error_the_FIFO_must_hold_two_rows_raise_FIFO_LOG2 error ();
		end
	endgenerate

	reg [15:0] row, rows_left;		// the row under way counts as left
	reg [TICKS_TOP:0] ticks_left;
	reg [SLACK_TOP:0] slack;		// by which rounding up has run ahead
	reg more_rows, due, filling, inverting, interleaving, repeating, blanking;

	wire [SLACK_TOP:0] slack_now = free ? 0 : slack;
	wire [SLACK_TOP+1:0] slack_less = {1'b0, slack_now} - EXTRA[SLACK_TOP+1:0];
	wire long_row = slack_less[SLACK_TOP+1];
	wire begin_row = !abandon && (free ? go && rows != 0 : ticks_left == 0);

	genvar group;

	generate
		for (group = 0; group < 4; group = group + 1) begin : groups
			localparam [31:0] LAST_ROW = (group + 1) * GROUP_ROWS - 1;

			reg passed;

			always @(posedge clk)
				if (free)
					passed <= GROUP_ROWS != 0 && first_row > LAST_ROW[15:0];
				else if (ticks_left == 1 && row == LAST_ROW[15:0])
					passed <= GROUP_ROWS != 0;

			assign groups_loaded[group] = free || passed;
		end
	endgenerate

	// "go" comes late in its tick, so a free loader takes its inputs in every tick.
	always @(posedge clk) begin
		due <= begin_row;
		more_rows <= rows_left[15:1] != 0 && !abandon;
		free <= !begin_row && (free || (ticks_left >> 1 == 0 && (!more_rows || abandon)));
		if (begin_row)
			ticks_left <= ROW_TICKS[TICKS_TOP:0] - {{TICKS_TOP{1'b0}}, !long_row};
		else if (ticks_left != 0)
			ticks_left <= ticks_left - 1;
		if (ticks_left == 0) begin
			row <= free ? first_row : row + 1;
			rows_left <= free ? rows : rows_left - 1;
			slack <= slack_less[SLACK_TOP:0] + (long_row ? UNIT[SLACK_TOP:0] : 0);
		end
		if (free) begin
			filling <= fill;
			inverting <= invert;
			interleaving <= interleaved;
			repeating <= again;
		end
		blanking <= blank || blanking && !free;
		if (abandon)
			rows_left <= 0;
		if (reset) begin
			ticks_left <= 0;
			free <= 1;
		end
	end

	// t + 1
	reg [7:0] beats_left;
	wire row_ready = filling || level >= ROW_BEATS[FIFO_LOG2:0];
	wire first_beat = due && row_ready;
	wire beat = first_beat || beats_left != 0;
	wire [7:0] beats_after = due ? ROW_BEATS[7:0] - 1 : beats_left - 1;

	assign underrun = due && !row_ready;
	assign pop = beat && !filling || drain && level != 0;

	// t + 2
	reg beat_valid, beat_first, beat_last, beat_fill, beat_invert, beat_interleaved, beat_new;
	wire cut;

	always @(posedge clk) begin
		beats_left <= beat && !reset ? beats_after : 0;
		beat_valid <= beat;
		beat_first <= first_beat;
		beat_last <= beats_after == 0;
		beat_new <= beat && !filling && !repeating;
		beat_fill <= filling || blanking;
		beat_invert <= inverting && !blanking;
		beat_interleaved <= interleaving;
	end

	dmd_delay #(.TICKS(2)) cut_delay (.clk(clk), .clear(1'b0), .in(pass_cut), .out(cut));
	dmd_crc #(.COLUMNS(COLUMNS), .BEAT_BITS(BEAT_BITS)) crc (
		.clk(clk), .cut(cut), .valid(beat_new), .last(beat_last),
		.data(pop_data), .pass_crc(pass_crc));

	function [BEAT_BITS-1:0] from_linear(input [BEAT_BITS-1:0] stored);
		integer column;

		for (column = 0; column < BEAT_BITS; column = column + 1)
			from_linear[column] = stored[column ^ 7];
	endfunction

	function [BEAT_BITS-1:0] from_interleaved(input [BEAT_BITS-1:0] stored);
		integer column;

		for (column = 0; column < BEAT_BITS; column = column + 1)
			from_interleaved[column] =
				stored[column / 128 * 128 + column % 16 * 8 + column % 128 / 16];
	endfunction

	// t + 3
	always @(posedge clk) begin
		row_valid <= beat_valid;
		row_start <= beat_first;
		if (beat_first)
			row_index <= row;
		if (beat_valid) begin
			if (beat_fill)
				row_data <= {BEAT_BITS{beat_invert}};
			else if (beat_interleaved)
				row_data <= from_interleaved(pop_data) ^ {BEAT_BITS{beat_invert}};
			else
				row_data <= from_linear(pop_data) ^ {BEAT_BITS{beat_invert}};
		end
	end
endmodule
