// SPDX-License-Identifier: GPL-2.0-only
// The serializer of Documentation/serializer.rst, up to the row and reset
// interface. Documentation/gateware.rst describes the parameters and ports.
// Each head has its own slice of every port but the clocks, reset, bus and irq.
module dmd_serializer #(
	parameter HEADS = 1,
	parameter COLUMNS = 1024,
	parameter ROWS = 768,
	parameter GROUP_ROWS = 192,
	parameter LINK_LANES = 32,
	parameter LINK_KHZ = 400000,
	parameter TICK_KHZ = 100000,
	parameter BEAT_WORDS = 1,
	parameter BACK_END_TICKS = 0,
	parameter FIFO_LOG2 = 9,
	parameter PROGRAM_SLOTS = 262144,
	parameter STORE_KIB = 1048576,
	parameter [63:0] STORE_BASE = 0,
	parameter SYSTEM_STORE = 0,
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
	input wire [HEADS*256-1:0] s_axis_tdata,
	input wire [HEADS-1:0] s_axis_tvalid,
	output wire [HEADS-1:0] s_axis_tready,
	output wire [HEADS-1:0] stream_restart,
	output wire [HEADS*2-1:0] m_axi_awid,
	output wire [HEADS*ADDRESS_BITS-1:0] m_axi_awaddr,
	output wire [HEADS*8-1:0] m_axi_awlen,
	output wire [HEADS*3-1:0] m_axi_awsize,
	output wire [HEADS*2-1:0] m_axi_awburst,
	output wire [HEADS*4-1:0] m_axi_awcache,
	output wire [HEADS-1:0] m_axi_awvalid,
	input wire [HEADS-1:0] m_axi_awready,
	output wire [HEADS*256-1:0] m_axi_wdata,
	output wire [HEADS*32-1:0] m_axi_wstrb,
	output wire [HEADS-1:0] m_axi_wlast,
	output wire [HEADS-1:0] m_axi_wvalid,
	input wire [HEADS-1:0] m_axi_wready,
	input wire [HEADS*2-1:0] m_axi_bid,
	input wire [HEADS*2-1:0] m_axi_bresp,
	input wire [HEADS-1:0] m_axi_bvalid,
	output wire [HEADS-1:0] m_axi_bready,
	output wire [HEADS*2-1:0] m_axi_arid,
	output wire [HEADS*ADDRESS_BITS-1:0] m_axi_araddr,
	output wire [HEADS*8-1:0] m_axi_arlen,
	output wire [HEADS*3-1:0] m_axi_arsize,
	output wire [HEADS*2-1:0] m_axi_arburst,
	output wire [HEADS*4-1:0] m_axi_arcache,
	output wire [HEADS-1:0] m_axi_arvalid,
	input wire [HEADS-1:0] m_axi_arready,
	input wire [HEADS*2-1:0] m_axi_rid,
	input wire [HEADS*256-1:0] m_axi_rdata,
	input wire [HEADS*2-1:0] m_axi_rresp,
	input wire [HEADS-1:0] m_axi_rlast,
	input wire [HEADS-1:0] m_axi_rvalid,
	output wire [HEADS-1:0] m_axi_rready,

	input wire tick_clk,
	output wire tick_reset,
	output wire [HEADS-1:0] link_enable,
	input wire [HEADS-1:0] link_ready,
	input wire [HEADS*4-1:0] dmd_type,
	output wire [HEADS-1:0] park,
	input wire [HEADS-1:0] parked,
	output wire [HEADS-1:0] power_failed,
	output wire [HEADS-1:0] row_valid,
	output wire [HEADS-1:0] row_start,
	output wire [HEADS*16-1:0] row_index,
	output wire [HEADS*256*BEAT_WORDS-1:0] row_data,
	output wire [HEADS-1:0] reset_valid,
	output wire [HEADS-1:0] reset_global,
	output wire [HEADS*2-1:0] reset_group,
	input wire [HEADS-1:0] reset_refused,
	input wire [HEADS-1:0] reset_lost,
	output wire [HEADS-1:0] lit,

	output wire [HEADS*3-1:0] light_gates,
	output wire [HEADS*16-1:0] light_level,
	output wire [HEADS*48-1:0] light_drives,
	output wire [HEADS-1:0] light_permit,
	output wire [HEADS*2-1:0] actuator_step,
	output wire [HEADS-1:0] trigger_out,
	input wire [HEADS-1:0] trigger_in,
	input wire [HEADS-1:0] power_fail,
	input wire [HEADS-1:0] interlock_open,
	input wire [HEADS-1:0] wheel_fitted,
	input wire [HEADS-1:0] wheel_index,
	output wire [HEADS*16-1:0] wheel_speed
);
	localparam [31:0] ID = 32'h444d4453, VERSION = 32'h00010002;
	localparam [63:0] STORE_BYTES = 64'd1024 * STORE_KIB;
	localparam [2:0] SIZE_32_BYTES = 5;
	localparam [1:0] BURST_INCR = 1;
	localparam [3:0] CACHE_NORMAL = 4'b0011;

	// Verilog-2005 has no $error; the missing module's name is the message.
	generate
		if (HEADS < 1 || HEADS > 4) begin : bad_heads
			dmd_error_HEADS_must_be_1_to_4 error ();
		end
		if (COLUMNS % 128 != 0) begin : bad_columns
			dmd_error_COLUMNS_must_be_a_multiple_of_128 error ();
		end
		if (GROUP_ROWS != 0 && 4 * GROUP_ROWS != ROWS) begin : bad_groups
			dmd_error_GROUP_ROWS_must_be_0_or_a_quarter_of_ROWS error ();
		end
		if (STORE_KIB % 4 != 0 || STORE_KIB >= 4194304 ||
		    STORE_BASE[11:0] != 0) begin : bad_store
			dmd_error_the_store_must_be_whole_4_KiB_pages_under_4_GiB error ();
		end
		if ((STORE_BASE + HEADS * STORE_BYTES - 1) >> ADDRESS_BITS != 0) begin : bad_bits
			dmd_error_the_stores_end_beyond_ADDRESS_BITS error ();
		end
	endgenerate

	wire bus_reset, store_reset, reset_seen, tick_stopped, tick_lost;

	dmd_sync bus_reset_sync (.clk(bus_clk), .in(!resetn), .out(bus_reset));
	dmd_sync store_reset_sync (.clk(store_clk), .in(!resetn), .out(store_reset));
	dmd_sync tick_reset_sync (.clk(tick_clk), .in(!resetn), .out(reset_seen));

	// Only the first reset after configuration reaches the back ends, and what
	// parks through them. Under any later one there may be mirrors to park.
	reg [3:0] warmth = 0;
	wire reset = reset_seen || tick_reset;

	assign tick_reset = !warmth[3];

	always @(posedge tick_clk)
		if (tick_reset)
			warmth <= reset_seen ? 0 : warmth + 1;

	dmd_heartbeat heartbeat (
		.bus_clk(bus_clk), .bus_reset(bus_reset), .stopped(tick_stopped),
		.clk(tick_clk), .reset(reset), .was_stopped(tick_lost));

	reg [31:0] now;

	always @(posedge tick_clk)
		now <= reset ? 0 : now + 1;

	wire access, write;
	wire [14:0] address;
	wire [31:0] write_data;

	// The address map is eight pages: the common one, the heads, then zeros.
	wire [2:0] page = address[14:12];
	wire [8*32-1:0] page_data;
	wire [7:0] page_finished;
	wire [HEADS-1:0] head_irq;
	reg [31:0] common_data;
	reg any_irq;

	dmd_bus bus (
		.bus_clk(bus_clk), .bus_reset(bus_reset), .tick_stopped(tick_stopped),
		.awaddr(s_axi_awaddr), .awvalid(s_axi_awvalid), .awready(s_axi_awready),
		.wdata(s_axi_wdata), .wstrb(s_axi_wstrb), .wvalid(s_axi_wvalid),
		.wready(s_axi_wready),
		.bresp(s_axi_bresp), .bvalid(s_axi_bvalid), .bready(s_axi_bready),
		.araddr(s_axi_araddr), .arvalid(s_axi_arvalid), .arready(s_axi_arready),
		.rdata(s_axi_rdata), .rresp(s_axi_rresp), .rvalid(s_axi_rvalid),
		.rready(s_axi_rready),
		.clk(tick_clk), .reset(reset),
		.access(access), .write(write), .address(address), .write_data(write_data),
		.read_data(page_data[32*page +: 32]), .finished(access && page_finished[page]));

	always @*
		case (address[11:0])
		'h00:		common_data = ID;
		'h04:		common_data = VERSION;
		'h08:		common_data = HEADS;
		'h0c:		common_data = TICK_KHZ * 1000;
		'h10:		common_data = PROGRAM_SLOTS;
		'h14:		common_data = now;
		'h18:		common_data = {STORE_BASE[31:1], SYSTEM_STORE != 0};
		'h1c:		common_data = STORE_BASE[63:32];
		default:	common_data = 0;
		endcase

	assign page_data[31:0] = common_data;
	assign page_data[8*32-1:32*(HEADS+1)] = 0;
	assign page_finished[0] = 1;
	assign page_finished[7:HEADS+1] = ~0;

	always @(posedge tick_clk)
		any_irq <= |head_irq;

	dmd_sync irq_crossing (.clk(bus_clk), .in(any_irq), .out(irq));

	assign m_axi_awid = 0;
	assign m_axi_awsize = {HEADS{SIZE_32_BYTES}};
	assign m_axi_awburst = {HEADS{BURST_INCR}};
	assign m_axi_awcache = {HEADS{CACHE_NORMAL}};
	assign m_axi_wstrb = ~0;
	assign m_axi_bready = ~0;
	assign m_axi_arsize = {HEADS{SIZE_32_BYTES}};
	assign m_axi_arburst = {HEADS{BURST_INCR}};
	assign m_axi_arcache = {HEADS{CACHE_NORMAL}};
	assign m_axi_rready = ~0;

	genvar n;

	generate
		for (n = 0; n < HEADS; n = n + 1) begin : heads
			localparam [63:0] BASE = STORE_BASE + n * STORE_BYTES;

			wire [31:5] awword, arword;
			wire [63:0] awaddr = BASE + {32'b0, awword, 5'b0};
			wire [63:0] araddr = BASE + {32'b0, arword, 5'b0};
			wire [2:0] gates;
			wire permit;
			wire unused = &{awaddr, araddr, m_axi_bid[2*n +: 2], m_axi_bresp[2*n],
					m_axi_rresp[2*n]};

			assign m_axi_awaddr[ADDRESS_BITS*n +: ADDRESS_BITS] =
				awaddr[ADDRESS_BITS-1:0];
			assign m_axi_araddr[ADDRESS_BITS*n +: ADDRESS_BITS] =
				araddr[ADDRESS_BITS-1:0];

			// These four need no tick to put the light out.
			wire safe = resetn && !power_fail[n] && !interlock_open[n] && !tick_stopped;

			assign light_gates[3*n +: 3] = safe ? gates : 0;
			assign light_permit[n] = safe && permit;

			dmd_head #(
				.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS),
				.LINK_LANES(LINK_LANES), .LINK_KHZ(LINK_KHZ), .TICK_KHZ(TICK_KHZ),
				.STORE_KIB(STORE_KIB), .PROGRAM_SLOTS(PROGRAM_SLOTS),
				.BEAT_WORDS(BEAT_WORDS), .FIFO_LOG2(FIFO_LOG2),
				.BACK_END_TICKS(BACK_END_TICKS)
			) head (
				.clk(tick_clk), .cold(tick_reset), .reset(reset),
				.tick_lost(tick_lost), .now(now),
				.access(access && page == n + 1), .write(write),
				.offset(address[11:0]), .write_data(write_data),
				.read_data(page_data[32*(n+1) +: 32]),
				.finished(page_finished[n+1]), .irq(head_irq[n]),

				.link_enable(link_enable[n]), .link_ready(link_ready[n]),
				.dmd_type(dmd_type[4*n +: 4]), .park(park[n]), .parked(parked[n]),
				.power_failed(power_failed[n]),
				.row_valid(row_valid[n]), .row_start(row_start[n]),
				.row_index(row_index[16*n +: 16]),
				.row_data(row_data[256*BEAT_WORDS*n +: 256*BEAT_WORDS]),
				.reset_valid(reset_valid[n]), .reset_global(reset_global[n]),
				.reset_group(reset_group[2*n +: 2]),
				.reset_refused(reset_refused[n]), .reset_lost(reset_lost[n]),

				.light_gates(gates), .lit(lit[n]), .light_permit(permit),
				.light_level(light_level[16*n +: 16]),
				.light_drives(light_drives[48*n +: 48]),
				.actuator_step(actuator_step[2*n +: 2]),
				.trigger_out(trigger_out[n]), .trigger_in(trigger_in[n]),
				.power_fail(power_fail[n]), .interlock_open(interlock_open[n]),
				.wheel_fitted(wheel_fitted[n]), .wheel_index(wheel_index[n]),
				.wheel_speed(wheel_speed[16*n +: 16]),

				.store_clk(store_clk), .store_reset(store_reset),
				.tdata(s_axis_tdata[256*n +: 256]), .tvalid(s_axis_tvalid[n]),
				.tready(s_axis_tready[n]), .stream_restart(stream_restart[n]),
				.awword(awword), .awlen(m_axi_awlen[8*n +: 8]),
				.awvalid(m_axi_awvalid[n]), .awready(m_axi_awready[n]),
				.wdata(m_axi_wdata[256*n +: 256]), .wlast(m_axi_wlast[n]),
				.wvalid(m_axi_wvalid[n]), .wready(m_axi_wready[n]),
				.berror(m_axi_bresp[2*n+1]), .bvalid(m_axi_bvalid[n]),
				.arid(m_axi_arid[2*n +: 2]), .arword(arword),
				.arlen(m_axi_arlen[8*n +: 8]), .arvalid(m_axi_arvalid[n]),
				.arready(m_axi_arready[n]),
				.rid(m_axi_rid[2*n +: 2]), .rdata(m_axi_rdata[256*n +: 256]),
				.rerror(m_axi_rresp[2*n+1]), .rlast(m_axi_rlast[n]),
				.rvalid(m_axi_rvalid[n]));
		end
	endgenerate
endmodule
