// SPDX-License-Identifier: GPL-2.0-only
// The core, with a wire for each port. A wire that nothing drives is free: it
// takes any value in any step. prover.py joins a wire that has a "net" attribute
// to that net of the head, "late" steps behind it.

// A proof is of the DLP7000's core. A search for a trace has a tiny array and a
// slow tick, so that a plane is shown within a few dozen steps.
parameter SEARCH = 0;
localparam COLUMNS = 1024, ROWS = SEARCH ? 4 : 768, GROUP_ROWS = ROWS / 4, ROW_BEATS = 4;
localparam TICK_KHZ = SEARCH ? 500 : 100000;

wire bus_clk, store_clk, tick_clk, resetn, tick_reset, irq;

wire [14:0] s_axi_awaddr, s_axi_araddr;
wire [31:0] s_axi_wdata, s_axi_rdata;
wire [3:0] s_axi_wstrb;
wire [1:0] s_axi_bresp, s_axi_rresp;
wire s_axi_awvalid, s_axi_awready, s_axi_wvalid, s_axi_wready, s_axi_bvalid, s_axi_bready;
wire s_axi_arvalid, s_axi_arready, s_axi_rvalid, s_axi_rready;

wire [255:0] s_axis_tdata, m_axi_wdata, m_axi_rdata;
wire [31:0] m_axi_awaddr, m_axi_araddr, m_axi_wstrb;
wire [7:0] m_axi_awlen, m_axi_arlen;
wire [3:0] m_axi_awcache, m_axi_arcache;
wire [2:0] m_axi_awsize, m_axi_arsize;
wire [1:0] m_axi_awid, m_axi_awburst, m_axi_bid, m_axi_bresp;
wire [1:0] m_axi_arid, m_axi_arburst, m_axi_rid, m_axi_rresp;
wire s_axis_tvalid, s_axis_tready, stream_restart, m_axi_awvalid, m_axi_awready;
wire m_axi_wlast, m_axi_wvalid, m_axi_wready, m_axi_bvalid, m_axi_bready;
wire m_axi_arvalid, m_axi_arready, m_axi_rlast, m_axi_rvalid, m_axi_rready;

wire link_enable, link_ready, park, parked, power_failed, row_valid, row_start;
wire reset_valid, reset_global, reset_refused, reset_lost, lit;
wire trigger_out, trigger_in, power_fail, interlock_open, light_permit, wheel_fitted, wheel_index;
wire [47:0] light_drives;
wire [255:0] row_data;
wire [15:0] row_index, light_level, wheel_speed;
wire [3:0] dmd_type;
wire [2:0] light_gates;
wire [1:0] reset_group, actuator_step;

dmd_serializer #(
	.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS), .LINK_LANES(32),
	.LINK_KHZ(4 * TICK_KHZ), .TICK_KHZ(TICK_KHZ), .BACK_END_TICKS(4)
) core (.*);

// The first steps are the reset after configuration.
localparam START_STEPS = 7;
reg [2:0] steps = 0;
wire up = steps == START_STEPS;
wire any_resetn;

always @($global_clock)
	steps <= steps + !up;

assign resetn = up && any_resetn;
