// SPDX-License-Identifier: GPL-2.0-only
// A whole one-head serializer for a DLP7000 behind a DLPC410.
`include "dlpc410_facts.vh"

module dmd_dlp7000 #(
	parameter STORE_KIB = 1048576,
	parameter [63:0] STORE_BASE = 0,
	parameter ADDRESS_BITS = 32
) (
	input wire resetn,

	input wire bus_clk,
	input wire [14:0] s_axi_awaddr,
	input wire s_axi_awvalid,
	output wire s_axi_awready,
	input wire [31:0] s_axi_wdata,
	input wire [3:0] s_axi_wstrb,
	input wire s_axi_wvalid,
	output wire s_axi_wready,
	output wire [1:0] s_axi_bresp,
	output wire s_axi_bvalid,
	input wire s_axi_bready,
	input wire [14:0] s_axi_araddr,
	input wire s_axi_arvalid,
	output wire s_axi_arready,
	output wire [31:0] s_axi_rdata,
	output wire [1:0] s_axi_rresp,
	output wire s_axi_rvalid,
	input wire s_axi_rready,
	output wire irq,

	input wire store_clk,
	input wire [255:0] s_axis_tdata,
	input wire s_axis_tvalid,
	output wire s_axis_tready,
	output wire [1:0] m_axi_awid,
	output wire [ADDRESS_BITS-1:0] m_axi_awaddr,
	output wire [7:0] m_axi_awlen,
	output wire [2:0] m_axi_awsize,
	output wire [1:0] m_axi_awburst,
	output wire [3:0] m_axi_awcache,
	output wire m_axi_awvalid,
	input wire m_axi_awready,
	output wire [255:0] m_axi_wdata,
	output wire [31:0] m_axi_wstrb,
	output wire m_axi_wlast,
	output wire m_axi_wvalid,
	input wire m_axi_wready,
	input wire [1:0] m_axi_bid,
	input wire [1:0] m_axi_bresp,
	input wire m_axi_bvalid,
	output wire m_axi_bready,
	output wire [1:0] m_axi_arid,
	output wire [ADDRESS_BITS-1:0] m_axi_araddr,
	output wire [7:0] m_axi_arlen,
	output wire [2:0] m_axi_arsize,
	output wire [1:0] m_axi_arburst,
	output wire [3:0] m_axi_arcache,
	output wire m_axi_arvalid,
	input wire m_axi_arready,
	input wire [1:0] m_axi_rid,
	input wire [255:0] m_axi_rdata,
	input wire [1:0] m_axi_rresp,
	input wire m_axi_rlast,
	input wire m_axi_rvalid,
	output wire m_axi_rready,

	input wire tick_clk,		// 100 MHz
	input wire dclk_clk,		// 400 MHz, in phase with it
	output wire [2:0] light_gates,
	output wire [15:0] light_level,
	output wire [1:0] actuator_step,
	output wire trigger_out,
	input wire trigger_in,
	input wire power_fail,

	// To the DLPC410. Bus A is bit 0 of the pairs, and data lanes 0 to 15.
	output wire [1:0] dclk_p,
	output wire [1:0] dclk_n,
	output wire [1:0] dvalid_p,
	output wire [1:0] dvalid_n,
	output wire [31:0] data_p,
	output wire [31:0] data_n,
	output wire [1:0] rowmd,
	output wire [10:0] rowad,
	output wire [1:0] blkmd,
	output wire [3:0] blkad,
	output wire rst2blkz,
	output wire ctrl_reset,
	output wire pwr_float,
	input wire init_active,
	input wire rst_active,
	input wire [3:0] dmd_type
);
	wire tick_reset, link_enable, link_ready, park, parked, power_failed;
	wire row_valid, row_start, reset_valid, reset_global, reset_refused;
	wire [1:0] reset_group;
	wire [3:0] type_found;
	wire [7:0] dclk, dvalid;
	wire [15:0] row_index;
	wire [18:0] command;
	wire [255:0] row_data, lanes;

	dmd_serializer #(
		.COLUMNS(1024), .ROWS(768), .GROUP_ROWS(192), .LINK_LANES(32), .LINK_KHZ(400000),
		.TICK_KHZ(100000), .BEAT_WORDS(1), .BACK_END_TICKS(4 + `DLPC410_COMMAND_TICKS),
		.STORE_KIB(STORE_KIB), .STORE_BASE(STORE_BASE), .ADDRESS_BITS(ADDRESS_BITS)
	) core (
		.resetn(resetn), .bus_clk(bus_clk), .s_axi_awaddr(s_axi_awaddr),
		.s_axi_awvalid(s_axi_awvalid), .s_axi_awready(s_axi_awready),
		.s_axi_wdata(s_axi_wdata), .s_axi_wstrb(s_axi_wstrb), .s_axi_wvalid(s_axi_wvalid),
		.s_axi_wready(s_axi_wready), .s_axi_bresp(s_axi_bresp),
		.s_axi_bvalid(s_axi_bvalid), .s_axi_bready(s_axi_bready),
		.s_axi_araddr(s_axi_araddr), .s_axi_arvalid(s_axi_arvalid),
		.s_axi_arready(s_axi_arready), .s_axi_rdata(s_axi_rdata),
		.s_axi_rresp(s_axi_rresp), .s_axi_rvalid(s_axi_rvalid),
		.s_axi_rready(s_axi_rready), .irq(irq), .store_clk(store_clk),
		.s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid),
		.s_axis_tready(s_axis_tready), .m_axi_awid(m_axi_awid),
		.m_axi_awaddr(m_axi_awaddr), .m_axi_awlen(m_axi_awlen),
		.m_axi_awsize(m_axi_awsize), .m_axi_awburst(m_axi_awburst),
		.m_axi_awcache(m_axi_awcache), .m_axi_awvalid(m_axi_awvalid),
		.m_axi_awready(m_axi_awready), .m_axi_wdata(m_axi_wdata),
		.m_axi_wstrb(m_axi_wstrb), .m_axi_wlast(m_axi_wlast), .m_axi_wvalid(m_axi_wvalid),
		.m_axi_wready(m_axi_wready), .m_axi_bid(m_axi_bid), .m_axi_bresp(m_axi_bresp),
		.m_axi_bvalid(m_axi_bvalid), .m_axi_bready(m_axi_bready), .m_axi_arid(m_axi_arid),
		.m_axi_araddr(m_axi_araddr), .m_axi_arlen(m_axi_arlen),
		.m_axi_arsize(m_axi_arsize), .m_axi_arburst(m_axi_arburst),
		.m_axi_arcache(m_axi_arcache), .m_axi_arvalid(m_axi_arvalid),
		.m_axi_arready(m_axi_arready), .m_axi_rid(m_axi_rid), .m_axi_rdata(m_axi_rdata),
		.m_axi_rresp(m_axi_rresp), .m_axi_rlast(m_axi_rlast), .m_axi_rvalid(m_axi_rvalid),
		.m_axi_rready(m_axi_rready),

		.tick_clk(tick_clk), .tick_reset(tick_reset),
		.link_enable(link_enable), .link_ready(link_ready), .dmd_type(type_found),
		.park(park), .parked(parked), .power_failed(power_failed),
		.row_valid(row_valid), .row_start(row_start), .row_index(row_index),
		.row_data(row_data), .reset_valid(reset_valid), .reset_global(reset_global),
		.reset_group(reset_group), .reset_refused(reset_refused),
		.light_gates(light_gates), .light_level(light_level),
		.actuator_step(actuator_step), .trigger_out(trigger_out),
		.trigger_in(trigger_in), .power_fail(power_fail));

	dlpc410_back_end back_end (
		.clk(tick_clk), .reset(tick_reset),
		.link_enable(link_enable), .link_ready(link_ready), .dmd_type(type_found),
		.park(park), .parked(parked), .power_failed(power_failed),
		.row_valid(row_valid), .row_start(row_start), .row_index(row_index),
		.row_data(row_data), .reset_valid(reset_valid), .reset_global(reset_global),
		.reset_group(reset_group), .reset_refused(reset_refused),
		.dclk(dclk), .dvalid(dvalid), .lanes(lanes),
		.rowmd(command[1:0]), .rowad(command[12:2]), .blkmd(command[14:13]),
		.blkad(command[18:15]),
		.rst2blkz(rst2blkz), .ctrl_reset(ctrl_reset), .pwr_float(pwr_float),
		.init_active(init_active), .rst_active(rst_active), .type_pins(dmd_type));

	dlpc410_serdes serdes (
		.tick_clk(tick_clk), .dclk_clk(dclk_clk), .reset(tick_reset),
		.dclk(dclk), .dvalid(dvalid), .lanes(lanes), .command(command),
		.dclk_p(dclk_p), .dclk_n(dclk_n), .dvalid_p(dvalid_p), .dvalid_n(dvalid_n),
		.data_p(data_p), .data_n(data_n), .command_pins({blkad, blkmd, rowad, rowmd}));
endmodule
