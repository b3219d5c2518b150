// SPDX-License-Identifier: GPL-2.0-only
// The core as the tick sees it: a step is a tick. The bus and the store are cut
// out, so any register access, slot and FIFO level may come at any time.
`include "dmd_slot.vh"
`include "core.vh"

assign {bus_clk, store_clk, tick_clk} = 3'b111;
assign any_resetn = 1;

(* net = "reset" *) wire reset;
(* net = "cold" *) wire cold;
(* net = "write_data" *) wire [31:0] write_data;
(* net = "slot" *) wire [`SLOT_BITS-1:0] slot;
(* net = "control" *) wire [5:0] control;

localparam RUN = 1;

// Small numbers keep a search short.
generate
	if (SEARCH) begin
		wire [31:0] any_data;
		wire [`SLOT_BITS-1:0] any_slot;

		assign write_data = any_data[4:0];
		assign slot = any_slot & {{9{32'h1f}}, 32'h188bf3, 32'h70000, 64'b0};
	end
endgenerate
