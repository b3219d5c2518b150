// SPDX-License-Identifier: GPL-2.0-only
// Starts and stops the DLPC410. Parking is PWR_FLOAT, which is taken to be
// final: unparking afterwards starts the controller again.
`include "dlpc410_facts.vh"

module dlpc410_control (
	input wire clk,
	input wire reset,

	input wire link_enable,
	output wire link_ready,
	output reg [3:0] dmd_type,
	input wire park,
	output wire parked,
	input wire power_failed,

	output wire clocking,
	output wire training,
	output wire cycling,

	output reg ctrl_reset,
	output reg pwr_float,
	input wire init_active,
	input wire [3:0] type_pins
);
	localparam [2:0] OFF = 0, HOLD = 1, RELEASE = 2, INIT = 3, READY = 4, RUN = 5,
		FLOAT = 6, FLOATED = 7;

	reg [2:0] state, next;
	reg [15:0] age;
	reg init_seen, dropped;
	wire initializing;
	wire [3:0] type_seen;

	// The type has been still for a long time when it is taken.
	dmd_sync #(5) pin_sync (
		.clk(clk), .in({init_active, type_pins}), .out({initializing, type_seen}));

	assign clocking = state != OFF;
	assign training = state == HOLD || state == RELEASE || state == INIT;
	assign cycling = clocking && !training;
	assign link_ready = cycling && !dropped;
	assign parked = state != RUN && state != FLOAT;

	always @* begin
		next = state;
		case (state)
		OFF:
			if (link_enable)
				next = HOLD;
		HOLD:
			if (age == `DLPC410_START_TICKS)
				next = RELEASE;
		RELEASE:
			if (age == `DLPC410_START_TICKS)
				next = INIT;
		INIT:		// with no controller there, INIT_ACTIVE never rises
			if (init_seen && !initializing)
				next = READY;
		READY:		// the controller's watchdog may have landed the mirrors
			if (dropped || power_failed)
				next = FLOAT;
			else if (!park && dmd_type == `DLPC410_TYPE_DLP7000)
				next = RUN;
		RUN:
			if (park)
				next = FLOAT;
		FLOAT:
			if (age == `DLPC410_FLOAT_TICKS)
				next = FLOATED;
		default:
			if (dropped)
				next = OFF;
			else if (!park)
				next = HOLD;
		endcase
		// A controller that restarts by itself needs training again.
		if ((state == READY || state == RUN) && initializing)
			next = HOLD;
		if (reset || (training && dropped))
			next = OFF;
	end

	always @(posedge clk) begin
		state <= next;
		dropped <= clocking && (dropped || !link_enable);
		age <= next != state ? 0 : age + 1;
		init_seen <= (state == RELEASE || state == INIT) && (init_seen || initializing);
		if (!cycling)
			dmd_type <= next == READY ? type_seen : 0;
		ctrl_reset <= clocking && (state == HOLD) == `DLPC410_IN_RESET;
		pwr_float <= clocking && (state == FLOAT || state == FLOATED) == `DLPC410_FLOATING;
	end
endmodule
