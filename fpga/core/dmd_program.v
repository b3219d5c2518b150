// SPDX-License-Identifier: GPL-2.0-only
// The armed and the playing program, and the choice of the slot that comes next.
module dmd_program #(
	parameter STORE_KIB = 1024,
	parameter PROGRAM_SLOTS = 262144
) (
	input wire clk,
	input wire reset,
	input wire stop,
	input wire [31:0] now,

	input wire [31:0] next_address,
	input wire [31:0] next_slots,
	input wire [31:0] next_loop,
	input wire [31:0] next_repeat,
	input wire [9:0] next_trigger,
	input wire [31:0] next_delay,
	input wire [31:0] next_start,
	input wire arm,
	output wire arm_refused,
	output reg armed,
	output reg armed_carries,
	output reg too_early,		// for the armed program's timed start
	input wire beat_next,
	input wire half_beat_next,
	output reg off_beat,		// the chosen slot has to wait for the wheel

	input wire take,		// from idle, while armed
	input wire holds,
	input wire started,		// the entered slot has started: choose another
	input wire enter,		// the chosen slot is entered
	input wire refetch,

	output reg fetch,
	output reg [31:6] fetch_address,
	output reg chosen,		// else the program ends with this slot
	output reg chosen_begins_pass,
	output reg chosen_switches,
	output wire [31:0] slot_started,

	// IN_LEVEL, above bits 3:0 of NEXT_TRIGGER
	output wire [4:0] trigger_mode,	// the new program's in the tick that enters it
	output reg [4:0] chosen_mode,
	output reg [31:0] trigger_delay	// the chosen slot's
);
	localparam TOP = $clog2(PROGRAM_SLOTS + 1) - 1;
	localparam [31:0] STORE_SLOTS = STORE_KIB * 16;
	localparam ALTERNATE = 9;

	reg next_good, armed_timed, armed_joins, armed_on_beat, armed_alternates;
	reg [31:0] next_end;
	reg [31:6] armed_address, armed_odd_address;
	reg [TOP:0] armed_slots, armed_loop;
	reg [31:0] armed_repeat, armed_delay, armed_start;
	reg [4:0] armed_trigger, trigger;

	// The comparison takes a tick, and FRAME comes a tick after the slot is entered.
	localparam [31:0] START_LEAD = 2;

	wire switch = enter && chosen_switches;
	wire signed [31:0] since_start = now - armed_start;

	assign arm_refused = arm && !next_good;
	assign trigger_mode = switch ? armed_trigger : trigger;

	always @(posedge clk) begin
		// The bus is too slow to write these and ARM within two ticks.
		next_end <= {6'b0, next_address[31:6]} + (next_slots << next_trigger[ALTERNATE]);
		next_good <= next_address[5:0] == 0 && next_slots <= PROGRAM_SLOTS &&
			next_loop < next_slots && next_end <= STORE_SLOTS;
		if (arm) begin
			armed <= next_good;
			armed_address <= next_address[31:6];
			armed_odd_address <= next_address[31:6] + next_slots[25:0];
			armed_slots <= next_slots[TOP:0];
			armed_loop <= next_loop[TOP:0];
			armed_repeat <= next_repeat;
			{armed_alternates, armed_on_beat, armed_trigger[4], armed_carries,
			 armed_timed, armed_joins, armed_trigger[3:0]} <= next_trigger;
			armed_delay <= next_delay;
			armed_start <= next_start - START_LEAD;
		end
		too_early <= armed_timed && since_start < 0;
		if (switch)
			trigger <= armed_trigger;
		if (switch || stop)
			armed <= 0;
		if (reset)
			trigger <= 0;
	end

	// The chosen slot's program. Choices are 4 us apart, which the flags have to settle.
	reg [31:6] address, odd_address;
	reg [TOP:0] slots, loop, index, started_index;
	reg [31:0] passes_left;
	reg pass_ends, last_pass, endless, taken, chose, on_beat, alternates, odd;

	wire choose = taken || started;
	wire to_armed = taken || (pass_ends && armed && (last_pass || endless));
	wire goes_on = to_armed || !pass_ends || !last_pass;

	assign slot_started = {{31 - TOP{1'b0}}, started_index};

	always @(posedge clk) begin
		pass_ends <= index + 1 == slots;
		last_pass <= passes_left == 1;
		endless <= passes_left == 0;

		taken <= take;
		if (choose) begin
			chosen <= goes_on;
			chosen_begins_pass <= to_armed || pass_ends;
			chosen_switches <= to_armed;
			if (to_armed || pass_ends)
				odd <= !taken && !odd && alternates &&
					(armed_alternates || !to_armed);
			if (to_armed) begin
				address <= armed_address;
				odd_address <= armed_odd_address;
				on_beat <= armed_on_beat;
				alternates <= armed_alternates;
				slots <= armed_slots;
				loop <= armed_loop;
				index <= armed_joins && (!taken || holds) ? armed_loop : 0;
				passes_left <= armed_repeat;
				chosen_mode <= armed_trigger;
				trigger_delay <= armed_delay;
			end else begin
				index <= pass_ends ? loop : index + 1;
				if (pass_ends && !endless)
					passes_left <= passes_left - 1;
			end
		end

		chose <= (choose && goes_on || refetch) && !stop;
		fetch <= chose && !stop;
		fetch_address <= (odd ? odd_address : address) + {{25 - TOP{1'b0}}, index};
		off_beat <= on_beat && chosen_begins_pass && !(odd ? half_beat_next : beat_next);

		if (reset)
			started_index <= 0;
		else if (started)
			started_index <= index;
	end
endmodule
