// SPDX-License-Identifier: GPL-2.0-only
// Light, trigger out and actuator. They run two ticks behind the sequencer, and
// then wait for as long as a reset takes to reach the mirrors.
`include "dmd_slot.vh"

module dmd_pins #(
	parameter DELAY_TICKS = 2
) (
	input wire clk,
	input wire reset,
	input wire stop,
	input wire shut,		// a stop that ends a hold too

	input wire enter,
	input wire [`SLOT_BITS-1:0] slot,	// the entered one, until it has started
	input wire started,
	input wire done,
	input wire loading,
	input wire refresh,
	input wire paused,
	input wire idle_load,
	input wire [31:0] settle_ticks,
	output reg holds,
	output reg dirty,		// rows have been loaded since the held light's reset

	input wire light_allowed,
	input wire [15:0] master_level,
	input wire trigger_low,

	output reg [2:0] gates,
	output reg [15:0] level,
	output reg [1:0] step,
	output reg trigger_out
);
	reg under_way, showing, moves, refreshed, idled;
	reg [2:0] slot_gates;
	reg [1:0] slot_step;
	reg [15:0] slot_level;
	reg [31:0] to_light, light_left, to_move;
	wire unused = &slot;

	// A slot that starts in the tick of a stop sends no reset.
	wire resets = slot[`SLOT_RESET_GLOBAL] || slot[`SLOT_RESET_GROUPS];
	wire relight = started && !stop && (!holds || resets);
	wire lit = to_light == 0 && (holds || showing && light_left != 0);

	always @(posedge clk) begin
		refreshed <= refresh;
		idled <= idle_load;
		dirty <= !relight && (dirty || loading);
		if (relight)
			holds <= slot[`SLOT_HOLD];
		if (shut || paused || idled || (refreshed && dirty))
			holds <= 0;
	end

	always @(posedge clk) begin
		under_way <= (started || under_way) && !enter && !stop && !done;
		showing <= (started || under_way) && !stop;
		if (to_light != 0)
			to_light <= to_light - 1;
		if (lit)
			light_left <= light_left - 1;
		if (to_move != 0)
			to_move <= to_move - 1;
		if (refreshed)
			to_light <= settle_ticks;
		if (relight) begin
			slot_gates <= slot[`SLOT_GATES];
			slot_level <= slot[`SLOT_LEVEL];
			to_light <= slot[`SLOT_LIGHT_START];
			light_left <= slot[`SLOT_LIGHT_TICKS];
		end
		if (started) begin
			moves <= slot[`SLOT_ACTUATOR];
			slot_step <= slot[`SLOT_STEP];
			to_move <= slot[`SLOT_ACTUATOR_START];
		end
	end

	// The pulse may outlive its slot.
	reg [31:0] to_pulse, pulse_left;
	wire pulse = to_pulse == 0 && pulse_left != 0;

	always @(posedge clk) begin
		if (to_pulse != 0)
			to_pulse <= to_pulse - 1;
		if (pulse)
			pulse_left <= pulse_left - 1;
		if (started && slot[`SLOT_TRIGGER_OUT]) begin
			to_pulse <= slot[`SLOT_TRIGGER_START];
			pulse_left <= slot[`SLOT_TRIGGER_TICKS];
		end
		if (stop || paused)
			pulse_left <= 0;
	end

	// A stop empties the delays, so that it acts at once.
	wire dark = shut || (stop && !holds);
	reg [16:0] scale;
	wire [2:0] late_gates;
	wire [15:0] late_level, scaled_level, unused_fraction;
	wire [1:0] late_step;
	wire late_move, late_pulse, late_low;

	dmd_delay #(.BITS(19), .TICKS(DELAY_TICKS - 2)) light_delay (
		.clk(clk), .clear(dark),
		.in({lit ? slot_gates : 3'b0, showing || holds ? slot_level : 16'b0}),
		.out({late_gates, late_level}));
	dmd_delay #(.BITS(4), .TICKS(DELAY_TICKS - 2)) delay (
		.clk(clk), .clear(stop), .in({showing && moves && to_move == 0, slot_step, pulse}),
		.out({late_move, late_step, late_pulse}));
	dmd_delay #(.TICKS(DELAY_TICKS)) polarity_delay (
		.clk(clk), .clear(reset), .in(trigger_low), .out(late_low));

	assign {scaled_level, unused_fraction} = late_level * scale;

	always @(posedge clk) begin
		gates <= light_allowed && !dark ? late_gates : 0;
		scale <= master_level + 17'd1;
		level <= scaled_level;
		trigger_out <= (late_pulse && !stop) != late_low;
		if (reset)
			step <= 0;
		else if (late_move)
			step <= late_step;
	end
endmodule
