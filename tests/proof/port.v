// SPDX-License-Identifier: GPL-2.0-only
// A data port with a buffer of eight words, under any master and any stream.
module port;
	parameter SEARCH = 0;
	localparam DEPTH = 8;

	wire s_axi_awid, s_axi_awvalid, s_axi_awready, s_axi_wlast, s_axi_wvalid, s_axi_wready;
	wire s_axi_bid, s_axi_bvalid, s_axi_bready, request, m_axis_tvalid, m_axis_tready, restart;
	wire [11:0] s_axi_awaddr;
	wire [7:0] s_axi_awlen;
	wire [31:0] s_axi_wdata;
	wire [3:0] s_axi_wstrb;
	wire [1:0] s_axi_bresp;
	wire [255:0] m_axis_tdata;
	wire clk = 1;
	reg resetn = 0;

	dmd_port #(.ID_BITS(1), .DEPTH_LOG2(3)) data_port (.*);

	wire beat = s_axi_wvalid && s_axi_wready;
	wire enters = beat && &s_axi_wstrb, leaves = m_axis_tvalid && m_axis_tready;

	// Any one word is followed, and its lowest bit stands for all of it.
	wire follow;
	reg following = 0, value;
	reg [4:0] words = 0, ahead;
	reg [3:0] waited = 0;

	always @($global_clock) begin
		resetn <= 1;
		words <= words + enters - 8 * leaves;
		if (following && leaves)
			{following, ahead} <= {ahead >= 8, ahead - 5'd8};
		if (!following && follow && enters) begin
			{following, value} <= {1'b1, s_axi_wdata[0]};
			ahead <= words - 8 * leaves;
		end
		waited <= words >= 8 && !m_axis_tvalid ? waited + 1 : 0;
		if (!resetn || restart)
			{following, words, waited} <= 0;
	end

	reg due = 0, id, due_id, narrow, due_narrow;

	always @($global_clock) if (resetn) begin
		if (s_axi_awvalid && s_axi_awready)
			{id, narrow} <= {s_axi_awid, 1'b0};
		if (beat && !enters)
			narrow <= 1;
		if (s_axi_bready)
			due <= 0;
		if (beat && s_axi_wlast)
			{due, due_id, due_narrow} <= {1'b1, id, narrow || !enters};
	end

	always @* if (resetn) begin
		no_word_is_lost: assert(!following || !m_axis_tvalid || ahead >= 8 ||
					m_axis_tdata[32 * ahead[2:0]] == value);
		no_word_is_invented: assert(!m_axis_tvalid || words >= 8);
		no_word_is_kept: assert(waited < 10);
		each_burst_is_answered: assert(s_axi_bvalid == due && !(due && beat) && (!due ||
			{s_axi_bid, s_axi_bresp} == {due_id, due_narrow, 1'b0}));

		a_word_passes_a_full_port: cover(following && ahead == 7 && leaves &&
						 words == DEPTH + 8);
	end
endmodule
