// SPDX-License-Identifier: GPL-2.0-only
// A whole one-head serializer for a DLP7000 behind a DLPC410.
module dmd_dlp7000 #(
	parameter STORE_KIB = 1048576,
	parameter [63:0] STORE_BASE = 0,
	parameter SYSTEM_STORE = 0,
	parameter ADDRESS_BITS = 32,

	// None of the rest is confirmed: look each up in the DLPC410's datasheet, DLPS024.
	// This is the level, 0 or 1, at which PWR_FLOAT floats the mirrors. A wrong guess
	// harms the DMD, so the build stops until it is given.
	parameter PWR_FLOAT_LEVEL = -1,

	// Start-up: the pattern on each lane and DVALID, bit 0 first and on a rising edge;
	// training before ARST ends, and again before INIT_ACTIVE is believed; and the wait
	// from INIT_ACTIVE's fall to the first row cycle.
	parameter [3:0] TRAINING = 4'b0100,
	parameter START_TICKS = 1000,
	parameter QUIET_TICKS = 128,

	// DVALID in a row cycle's four ticks, bit 0 first; whether cycles must go on, if empty.
	parameter [3:0] DVALID = 4'b1111,
	parameter [0:0] EMPTY_CYCLES = 1'b1,

	// Resets, as {BLKMD, BLKAD}, group 0's being the lowest; RST2BLKZ for quad resets.
	parameter [5:0] GLOBAL_RESET = 6'b11_1000,
	parameter [23:0] QUAD_RESETS = {6'b11_0110, 6'b11_0100, 6'b11_0010, 6'b11_0000},
	parameter [0:0] RST2BLKZ_LEVEL = 1'b1,

	// Which of a tick's 256 columns goes on an edge (0-7) and a lane (0-31). Bit n of the
	// column is the bit of {edge, lane} that digit n names, inverted by COLUMN_FLIP[n].
	parameter [31:0] COLUMN_BITS = 32'h76543210,
	parameter [7:0] COLUMN_FLIP = 8'h00,

	// From a reset entering the SERDES to RST_ACTIVE's rise, by which the light is
	// delayed; and how much later than that the rise may come.
	parameter COMMAND_TICKS = 0,
	parameter ECHO_TICKS = 32,

	// The levels at which the controller's watchdog is on, and LOAD4 and STEPVCC are off.
	parameter [0:0] WDT_ENBLZ_LEVEL = 1'b0,
	parameter [0:0] LOAD4_LEVEL = 1'b1,
	parameter [0:0] STEPVCC_LEVEL = 1'b0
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
	output wire stream_restart,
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
	output wire [47:0] light_drives,
	output wire light_permit,
	output wire [1:0] actuator_step,
	output wire trigger_out,
	input wire trigger_in,
	input wire power_fail,
	input wire interlock_open,
	input wire wheel_fitted,
	input wire wheel_index,
	output wire [15:0] wheel_speed,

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
	output wire clkin_r,		// 50 MHz
	output wire comp_data,
	output wire ns_flip,
	output wire wdt_enblz,
	output wire load4,
	output wire stepvcc,
	input wire ecp2_finished,
	input wire init_active,
	input wire rst_active,
	input wire [3:0] dmd_type
);
	generate
		if (PWR_FLOAT_LEVEL != 0 && PWR_FLOAT_LEVEL != 1) begin : no_float_level
			dmd_error_look_up_PWR_FLOAT_LEVEL_in_DLPS024_and_set_it_to_0_or_1 error ();
		end
		if (START_TICKS < 0 || START_TICKS > 65535 ||
		    QUIET_TICKS < 0 || QUIET_TICKS > 65535) begin : bad_waits
			dmd_error_START_TICKS_and_QUIET_TICKS_must_be_0_to_65535 error ();
		end
		// A reset has to be answered before the next is sent.
		if (COMMAND_TICKS < 0 || ECHO_TICKS < 0 ||
		    COMMAND_TICKS + ECHO_TICKS > 400) begin : bad_echo
			dmd_error_COMMAND_TICKS_plus_ECHO_TICKS_must_be_0_to_400 error ();
		end
		if ((1 << COLUMN_BITS[31:28] | 1 << COLUMN_BITS[27:24] | 1 << COLUMN_BITS[23:20] |
		     1 << COLUMN_BITS[19:16] | 1 << COLUMN_BITS[15:12] | 1 << COLUMN_BITS[11:8] |
		     1 << COLUMN_BITS[7:4] | 1 << COLUMN_BITS[3:0]) != 255) begin : bad_columns
			dmd_error_COLUMN_BITS_must_have_each_digit_from_0_to_7 error ();
		end
	endgenerate

	// The core inverts and the driver flips.
	assign comp_data = 0;
	assign ns_flip = 0;

	wire tick_reset, serdes_reset, link_enable, link_ready, park, parked, power_failed;
	wire row_valid, row_start, reset_valid, reset_global, reset_refused, reset_lost, lit;
	wire [1:0] reset_group;
	wire [3:0] type_found;
	wire [7:0] dclk, dvalid;
	wire [15:0] row_index;
	wire [18:0] command;
	wire [255:0] row_data, lanes;

	dmd_serializer #(
		.COLUMNS(1024), .ROWS(768), .GROUP_ROWS(192), .LINK_LANES(32), .LINK_KHZ(400000),
		.TICK_KHZ(100000), .BEAT_WORDS(1), .BACK_END_TICKS(4 + COMMAND_TICKS),
		.STORE_KIB(STORE_KIB), .STORE_BASE(STORE_BASE), .SYSTEM_STORE(SYSTEM_STORE),
		.ADDRESS_BITS(ADDRESS_BITS)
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
		.s_axis_tready(s_axis_tready), .stream_restart(stream_restart),
		.m_axi_awid(m_axi_awid),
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
		.reset_group(reset_group), .reset_refused(reset_refused), .reset_lost(reset_lost),
		.lit(lit), .light_gates(light_gates), .light_level(light_level),
		.light_drives(light_drives), .light_permit(light_permit),
		.actuator_step(actuator_step), .trigger_out(trigger_out),
		.trigger_in(trigger_in), .power_fail(power_fail), .interlock_open(interlock_open),
		.wheel_fitted(wheel_fitted), .wheel_index(wheel_index), .wheel_speed(wheel_speed));

	dlpc410_back_end #(
		.PWR_FLOAT_LEVEL(PWR_FLOAT_LEVEL == 1), .TRAINING(TRAINING),
		.START_TICKS(START_TICKS), .QUIET_TICKS(QUIET_TICKS), .DVALID(DVALID),
		.EMPTY_CYCLES(EMPTY_CYCLES), .GLOBAL_RESET(GLOBAL_RESET), .QUAD_RESETS(QUAD_RESETS),
		.RST2BLKZ_LEVEL(RST2BLKZ_LEVEL), .COLUMN_BITS(COLUMN_BITS),
		.COLUMN_FLIP(COLUMN_FLIP), .COMMAND_TICKS(COMMAND_TICKS), .ECHO_TICKS(ECHO_TICKS),
		.WDT_ENBLZ_LEVEL(WDT_ENBLZ_LEVEL), .LOAD4_LEVEL(LOAD4_LEVEL),
		.STEPVCC_LEVEL(STEPVCC_LEVEL)
	) back_end (
		.clk(tick_clk), .reset(tick_reset),
		.link_enable(link_enable), .link_ready(link_ready), .dmd_type(type_found),
		.park(park), .parked(parked), .power_failed(power_failed),
		.row_valid(row_valid), .row_start(row_start), .row_index(row_index),
		.row_data(row_data), .reset_valid(reset_valid), .reset_global(reset_global),
		.reset_group(reset_group), .reset_refused(reset_refused), .reset_lost(reset_lost),
		.lit(lit),
		.serdes_reset(serdes_reset), .dclk(dclk), .dvalid(dvalid), .lanes(lanes),
		.rowmd(command[1:0]), .rowad(command[12:2]), .blkmd(command[14:13]),
		.blkad(command[18:15]),
		.clkin_r(clkin_r), .rst2blkz(rst2blkz), .ctrl_reset(ctrl_reset),
		.pwr_float(pwr_float), .wdt_enblz(wdt_enblz), .load4(load4), .stepvcc(stepvcc),
		.ecp2_finished(ecp2_finished),
		.init_active(init_active), .rst_active(rst_active), .type_pins(dmd_type));

	dlpc410_serdes serdes (
		.tick_clk(tick_clk), .dclk_clk(dclk_clk), .reset(serdes_reset),
		.dclk(dclk), .dvalid(dvalid), .lanes(lanes), .command(command),
		.dclk_p(dclk_p), .dclk_n(dclk_n), .dvalid_p(dvalid_p), .dvalid_n(dvalid_n),
		.data_p(data_p), .data_n(data_n), .command_pins({blkad, blkmd, rowad, rowmd}));
endmodule
