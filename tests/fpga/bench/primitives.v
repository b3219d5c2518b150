// SPDX-License-Identifier: GPL-2.0-only
// Stand-ins for the vendor's two primitives, so that the wrapper's wiring is
// simulated. They have no latency, and prove nothing about the real ones.
module OSERDESE3 #(
	parameter DATA_WIDTH = 8,
	parameter SIM_DEVICE = ""
) (
	input wire CLK,
	input wire CLKDIV,
	input wire RST,
	input wire [DATA_WIDTH-1:0] D,
	input wire T,
	output wire OQ,
	output wire T_OUT
);
	reg [1:0] cycle;
	wire unused = CLKDIV && SIM_DEVICE == "";

	always @(posedge CLK)
		cycle <= RST ? 0 : cycle + 1;

	assign OQ = D[{cycle, !CLK}];
	assign T_OUT = T;
endmodule

module OBUFDS (
	input wire I,
	output wire O,
	output wire OB
);
	assign O = I;
	assign OB = !I;
endmodule
