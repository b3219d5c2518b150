// SPDX-License-Identifier: GPL-2.0-only
// The AXI4-Lite slave. It hands one access at a time to the tick's clock.
module dmd_bus (
	input wire bus_clk,
	input wire bus_reset,
	input wire [14:0] awaddr,
	input wire awvalid,
	output wire awready,
	input wire [31:0] wdata,
	input wire [3:0] wstrb,
	input wire wvalid,
	output wire wready,
	output wire [1:0] bresp,
	output reg bvalid,
	input wire bready,
	input wire [14:0] araddr,
	input wire arvalid,
	output wire arready,
	output reg [31:0] rdata,
	output wire [1:0] rresp,
	output reg rvalid,
	input wire rready,

	input wire clk,
	input wire reset,
	output wire access,
	output reg write,
	output reg [14:0] address,
	output reg [31:0] write_data,
	input wire [31:0] read_data,
	input wire finished
);
	localparam [1:0] OKAY = 0, SLVERR = 2;

	reg accepting, crossing, partial;
	reg [31:0] answer;
	wire busy;
	wire unused = &{awaddr[1:0], araddr[1:0]};

	wire at_rest = !accepting && !crossing && !bvalid && !rvalid;
	wire write_offered = awvalid && wvalid;

	assign awready = accepting && write;
	assign wready = awready;
	assign arready = accepting && !write;
	assign bresp = partial ? SLVERR : OKAY;
	assign rresp = OKAY;

	dmd_handshake access_crossing (
		.ask_clk(bus_clk), .ask_reset(bus_reset), .send(accepting && !partial), .busy(busy),
		.answer_clk(clk), .answer_reset(reset), .pending(access), .done(finished));

	always @(posedge bus_clk) begin
		accepting <= at_rest && (write_offered || arvalid);
		// Reads and writes take turns when both are offered.
		if (at_rest && write_offered && !(arvalid && write)) begin
			write <= 1;
			address <= {awaddr[14:2], 2'b0};
			write_data <= wdata;
			partial <= ~&wstrb;
		end else if (at_rest && arvalid) begin
			write <= 0;
			address <= {araddr[14:2], 2'b0};
			partial <= 0;
		end

		crossing <= accepting || (crossing && busy);
		if (bready)
			bvalid <= 0;
		if (rready)
			rvalid <= 0;
		if (crossing && !busy) begin
			bvalid <= write;
			rvalid <= !write;
			rdata <= answer;
		end
		if (bus_reset)
			{accepting, crossing, bvalid, rvalid, write} <= 0;
	end

	always @(posedge clk)
		if (finished)
			answer <= read_data;
endmodule
