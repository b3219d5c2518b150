// SPDX-License-Identifier: GPL-2.0-only
// The row and reset interface, turned into the DLPC410's row cycles. A tick is
// four DCLK cycles, so a row cycle is four ticks and a lane has 8 bits in each.
// Rows and resets come out four ticks after they go in.
`include "dlpc410_facts.vh"

module dlpc410_back_end (
	input wire clk,
	input wire reset,

	input wire link_enable,
	output wire link_ready,
	output wire [3:0] dmd_type,
	input wire park,
	output wire parked,
	input wire power_failed,
	input wire row_valid,
	input wire row_start,
	input wire [15:0] row_index,
	input wire [255:0] row_data,
	input wire reset_valid,
	input wire reset_global,
	input wire [1:0] reset_group,
	output reg reset_refused,

	// To the SERDES: bit 0 of a lane goes first.
	output reg [7:0] dclk,
	output reg [7:0] dvalid,
	output reg [32*8-1:0] lanes,
	output reg [1:0] rowmd,
	output reg [10:0] rowad,
	output reg [1:0] blkmd,
	output reg [3:0] blkad,

	output reg rst2blkz,
	output wire ctrl_reset,
	output wire pwr_float,
	input wire init_active,
	input wire rst_active,
	input wire [3:0] type_pins
);
	localparam [3:0] DVALID = `DLPC410_DVALID;
	localparam [9:0] RESET_OVER = `DLPC410_RESET_TICKS + `DLPC410_ECHO_TICKS;

	wire clocking, training, cycling, late_run;
	wire unused = &row_index[15:11];

	dmd_delay #(.TICKS(3)) park_delay (.clk(clk), .clear(reset), .in(!park), .out(late_run));
	dlpc410_control control (
		.clk(clk), .reset(reset),
		.link_enable(link_enable), .link_ready(link_ready), .dmd_type(dmd_type),
		.park(!late_run), .parked(parked), .power_failed(power_failed),
		.clocking(clocking), .training(training), .cycling(cycling),
		.ctrl_reset(ctrl_reset), .pwr_float(pwr_float), .init_active(init_active),
		.type_pins(type_pins));

	// Seeing three ticks ahead, an empty cycle can keep out of the way of a row
	// or a reset. A reset in the middle of a row has to wait for the next cycle.
	reg [2:0] row_starts, resets;
	reg [1:0] phase;
	reg reset_waits;
	reg [5:0] waiting_block;
	wire late_valid;
	wire [10:0] late_index;
	wire [255:0] late_data;
	wire [5:0] late_block;

	dmd_delay #(.BITS(1 + 11 + 256 + 6), .TICKS(3)) lookahead (
		.clk(clk), .clear(1'b0),
		.in({row_valid, row_index[10:0], row_data,
		     reset_global ? `DLPC410_BLOCK_GLOBAL : `DLPC410_BLOCK_QUAD(reset_group)}),
		.out({late_valid, late_index, late_data, late_block}));

	wire row_now = row_starts[2];
	wire row_soon = row_start || row_starts[1:0] != 0;
	wire reset_now = resets[2] || reset_waits;
	wire reset_soon = reset_valid || resets[1:0] != 0;
	wire begin_cycle = cycling && phase == 0 &&
		(row_now || (!row_soon && (reset_now || (`DLPC410_EMPTY_CYCLES && !reset_soon))));

	// RST_ACTIVE comes back too late to pace back-to-back resets, so a timer
	// does. The pin shows a reset that is not ours, or one that overstays.
	reg [9:0] since_reset;
	wire resetting;
	wire may_reset = since_reset >= `DLPC410_RESET_TICKS &&
		!(since_reset == RESET_OVER && resetting);
	wire send_reset = begin_cycle && reset_now && may_reset;

	dmd_sync rst_active_sync (.clk(clk), .in(rst_active), .out(resetting));

	function [32*8-1:0] to_lanes(input [255:0] columns);
		integer lane, edge_;

		for (lane = 0; lane < 32; lane = lane + 1)
			for (edge_ = 0; edge_ < 8; edge_ = edge_ + 1)
				to_lanes[8 * lane + edge_] = columns[`DLPC410_COLUMN(edge_, lane)];
	endfunction

	always @(posedge clk) begin
		row_starts <= {row_starts[1:0], row_start};
		resets <= {resets[1:0], reset_valid};
		reset_waits <= cycling && reset_now && !begin_cycle;
		if (resets[2])
			waiting_block <= late_block;
		phase <= cycling && (begin_cycle || phase != 0) ? phase + 1 : 0;

		reset_refused <= (begin_cycle && reset_now && !may_reset) ||
			(resets[2] && reset_waits);
		if (send_reset)
			since_reset <= 1;
		else if (!cycling)
			since_reset <= RESET_OVER;
		else if (since_reset != RESET_OVER)
			since_reset <= since_reset + 1;

		// Commands stand for their whole row cycle, and no longer.
		if (phase == 0 || !cycling) begin
			rowmd <= begin_cycle && row_now ? `DLPC410_ROWMD_ADDRESS :
				clocking ? `DLPC410_ROWMD_NONE : 0;
			rowad <= begin_cycle && row_now ? late_index : 0;
			{blkmd, blkad} <= send_reset ? (reset_waits ? waiting_block : late_block) :
				clocking ? `DLPC410_BLOCK_NONE : 0;
		end
		dclk <= clocking ? `DLPC410_DCLK : 0;
		rst2blkz <= clocking && `DLPC410_RST2BLKZ_QUAD;
		if (training) begin
			dvalid <= `DLPC410_TRAINING;
			lanes <= {32{`DLPC410_TRAINING}};
		end else begin
			dvalid <= {8{cycling && (begin_cycle || phase != 0) && DVALID[phase]}};
			if (cycling && late_valid)
				lanes <= to_lanes(late_data);
			else
				lanes <= 0;
		end
	end
endmodule
