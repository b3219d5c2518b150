// SPDX-License-Identifier: GPL-2.0-only
// A data port's request, on the PL330's own peripheral request interface, which
// a Zynq-7000 brings out to the FPGA. It asks for one burst at a time.
module dmd_request_arm (
	input wire clk,
	input wire resetn,
	input wire request,

	output reg drvalid,
	output reg [1:0] drtype,
	output wire drlast,
	input wire drready,
	input wire davalid,
	input wire [1:0] datype,
	output wire daready
);
	localparam [1:0] BURST = 1, FLUSH = 2;

	reg asked, flushed;

	// The controller's program knows the length.
	assign drlast = 0;
	assign daready = resetn;

	always @(posedge clk) begin
		if (drready)
			drvalid <= 0;
		if (davalid && datype != FLUSH)
			asked <= 0;

		// The controller forgets every request that is ahead of the answer to a flush.
		if (!drvalid && (flushed || (request && !asked))) begin
			drvalid <= 1;
			drtype <= flushed ? FLUSH : BURST;
			asked <= !flushed;
			flushed <= 0;
		end
		if (davalid && datype == FLUSH)
			flushed <= 1;
		if (!resetn)
			{drvalid, asked, flushed} <= 0;
	end
endmodule
