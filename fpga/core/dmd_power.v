// SPDX-License-Identifier: GPL-2.0-only
// Parking and unparking, the idle cycle and the watchdog: all that keeps the
// mirrors safe with no help from the CPU.
module dmd_power (
	input wire clk,
	input wire reset,

	input wire link_wanted,
	input wire run_wanted,
	output wire unparked,
	output wire status_parked,

	output reg link_enable,
	input wire link_ready,
	output reg park,
	input wire parked,
	output reg parking,		// one tick

	input wire sequencer_active,
	input wire settled,
	input wire idle_due,
	input wire loader_free,
	output wire idle_load,
	output reg idle_on,
	output wire idle_reset,
	input wire dark_wanted,
	output reg clearing,		// a dark cycle has yet to fire its first reset

	input wire [31:0] watchdog_ticks,
	input wire feed,
	input wire tick_lost,		// for nobody knows how long
	output reg starved
);
	localparam [2:0] PARKED = 0, WAKING = 1, UNPARKED = 2, LANDING = 3, PARKING = 4;

	reg [2:0] state;
	wire wanted = link_wanted && run_wanted && link_ready;

	assign unparked = state == UNPARKED;
	assign status_parked = (state == PARKED || state == WAKING) && parked;

	always @(posedge clk) begin
		case (state)
		PARKED:
			if (wanted && parked)
				state <= WAKING;
		WAKING:
			if (!wanted)
				state <= PARKED;
			else if (!parked)
				state <= UNPARKED;
		UNPARKED:
			if (!wanted)
				state <= LANDING;
		LANDING:
			if (settled && loader_free)
				state <= PARKING;
		default:
			if (settled && parked)
				state <= PARKED;
		endcase
		parking <= state == LANDING && settled && loader_free;
		park <= state == PARKED || state == PARKING;
		link_enable <= link_wanted || (link_enable && !status_parked);
		if (reset) begin
			state <= PARKED;
			park <= 1;
			link_enable <= 0;
		end
	end

	reg idle_loading, dark, darkens;
	wire idle = unparked && !sequencer_active && !darkens;

	assign idle_load = idle && !idle_loading && settled && loader_free;
	assign idle_reset = idle && idle_loading && (idle_due || clearing) && loader_free;

	always @(posedge clk) begin
		idle_loading <= idle && (idle_loading || idle_load) && !idle_reset;
		idle_on <= !reset && !dark && idle_on != idle_reset;
		dark <= dark_wanted;
		darkens <= dark_wanted && !dark;
		clearing <= dark_wanted && (!dark || !idle || clearing && !idle_reset);
	end

	reg [31:0] unfed_ticks;

	always @(posedge clk) begin
		if (feed || !unparked)
			unfed_ticks <= 0;
		else if (~&unfed_ticks)
			unfed_ticks <= unfed_ticks + 1;
		starved <= unparked && (tick_lost ||
			(!feed && watchdog_ticks != 0 && unfed_ticks >= watchdog_ticks));
	end
endmodule
