// SPDX-License-Identifier: GPL-2.0-only
// Judges a slot before any of it is used. "good" holds after three cycles of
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
	wire [32:0] light_end = {1'b0, slot[`SLOT_LIGHT_START]} + slot[`SLOT_LIGHT_TICKS];
	wire unused = &slot;

	reg well_formed, timely, in_array, in_store;
	reg [ROW_BITS-1:0] steps;
	reg signed [47:0] span;
	wire [47:0] last_word = span + {21'b0, address[31:5]};

	always @(posedge clk) if (enable) begin
		well_formed <= address[4:0] == 0 && stride[4:0] == 0 &&
			(slot[`SLOT_FLAGS] & ~`SLOT_KNOWN_FLAGS) == 0 &&
			slot[`SLOT_LEVEL_RESERVED] == 0 &&
			(!slot[`SLOT_RESET_GROUPS] ||
			 (!slot[`SLOT_RESET_GLOBAL] && slot[`SLOT_GROUPS] != 0 && GROUP_ROWS != 0));
		timely <= slot[`SLOT_LOAD_DELAY] >= `FETCH_TICKS(TICK_KHZ) &&
			slot[`SLOT_LOAD_DELAY] <= length &&
			(slot[`SLOT_LIGHT_TICKS] == 0 || light_end <= {1'b0, length}) &&
			(!slot[`SLOT_ACTUATOR] || slot[`SLOT_ACTUATOR_START] < length);
		in_array <= {16'b0, slot[`SLOT_FIRST_ROW]} + {16'b0, rows} <= ROWS;

		steps <= rows[ROW_BITS-1:0] - 1;
		span <= $signed(stride[31:5]) * $signed({1'b0, steps});
		// A negative last_word compares as a huge one.
		in_store <= slot[`SLOT_FILL] || rows == 0 ||
			({5'b0, address[31:5]} <= LAST_ROW_WORD &&
			 last_word <= {16'b0, LAST_ROW_WORD});
	end

	assign good = well_formed && timely && in_array && in_store;
endmodule
