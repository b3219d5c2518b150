// SPDX-License-Identifier: GPL-2.0-only
// A head's data port: a write-only AXI4 slave that turns what a DMA controller
// writes, at any address, into the head's stream. Its clock is the store's.
// A full port makes the bus wait. "request" is there so that it never has to.
module dmd_port #(
	parameter ID_BITS = 12,
	parameter DEPTH_LOG2 = 10
) (
	input wire clk,
	input wire resetn,

	input wire [ID_BITS-1:0] s_axi_awid,
	input wire [11:0] s_axi_awaddr,
	input wire [7:0] s_axi_awlen,
	input wire s_axi_awvalid,
	output wire s_axi_awready,
	input wire [31:0] s_axi_wdata,
	input wire [3:0] s_axi_wstrb,
	input wire s_axi_wlast,
	input wire s_axi_wvalid,
	output wire s_axi_wready,
	output reg [ID_BITS-1:0] s_axi_bid,
	output reg [1:0] s_axi_bresp,
	output reg s_axi_bvalid,
	input wire s_axi_bready,

	output reg request,		// under a quarter of the buffer is in use

	output reg [255:0] m_axis_tdata,
	output reg m_axis_tvalid,
	input wire m_axis_tready,
	input wire restart		// the core's stream_restart
);
	localparam [1:0] OKAY = 0, SLVERR = 2;

	reg [31:0] buffer [0:(1 << DEPTH_LOG2) - 1];
	reg [DEPTH_LOG2-1:0] in, out;
	reg [DEPTH_LOG2:0] held;

	reg in_burst, narrow;
	reg [ID_BITS-1:0] id;
	wire unused = &{s_axi_awaddr, s_axi_awlen};

	assign s_axi_awready = !in_burst;
	assign s_axi_wready = in_burst && !s_axi_bvalid && !held[DEPTH_LOG2] && !restart;

	wire beat = s_axi_wvalid && s_axi_wready;
	wire push = beat && &s_axi_wstrb;

	always @(posedge clk) begin
		if (s_axi_awvalid && s_axi_awready) begin
			in_burst <= 1;
			narrow <= 0;
			id <= s_axi_awid;
		end
		if (s_axi_bready)
			s_axi_bvalid <= 0;
		if (beat && !push)
			narrow <= 1;
		if (beat && s_axi_wlast) begin
			in_burst <= 0;
			s_axi_bvalid <= 1;
			s_axi_bid <= id;
			s_axi_bresp <= narrow || !push ? SLVERR : OKAY;
		end
		if (!resetn)
			{in_burst, s_axi_bvalid} <= 0;
	end

	// Eight words from the buffer make one of the stream.
	reg [31:0] word;
	reg [3:0] gathered;
	reg word_valid;
	wire pop = held != 0 && !gathered[3];

	always @(posedge clk) begin
		if (push)
			buffer[in] <= s_axi_wdata;
		word <= buffer[out];
	end

	always @(posedge clk) begin
		if (push)
			in <= in + 1;
		if (push != pop)
			held <= push ? held + 1 : held - 1;
		if (pop) begin
			out <= out + 1;
			gathered <= gathered + 1;
		end
		word_valid <= pop;
		if (word_valid) begin
			m_axis_tdata <= {word, m_axis_tdata[255:32]};
			m_axis_tvalid <= gathered[3];
		end
		if (m_axis_tvalid && m_axis_tready)
			{gathered, m_axis_tvalid} <= 0;
		request <= resetn && held[DEPTH_LOG2 -: 3] == 0;
		if (!resetn || restart)
			{in, out, held, gathered, word_valid, m_axis_tvalid} <= 0;
	end
endmodule
