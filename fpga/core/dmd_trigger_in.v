// SPDX-License-Identifier: GPL-2.0-only
// Trigger edges: which count, which are early, and which are kept for later.
// An active level stands for as many edges as are wanted.
module dmd_trigger_in (
	input wire clk,
	input wire reset,
	input wire pin,
	input wire command,		// TRIGGER
	input wire [4:0] mode,		// of the playing program, as dmd_program gives it
	input wire [4:0] next_mode,	// of the slot that starts next
	input wire playing,
	input wire switch,		// a tick late
	input wire done,
	input wire stop,
	input wire armed,
	input wire carries,		// CARRY of the program that was armed last

	input wire wanted,		// a WAIT slot has been entered and has no edge yet
	input wire take,
	output wire available,
	output wire waiting,
	output reg [31:0] early_edges,
	output reg [31:0] dry_edges
);
	localparam IN_ENABLE = 0, IN_FALLING = 1, DROP_EARLY = 2, IN_LEVEL = 4;

	wire level;
	wire unused = &{mode, next_mode};
	reg level_before, asked, arrived, level_active;
	reg ran_out;			// a program has ended, and no stop has come since

	// The counts lag a tick, and any_kept stays up for two after the last is taken.
	// No slot is short enough to notice.
	reg early, dry, keeping, taking, any_kept;
	reg [15:0] kept;

	dmd_sync pin_sync (.clk(clk), .in(pin), .out(level));

	wire pin_edge = mode[IN_ENABLE] && !mode[IN_LEVEL] &&
		level != level_before && level != mode[IN_FALLING];
	wire remember = playing || (ran_out && (!armed || carries));
	wire keep = arrived && remember && (waiting || !mode[DROP_EARLY]);

	assign waiting = wanted && !any_kept && !level_active;
	assign available = any_kept || level_active || (wanted && arrived);

	always @(posedge clk) begin
		level_before <= level;
		level_active <= next_mode[IN_ENABLE] && next_mode[IN_LEVEL] &&
			level != next_mode[IN_FALLING];

		// A command gives way to an edge in the same tick, so that both count.
		asked <= command || (asked && pin_edge);
		arrived <= pin_edge || asked;

		ran_out <= !stop && (done || (ran_out && !playing));
		dry <= arrived && ran_out && !playing;
		early <= arrived && playing && !waiting;
		keeping <= keep;
		taking <= take && !level_active;
		any_kept <= remember && (keep || keeping || kept != 0);
		if (!remember)
			kept <= 0;
		else if (keeping && !taking && ~&kept)
			kept <= kept + 1;
		else if (taking && !keeping)
			kept <= kept - 1;

		if (reset || (switch && !carries))
			early_edges <= 0;
		else if (early)
			early_edges <= early_edges + 1;

		if (reset)
			dry_edges <= 0;
		else if (dry)
			dry_edges <= dry_edges + 1;
	end
endmodule
