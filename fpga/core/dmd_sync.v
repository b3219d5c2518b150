// SPDX-License-Identifier: GPL-2.0-only
// Every signal that steers logic in another clock domain passes through here.
// The bits must be independent of each other, or a Gray code.
module dmd_sync #(
	parameter BITS = 1
) (
	input wire clk,
	input wire [BITS-1:0] in,
	output wire [BITS-1:0] out
);
	(* ASYNC_REG = "TRUE" *) reg [BITS-1:0] first;
	(* ASYNC_REG = "TRUE" *) reg [BITS-1:0] second;

	always @(posedge clk) begin
		first <= in;
		second <= first;
	end

	assign out = second;
endmodule
