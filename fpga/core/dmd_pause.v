// SPDX-License-Identifier: GPL-2.0-only
// Which slots pause, and the way back from the idle cycle to a paused slot's plane.
module dmd_pause (
	input wire clk,
	input wire stop,

	input wire [1:0] mode,		// the register PAUSE
	input wire mode_written,
	input wire go,			// the command

	input wire begins_pass,		// these four are of the slot that starts next
	input wire follows_mark,
	input wire waits,
	output reg halts,
	input wire started,
	input wire off_beat,

	input wire paused,
	output reg began,		// one tick for each pause
	input wire settled,
	input wire loader_free,
	input wire load,

	output wire idling,
	output wire wipe_due,
	output wire wipe,		// load zeros into all rows
	output wire wipe_reset,
	output wire reload_due,
	output wire resumes
);
	localparam AT_MARK = 0;
	localparam TO_WIPE = 0, WIPING = 1, TO_RELOAD = 2, RELOADING = 3;

	reg [3:0] step;			// one-hot, or none while the head idles or plays
	reg released, was_idling;

	assign idling = paused && step == 0;
	assign wipe_due = step[TO_WIPE];
	assign wipe = wipe_due && settled && loader_free && !stop;
	assign wipe_reset = step[WIPING] && loader_free && !stop;
	assign reload_due = step[TO_RELOAD];

	wire restored = step[RELOADING] && loader_free && (halts || !off_beat);

	assign resumes = restored && !halts && !stop;

	always @(posedge clk) begin
		released <= (released || go && paused) && !mode_written && !started && !stop;
		halts <= !released &&
			(mode != 0 && begins_pass || mode[AT_MARK] && (follows_mark || waits));
		was_idling <= idling;
		began <= idling && !was_idling && !stop;

		if (idling && !halts || wipe || wipe_reset || reload_due && load || restored)
			step <= {step[TO_RELOAD:TO_WIPE], idling};
		if (stop)
			step <= 0;
	end
endmodule
