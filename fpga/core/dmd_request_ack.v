// SPDX-License-Identifier: GPL-2.0-only
// A data port's request, as the request and acknowledge that a Cyclone V brings
// out to the FPGA. Each burst takes four edges, and "ack" may be asynchronous.
module dmd_request_ack (
	input wire clk,
	input wire resetn,
	input wire request,

	output reg req,
	input wire ack
);
	wire ack_seen;

	dmd_sync ack_crossing (.clk(clk), .in(ack), .out(ack_seen));

	always @(posedge clk)
		req <= resetn && !ack_seen && (req || request);
endmodule
