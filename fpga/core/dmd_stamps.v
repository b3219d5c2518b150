// SPDX-License-Identifier: GPL-2.0-only
// The ring of time stamps. Its inputs are a tick behind the sequencer, as FRAME is.
`include "dmd_slot.vh"

module dmd_stamps #(
	parameter DEPTH_LOG2 = 10
) (
	input wire clk,
	input wire reset,
	input wire stop,
	input wire [31:0] now,

	input wire [`SLOT_BITS-1:0] slot,
	input wire started,
	input wire switch,

	output reg [31:0] count,
	output reg [31:0] first,
	input wire [31:0] alarm,
	output reg alarmed,
	input wire [DEPTH_LOG2-1:0] index,
	output reg [31:0] data		// two ticks after the index
);
	// From "started" until a stamp with a light_start of 0 is written
	localparam [31:0] LAG = 2;

	reg [31:0] ring [0:(1 << DEPTH_LOG2) - 1];
	reg [31:0] to_stamp, stamp, entry;
	reg pending, due, counted;
	wire switched;
	wire unused = &slot;

	dmd_delay #(.TICKS(LAG)) switch_delay (
		.clk(clk), .clear(reset), .in(switch), .out(switched));

	always @(posedge clk) begin
		to_stamp <= started ? slot[`SLOT_LIGHT_START] : to_stamp - 1;
		pending <= !stop && (started ? slot[`SLOT_STAMP] : pending && to_stamp != 0);
		due <= pending && to_stamp == 0;
		stamp <= now - (LAG - 1);

		if (due)
			count <= count + 1;
		if (switched)
			first <= count;
		counted <= due;
		alarmed <= counted && count == alarm;
		if (reset)
			{count, first, due, counted} <= 0;
	end

	always @(posedge clk) begin
		if (due)
			ring[count[DEPTH_LOG2-1:0]] <= stamp;
		entry <= ring[index];
		data <= entry;
	end
endmodule
