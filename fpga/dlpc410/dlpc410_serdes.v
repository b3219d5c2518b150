// SPDX-License-Identifier: GPL-2.0-only
// The only file with vendor primitives: 8:1 output SERDES for AMD UltraScale+.
// Commands go through them too, so that they stay in step with the data.
module dlpc410_serdes (
	input wire tick_clk,
	input wire dclk_clk,		// four times tick_clk, and in phase with it
	input wire reset,

	input wire [7:0] dclk,
	input wire [7:0] dvalid,
	input wire [32*8-1:0] lanes,
	input wire [18:0] command,

	output wire [1:0] dclk_p,
	output wire [1:0] dclk_n,
	output wire [1:0] dvalid_p,
	output wire [1:0] dvalid_n,
	output wire [31:0] data_p,
	output wire [31:0] data_n,
	output wire [18:0] command_pins
);
	localparam PAIRS = 36, PINS = PAIRS + 19;

	wire [8*PINS-1:0] words;
	wire [PINS-1:0] serial, unused_tristate;
	wire [PAIRS-1:0] p, n;

	assign words[8*PAIRS-1:0] = {dclk, dclk, dvalid, dvalid, lanes};
	assign {dclk_p, dvalid_p, data_p} = p;
	assign {dclk_n, dvalid_n, data_n} = n;

	genvar i;

	generate
		for (i = 0; i < PINS; i = i + 1) begin : pin
			OSERDESE3 #(.DATA_WIDTH(8), .SIM_DEVICE("ULTRASCALE_PLUS")) serdes (
				.CLK(dclk_clk), .CLKDIV(tick_clk), .RST(reset), .D(words[8*i +: 8]),
				.T(1'b0), .OQ(serial[i]), .T_OUT(unused_tristate[i]));

			if (i < PAIRS) begin : pair
				OBUFDS buffer (.I(serial[i]), .O(p[i]), .OB(n[i]));
			end else begin : single
				assign words[8*i +: 8] = {8{command[i-PAIRS]}};
				assign command_pins[i-PAIRS] = serial[i];
			end
		end
	endgenerate
endmodule
