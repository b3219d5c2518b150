// SPDX-License-Identifier: GPL-2.0-only
// The armed and the playing program, and the choice of the slot that comes next.
module dmd_program #(
	parameter STORE_KIB = 1024,
	parameter PROGRAM_SLOTS = 262144
) (
	input wire clk,
	input wire reset,
	input wire stop,

	input wire [31:0] next_address,
	input wire [31:0] next_slots,
	input wire [31:0] next_loop,
	input wire [31:0] next_repeat,
	input wire [4:0] next_trigger,
	input wire [31:0] next_delay,
	input wire arm,
	output wire arm_refused,
	output reg armed,

	input wire take,		// from idle, while armed
	input wire started,		// the entered slot has started: choose another
	input wire enter,		// the chosen slot is entered

	output reg fetch,
	output reg [31:6] fetch_address,
	output reg chosen,		// else the program ends with this slot
	output reg chosen_begins_pass,
	output reg chosen_switches,
	output wire [31:0] slot_started,

	// These follow the new program already in the tick that enters it.
	output wire [3:0] trigger_mode,
	output wire [31:0] trigger_delay
);
	localparam TOP = $clog2(PROGRAM_SLOTS + 1) - 1;
	localparam [31:0] STORE_SLOTS = STORE_KIB * 16;

	reg next_good, armed_joins;
	reg [31:6] armed_address, address;
	reg [TOP:0] armed_slots, slots, armed_loop, loop, index, started_index;
	reg [31:0] armed_repeat, passes_left, armed_delay, delay;
	reg [3:0] armed_trigger, trigger;

	wire switch = enter && chosen_switches;
	wire pass_ends = index + 1 == slots;
	wire to_armed = take || (pass_ends && armed && passes_left <= 1);
	wire goes_on = to_armed || !pass_ends || passes_left != 1;
	wire [TOP:0] following = to_armed ? (armed_joins && !take ? armed_loop : 0) :
		pass_ends ? loop : index + 1;

	assign arm_refused = arm && !next_good;
	assign slot_started = {{31 - TOP{1'b0}}, started_index};
	assign trigger_mode = switch ? armed_trigger : trigger;
	assign trigger_delay = switch ? armed_delay : delay;

	always @(posedge clk) begin
		// The bus is too slow to write these and ARM in consecutive ticks.
		next_good <= next_address[5:0] == 0 && next_slots <= PROGRAM_SLOTS &&
			next_loop < next_slots &&
			{6'b0, next_address[31:6]} + next_slots <= STORE_SLOTS;
		if (arm) begin
			armed <= next_good;
			armed_address <= next_address[31:6];
			armed_slots <= next_slots[TOP:0];
			armed_loop <= next_loop[TOP:0];
			armed_repeat <= next_repeat;
			{armed_joins, armed_trigger} <= next_trigger;
			armed_delay <= next_delay;
		end
		if (switch) begin
			armed <= 0;
			address <= armed_address;
			slots <= armed_slots;
			loop <= armed_loop;
			passes_left <= armed_repeat;
			trigger <= armed_trigger;
			delay <= armed_delay;
		end

		fetch <= 0;
		if (started)
			started_index <= index;
		if (take || started) begin
			fetch <= goes_on;
			fetch_address <= (to_armed ? armed_address : address) +
				{{25 - TOP{1'b0}}, following};
			index <= following;
			chosen <= goes_on;
			chosen_begins_pass <= to_armed || pass_ends;
			chosen_switches <= to_armed;
			if (pass_ends && passes_left != 0)
				passes_left <= passes_left - 1;
		end

		if (stop) begin
			armed <= 0;
			fetch <= 0;
		end
		if (reset) begin
			trigger <= 0;
			started_index <= 0;
		end
	end
endmodule
