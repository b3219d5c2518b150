// SPDX-License-Identifier: GPL-2.0-only
// No group is reset or parked within SETTLE_TICKS of its last reset, nor reset
// within SETTLE_TICKS of being parked.
// cut: dmd_bus dmd_store dmd_crc dmd_curve dmd_wheel
module switching;
	`include "tick.vh"

	(* net = "settle_ticks" *) wire [31:0] settle_ticks;
	(* net = "phase_ticks" *) wire [31:0] phase_ticks;
	(* net = "enter" *) wire enter;

	// Any times up to 163 us, and any one group, chosen at the start.
	wire [13:0] any_settle, any_phase;
	wire [1:0] any_group;
	reg [13:0] settle, phase;
	reg [1:0] group;

	always @($global_clock)
		if (!up)
			{settle, phase, group} <= SEARCH ? {14'd20, 14'd2, any_group} :
				{any_settle, any_phase, any_group};

	// From the first of these groups' resets until the last has settled.
	function [16:0] span(input [3:0] groups);
		case (3'd0 + groups[0] + groups[1] + groups[2] + groups[3])
		2:		span = settle + phase;
		3:		span = settle + 2 * phase;
		4:		span = settle + 3 * phase;
		default:	span = settle;
		endcase
	endfunction

	(* net = "core.warmth" *) wire [3:0] warmth;
	reg running = 0;

	always @*
		lemma_cold: assert(up || warmth <= steps);

	always @($global_clock)
		running <= up && (running || control[RUN]);

	always @* if (up) begin
		assume(phase != 0);
		if (running || control[RUN])
			assume(settle_ticks == settle && phase_ticks == phase);
		if (enter) begin
			assume(slot[`SLOT_LENGTH] >= 2);
			assume(!slot[`SLOT_RESET_GLOBAL] || !slot[`SLOT_RESET_GROUPS]);
			assume(slot[`SLOT_LENGTH] >= (slot[`SLOT_RESET_GLOBAL] ? settle :
				slot[`SLOT_RESET_GROUPS] ? span(slot[`SLOT_GROUPS]) : 0));
			if (slot[`SLOT_IDLE])
				assume(!slot[`SLOT_RESET_GLOBAL] && !slot[`SLOT_RESET_GROUPS] &&
				       slot[`SLOT_LENGTH] >= settle);
		end
	end

	reg [15:0] age = ~0;
	reg landed = 0, last_global = 0;
	wire lands = up && reset_valid && (reset_global || reset_group == group);
	wire parks = up && park && landed;
	wire rested = age >= settle;
	(* net = "wipe_reset", late = 3 *) wire wiped;

	always @($global_clock) begin
		age <= !up ? ~0 : lands || parks ? 1 : age + !(&age);
		landed <= lands || (up && landed && !park);
		if (lands)
			last_global <= reset_global;
	end

	always @* if (up) begin
		resets_wait: assert(!lands || rested);
		parking_waits: assert(!parks || rested);

		global_reset_just_in_time: cover(lands && reset_global && landed && age == settle);
		group_reset_just_in_time: cover(lands && !reset_global && landed && age == settle);
		a_pause_is_wiped: cover(wiped);
		parking_soon_after: cover(parks && age <= settle + 3);
	end

	// The ports are three ticks behind the sequencer, and two behind dmd_resets.
	(* net = "sequencer.state", late = 3 *) wire [2:0] state;
	(* net = "sequencer.to_end", late = 3 *) wire [31:0] to_end;
	(* net = "sequencer.last_tick_gone", late = 3 *) wire last_tick;
	(* net = "sequencer.refreshing", late = 3 *) wire refreshing;
	(* net = "playing", late = 3 *) wire playing;
	(* net = "loading_next", late = 3 *) wire loading_next;
	(* net = "power.idle_loading", late = 3 *) wire idle_loading;
	(* net = "power.state", late = 3 *) wire [2:0] power;
	(* net = "resets.since", late = 2 *) wire [31:0] since;
	(* net = "resets.groups", late = 3 *) wire [3:0] groups_before;
	(* net = "resets.groups", late = 2 *) wire [3:0] groups;
	(* net = "resets.under_way", late = 2 *) wire under_way;
	(* net = "resets.to_turn", late = 2 *) wire [31:0] to_turn;
	(* net = "resets.slot_global", late = 3 *) wire slot_global;
	(* net = "power.state" *) wire [2:0] power_now;
	(* net = "resets.under_way", late = 3 *) wire was_under_way;
	(* net = "switching_ticks" *) wire [31:0] switching_ticks;
	(* net = "parks_after_reset" *) wire parks_after_reset;
	(* net = "sequencer.load_due", late = 3 *) wire load_due;
	(* net = "chosen", late = 3 *) wire chosen;
	(* net = "programs.choose", late = 3 *) wire choose;
	(* net = "resets.group_due", late = 2 *) wire group_due;
	(* net = "started", late = 3 *) wire started;
	(* net = "sequencer.may_idle", late = 3 *) wire may_idle;
	(* net = "pause.step", late = 3 *) wire [3:0] step;

	localparam IDLE = 0, LEAD_IN = 1, SHOW = 2, BETWEEN = 3, AWAIT_EDGE = 4, DELAY = 5;
	localparam PAUSED = 6, WIPING = 1, RELOADING = 3;
	localparam PARKED = 0, WAKING = 1, UNPARKED = 2, LANDING = 3, PARKING = 4;

	wire before_start = state == AWAIT_EDGE || state == DELAY || state == PAUSED;

	always @* if (up) begin
		lemma_warm: assert(!(running || control[RUN]) || !reset);
		lemma_running: assert(running || (power_now == PARKED && &age && !landed));
		lemma_time: assert((power_now == PARKED && &age) ||
			(!parks_after_reset && switching_ticks == settle));
		lemma_chosen: assert((!loading_next || chosen) && (!(loading_next || load_due) ||
			(!choose && (state == LEAD_IN || state == SHOW || state == BETWEEN))));
		lemma_due: assert(group_due == (under_way && groups != 0 && to_turn == 1));
		lemma_states: assert(state <= PAUSED && power <= PARKING && age != 0);
		lemma_playing: assert(playing == (state != IDLE && state != LEAD_IN));
		lemma_landed: assert(!landed || power == UNPARKED || power == LANDING ||
			power == PARKING);
		lemma_since: assert(&age || since <= age + 17'd2);
		lemma_last_tick: assert(state != SHOW || (to_end != 0 && last_tick == (to_end == 1)));
		lemma_length: assert(!before_start || (to_end >= 2 &&
			to_end >= (slot_global ? settle : groups_before ? span(groups_before) : 0)));
		lemma_showing: assert(state != SHOW || to_end + 33'd0 + age > settle);
		lemma_rested: assert(rested || !(idle_loading || state == BETWEEN ||
			(state == LEAD_IN && loading_next) || step[WIPING] || step[RELOADING] ||
			(!may_idle && (state == DELAY || state == AWAIT_EDGE && !refreshing))));
		lemma_step: assert(step == 0 || (state == PAUSED && (step & step - 4'd1) == 0));
		lemma_idles: assert(!before_start || !may_idle ||
			(!slot_global && !groups_before && to_end >= settle));
		lemma_not_begun: assert(!before_start || !was_under_way);
		lemma_one_kind: assert(!before_start || !slot_global || !groups_before);
		lemma_begun: assert(state != SHOW || was_under_way || started);
		lemma_turns: assert(!(under_way && groups) || (state == SHOW && to_turn != 0 &&
			to_turn <= phase && to_end >= span(groups) + to_turn[13:0] && (rested || !groups[group])));
	end
endmodule
