// SPDX-License-Identifier: GPL-2.0-only
// Judges a slot before any of it is used. "good" holds after five cycles of
// "enable" with the slot standing still.
`include "dmd_slot.vh"

module dmd_slot_check #(
	parameter COLUMNS = 1024,
	parameter ROWS = 768,
	parameter GROUP_ROWS = 192,
	parameter TICK_KHZ = 100000,
	parameter STORE_KIB = 1024
) (
	input wire clk,
	input wire enable,
	input wire [`SLOT_BITS-1:0] slot,
	output wire good
);
	// Addresses are in 32-byte words, and wide enough that nothing can wrap.
	localparam ROW_BITS = $clog2(ROWS + 1);
	localparam [31:0] LAST_ROW_WORD = STORE_KIB * 32 - (COLUMNS + 255) / 256;

	wire [31:0] address = slot[`SLOT_ADDRESS];
	wire [31:0] stride = slot[`SLOT_STRIDE];
	wire [15:0] rows = slot[`SLOT_ROWS];
	wire [31:0] length = slot[`SLOT_LENGTH];
	wire unused = &slot;

	reg well_formed, timely, may_idle, in_array, in_store;
	reg [32:0] light_end;
	reg [16:0] end_row;
	reg [ROW_BITS-1:0] steps;

	// The stride is multiplied in halves, each of which fits any FPGA's multiplier.
	reg signed [ROW_BITS+14:0] span_high, span_low;
	reg [47:0] span, last_word;

	always @(posedge clk) if (enable) begin
		well_formed <= address[4:0] == 0 && stride[4:0] == 0 &&
			(slot[`SLOT_FLAGS] & ~`SLOT_KNOWN_FLAGS) == 0 &&
			slot[`SLOT_LEVEL_RESERVED] == 0 &&
			(!slot[`SLOT_HOLD] || slot[`SLOT_RESET_GLOBAL]) &&
			(!slot[`SLOT_RESET_GROUPS] ||
			 (!slot[`SLOT_RESET_GLOBAL] && slot[`SLOT_GROUPS] != 0 && GROUP_ROWS != 0));
		light_end <= {1'b0, slot[`SLOT_LIGHT_START]} + slot[`SLOT_LIGHT_TICKS];
		timely <= slot[`SLOT_LOAD_DELAY] >= `FETCH_TICKS(TICK_KHZ) &&
			slot[`SLOT_LOAD_DELAY] <= length &&
			(slot[`SLOT_LIGHT_TICKS] == 0 || light_end <= {1'b0, length}) &&
			(!slot[`SLOT_ACTUATOR] || slot[`SLOT_ACTUATOR_START] < length) &&
			(!slot[`SLOT_STAMP] || slot[`SLOT_LIGHT_START] < length);
		may_idle <= !slot[`SLOT_IDLE] ? slot[`SLOT_IDLE_START] == 0 :
			slot[`SLOT_WAIT] && rows == 0 && slot[`SLOT_LIGHT_TICKS] == 0 &&
			!slot[`SLOT_RESET_GLOBAL] && !slot[`SLOT_RESET_GROUPS];
		end_row <= {1'b0, slot[`SLOT_FIRST_ROW]} + rows;
		in_array <= {15'b0, end_row} <= ROWS;

		steps <= rows[ROW_BITS-1:0] - 1;
		span_high <= $signed(stride[31:18]) * $signed({1'b0, steps});
		span_low <= $signed({1'b0, stride[17:5]}) * $signed({1'b0, steps});
		span <= {{20 - ROW_BITS{span_high[ROW_BITS+14]}}, span_high, 13'b0} +
			{{33 - ROW_BITS{1'b0}}, span_low};
		last_word <= span + {21'b0, address[31:5]};
		// A negative last_word compares as a huge one.
		in_store <= slot[`SLOT_FILL] || rows == 0 ||
			({5'b0, address[31:5]} <= LAST_ROW_WORD &&
			 last_word <= {16'b0, LAST_ROW_WORD});
	end

	assign good = well_formed && timely && may_idle && in_array && in_store;
endmodule
