// SPDX-License-Identifier: GPL-2.0-only
// One head: everything between the register bus, the store and one back end.
`include "dmd_slot.vh"

module dmd_head #(
	parameter COLUMNS = 1024,
	parameter ROWS = 768,
	parameter GROUP_ROWS = 192,
	parameter LINK_LANES = 32,
	parameter LINK_KHZ = 400000,
	parameter TICK_KHZ = 100000,
	parameter STORE_KIB = 1024,
	parameter PROGRAM_SLOTS = 262144,
	parameter BEAT_WORDS = 1,
	parameter FIFO_LOG2 = 9,
	parameter BACK_END_TICKS = 0
) (
	input wire clk,
	input wire cold,		// the first reset, with no mirrors to park
	input wire reset,
	input wire tick_lost,
	input wire [31:0] now,

	input wire access,
	input wire write,
	input wire [11:0] offset,
	input wire [31:0] write_data,
	output wire [31:0] read_data,
	output wire finished,
	output wire irq,

	output wire link_enable,
	input wire link_ready,
	input wire [3:0] dmd_type,
	output wire park,
	input wire parked,
	output wire power_failed,
	output wire row_valid,
	output wire row_start,
	output wire [15:0] row_index,
	output wire [256*BEAT_WORDS-1:0] row_data,
	output wire reset_valid,
	output wire reset_global,
	output wire [1:0] reset_group,
	input wire reset_refused,
	input wire reset_lost,

	output wire [2:0] light_gates,
	output wire lit,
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

	input wire store_clk,
	input wire store_reset,
	input wire [255:0] tdata,
	input wire tvalid,
	output wire tready,
	output wire stream_restart,
	output wire [31:5] awword,
	output wire [7:0] awlen,
	output wire awvalid,
	input wire awready,
	output wire [255:0] wdata,
	output wire wlast,
	output wire wvalid,
	input wire wready,
	input wire berror,
	input wire bvalid,
	output wire [1:0] arid,
	output wire [31:5] arword,
	output wire [7:0] arlen,
	output wire arvalid,
	input wire arready,
	input wire [1:0] rid,
	input wire [255:0] rdata,
	input wire rerror,
	input wire rlast,
	input wire rvalid
);
	localparam CONTROL_LINK = 0, CONTROL_RUN = 1, CONTROL_LIGHT = 2, CONTROL_DARK = 4;
	localparam CONTROL_CURVE = 5;
	localparam COMMAND_ARM = 0, COMMAND_STOP = 1, COMMAND_FEED = 2, COMMAND_STREAM_RESET = 3;
	localparam COMMAND_CUT = 4, COMMAND_TRIGGER = 5, COMMAND_GO = 6;
	localparam ERROR_POWER_FAIL = 1, ERROR_WHEEL = 7;
	localparam [7:0] STOPPING_ERRORS = 8'b11101111;	// all but STREAM
	localparam [7:0] FORBIDDING_ERRORS = 8'b11000011;	// those that drop the permit
	localparam TRIGGER_OUT_LOW = 3;
	localparam [31:0] ALL_ROWS = ROWS;
	localparam STAMPS_LOG2 = 10;

	wire [1:0] pause_mode;
	wire [3:0] groups_loaded, wheel_gain;
	wire [4:0] trigger_mode, chosen_mode;
	wire [5:0] control;
	wire [7:0] error, command, curve_index;
	wire [9:0] next_trigger;
	wire [15:0] master_level, wheel_window;
	wire [23:0] wheel_ticks, wheel_offset, wheel_phase;
	wire [24:0] wheel_period;
	wire [31:0] watchdog_ticks, settle_ticks, phase_ticks, idle_ticks, refresh_ticks;
	wire [31:0] next_address, next_slots, next_loop, next_repeat, next_delay, next_start;
	wire [31:0] pass_crc, slot_started, early_edges, dry_edges, peek_data, trigger_delay;
	wire [31:0] stamp_count, stamp_first, stamp_alarm, stamp_index, stamp_data;
	wire [31:2] peek_address;
	wire [31:5] stream_words;
	wire [31:6] fetch_address;
	wire [`SLOT_BITS-1:0] slot;
	wire [FIFO_LOG2:0] fifo_level;
	wire [256*BEAT_WORDS-1:0] pop_data;
	wire peek, peek_busy, stream_failed, fetch, slot_here, slot_good, slot_lost;
	wire flushing, drain, pop, loader_free, load, loading_next;
	wire armed, arm_refused, too_early, chosen, chosen_begins_pass, chosen_switches;
	wire take, active, playing, enter, started, marked, done, crc_ready;
	wire edge_wanted, edge_available, edge_taken, waiting, armed_carries;
	wire settled, idle_due, refresh_due, refresh, groups_left, holds, dirty;
	wire unparked, status_parked, parking, idle_load, idle_on, idle_reset;
	wire starved, failing, row_late, slot_late, bad_slot, group_not_loaded;
	wire pause_written, halts, follows_mark, paused, pausing, pause_idles, wait_idles;
	wire wipe_due, wipe, wipe_reset, reload_due, resumes, stamp_alarmed;
	wire opened, clearing, curve_written, wheel_ticks_written, wheel_start_written;
	wire beat_next, half_beat_next, off_beat, locked, blind, index_lost;
	wire unused = &stamp_index;

	dmd_sync power_fail_sync (.clk(clk), .in(power_fail), .out(failing));
	dmd_sync interlock_sync (.clk(clk), .in(interlock_open), .out(opened));

	// What the registers count or flag, a tick after the sequencer's time
	reg frame, switch, slot_marked, program_done, pass_ended;

	always @(posedge clk) begin
		frame <= enter && chosen_begins_pass;
		switch <= enter && chosen_switches;
		slot_marked <= marked;
		program_done <= done;
		pass_ended <= (enter && chosen_begins_pass && playing) || done;
	end

	// A lost reset sets PROGRAM too, which is all that a driver for 1.0 knows.
	wire [7:0] error_causes = {
		index_lost,
		opened,
		reset_lost,
		stream_failed,
		arm_refused || bad_slot || group_not_loaded || reset_refused || reset_lost,
		row_late || slot_late,
		failing,
		starved
	};

	assign power_failed = error[ERROR_POWER_FAIL];

	// A stop lasts while its cause does; the idle cycle takes no notice of it.
	// PLAYING and ARMED stay as they were until the store is left alone.
	// CUT is the only stop that leaves a held light alone.
	reg stop, shut, arm, was_playing, was_armed, permitted;
	wire status_playing = playing || was_playing;
	wire status_armed = armed || was_armed;
	wire must_shut = reset || command[COMMAND_STOP] || !unparked ||
		(error_causes & STOPPING_ERRORS) != 0;

	always @(posedge clk) begin
		shut <= must_shut;
		stop <= must_shut || command[COMMAND_CUT];
		arm <= command[COMMAND_ARM];
		was_playing <= !reset && (stop && playing || flushing && was_playing);
		was_armed <= !reset && (stop && armed || flushing && was_armed);
		permitted <= unparked && !reset && (error & FORBIDDING_ERRORS) == 0;
	end

	dmd_regs #(
		.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS), .LINK_LANES(LINK_LANES),
		.LINK_KHZ(LINK_KHZ), .TICK_KHZ(TICK_KHZ), .STORE_KIB(STORE_KIB),
		.STAMPS_LOG2(STAMPS_LOG2)
	) regs (
		.clk(clk), .reset(reset), .now(now),
		.access(access), .write(write), .offset(offset), .write_data(write_data),
		.read_data(read_data), .finished(finished), .irq(irq),
		.control(control), .command(command),
		.status({light_permit, locked, opened, dmd_type, paused, holds, failing, waiting,
			 status_armed, status_playing, status_parked, link_ready}),
		.error(error), .error_causes(error_causes), .level(master_level),
		.watchdog_ticks(watchdog_ticks), .settle_ticks(settle_ticks),
		.phase_ticks(phase_ticks), .idle_ticks(idle_ticks), .refresh_ticks(refresh_ticks),
		.next_address(next_address), .next_slots(next_slots), .next_loop(next_loop),
		.next_repeat(next_repeat), .next_trigger(next_trigger), .next_delay(next_delay),
		.next_start(next_start),
		.pause(pause_mode), .pause_written(pause_written), .pausing(pausing),
		.stamp_count(stamp_count), .stamp_first(stamp_first), .stamp_alarm(stamp_alarm),
		.stamp_alarmed(stamp_alarmed), .stamp_index(stamp_index), .stamp_data(stamp_data),
		.frame(frame), .switch(switch), .done(program_done), .marked(slot_marked),
		.crc_ready(crc_ready), .pass_crc(pass_crc), .slot_started(slot_started),
		.lit(|light_gates), .early_edges(early_edges), .dry_edges(dry_edges),
		.stream_words(stream_words),
		.wheel_ticks(wheel_ticks), .wheel_offset(wheel_offset), .wheel_window(wheel_window),
		.wheel_gain(wheel_gain), .wheel_ticks_written(wheel_ticks_written),
		.wheel_start_written(wheel_start_written), .wheel_period(wheel_period),
		.wheel_phase(wheel_phase), .wheel_speed(wheel_speed),
		.curve_index(curve_index), .curve_written(curve_written),
		.peek(peek), .peek_asked(peek_address), .peek_busy(peek_busy),
		.peek_data(peek_data));

	dmd_store #(
		.COLUMNS(COLUMNS), .ROWS(ROWS), .GROUP_ROWS(GROUP_ROWS), .TICK_KHZ(TICK_KHZ),
		.STORE_KIB(STORE_KIB), .BEAT_WORDS(BEAT_WORDS), .FIFO_LOG2(FIFO_LOG2)
	) store (
		.clk(clk), .reset(reset),
		.fetch(fetch), .fetch_address(fetch_address), .slot_here(slot_here), .slot(slot),
		.slot_good(slot_good), .slot_lost(slot_lost),
		.flush(stop && active), .flushing(flushing), .drain(drain),
		.pop(pop), .pop_data(pop_data), .level(fifo_level),
		.peek(peek), .peek_address(peek_address), .peek_busy(peek_busy),
		.peek_data(peek_data),
		.stream_reset(command[COMMAND_STREAM_RESET]), .stream_failed(stream_failed),
		.stream_words(stream_words),
		.store_clk(store_clk), .store_reset(store_reset),
		.tdata(tdata), .tvalid(tvalid), .tready(tready), .restart_pending(stream_restart),
		.awword(awword), .awlen(awlen), .awvalid(awvalid), .awready(awready),
		.wdata(wdata), .wlast(wlast), .wvalid(wvalid), .wready(wready),
		.berror(berror), .bvalid(bvalid),
		.arid(arid), .arword(arword), .arlen(arlen), .arvalid(arvalid), .arready(arready),
		.rid(rid), .rdata(rdata), .rerror(rerror), .rlast(rlast), .rvalid(rvalid));

	dmd_program #(.STORE_KIB(STORE_KIB), .PROGRAM_SLOTS(PROGRAM_SLOTS)) programs (
		.clk(clk), .reset(reset), .stop(stop), .now(now),
		.next_address(next_address), .next_slots(next_slots), .next_loop(next_loop),
		.next_repeat(next_repeat), .next_trigger(next_trigger), .next_delay(next_delay),
		.next_start(next_start),
		.arm(arm && !stop && !status_armed && (error & STOPPING_ERRORS) == 0),
		.arm_refused(arm_refused), .armed(armed), .armed_carries(armed_carries),
		.too_early(too_early), .beat_next(beat_next), .half_beat_next(half_beat_next),
		.off_beat(off_beat),
		.take(take), .holds(holds), .started(started), .enter(enter), .refetch(wipe),
		.fetch(fetch), .fetch_address(fetch_address), .chosen(chosen),
		.chosen_begins_pass(chosen_begins_pass), .chosen_switches(chosen_switches),
		.slot_started(slot_started),
		.trigger_mode(trigger_mode), .chosen_mode(chosen_mode),
		.trigger_delay(trigger_delay));

	dmd_sequencer #(.TICK_KHZ(TICK_KHZ)) sequencer (
		.clk(clk), .stop(stop),
		.can_take(armed && !flushing && (holds || !clearing)), .take(take),
		.too_early(too_early), .off_beat(off_beat),
		.active(active), .playing(playing),
		.chosen(chosen), .slot_here(slot_here), .slot(slot), .slot_good(slot_good),
		.slot_lost(slot_lost),
		.load(load), .loading_next(loading_next), .loader_free(loader_free),
		.groups_loaded(groups_loaded),
		.settled(settled), .groups_left(groups_left), .refresh_due(refresh_due),
		.holds(holds), .refresh(refresh),
		.halts(halts), .follows_mark(follows_mark), .paused(paused),
		.reload_due(reload_due), .resumes(resumes),
		.wait_idles(wait_idles), .idle_load(idle_load),
		.edge_wanted(edge_wanted), .edge_available(edge_available),
		.edge_taken(edge_taken), .trigger_delay(trigger_delay),
		.enter(enter), .started(started), .marked(marked), .done(done),
		.underrun(slot_late), .bad_program(bad_slot));

	dmd_pause pause (
		.clk(clk), .stop(stop),
		.mode(pause_mode), .mode_written(pause_written), .go(command[COMMAND_GO]),
		.begins_pass(chosen_begins_pass), .follows_mark(follows_mark),
		.waits(slot[`SLOT_WAIT]), .halts(halts), .started(started), .paused(paused),
		.off_beat(off_beat),
		.began(pausing), .settled(settled), .loader_free(loader_free), .load(load),
		.idling(pause_idles), .wipe_due(wipe_due), .wipe(wipe), .wipe_reset(wipe_reset),
		.reload_due(reload_due), .resumes(resumes));

	dmd_stamps #(.DEPTH_LOG2(STAMPS_LOG2)) stamps (
		.clk(clk), .reset(reset), .stop(stop), .now(now),
		.slot(slot), .started(started), .switch(switch),
		.count(stamp_count), .first(stamp_first), .alarm(stamp_alarm),
		.alarmed(stamp_alarmed), .index(stamp_index[STAMPS_LOG2-1:0]), .data(stamp_data));

	dmd_trigger_in edges (
		.clk(clk), .reset(reset), .pin(trigger_in), .command(command[COMMAND_TRIGGER]),
		.mode(trigger_mode), .next_mode(chosen_mode), .done(done), .stop(stop),
		.armed(armed), .carries(armed_carries), .dry_edges(dry_edges),
		.playing(playing), .switch(switch), .wanted(edge_wanted), .take(edge_taken),
		.available(edge_available), .waiting(waiting), .early_edges(early_edges));

	dmd_wheel wheel (
		.clk(clk), .reset(reset), .now(now),
		.turn_ticks(wheel_ticks), .offset(wheel_offset), .window(wheel_window),
		.gain(wheel_gain), .turn_written(wheel_ticks_written),
		.start_written(wheel_start_written), .write_data(write_data),
		.failed(error[ERROR_WHEEL]),
		.fitted(wheel_fitted), .index_pin(wheel_index), .speed(wheel_speed),
		.beat_next(beat_next), .half_beat_next(half_beat_next), .locked(locked),
		.blind(blind), .lost(index_lost), .period(wheel_period), .phase(wheel_phase));

	// A pause or a long wait lends the link to the idle cycle. A stop takes it back for a
	// tick, so that the cycle does not go on to reset a load that the stop has broken off.
	wire lent = (pause_idles || wait_idles && !edge_available) && !stop;
	wire own_rows = active && !pause_idles && !wait_idles && !wipe_due;
	wire park_now;

	dmd_power power (
		.clk(clk), .reset(cold),
		.link_wanted(control[CONTROL_LINK]),
		.run_wanted(control[CONTROL_RUN] && !power_failed),
		.unparked(unparked), .status_parked(status_parked),
		.link_enable(link_enable), .link_ready(link_ready), .park(park_now),
		.parked(parked), .parking(parking),
		.sequencer_active((active || take || holds) && !lent), .settled(settled),
		.idle_due(idle_due), .loader_free(loader_free),
		.idle_load(idle_load), .idle_on(idle_on), .idle_reset(idle_reset),
		.dark_wanted(control[CONTROL_DARK]), .clearing(clearing),
		.watchdog_ticks(watchdog_ticks), .feed(command[COMMAND_FEED]),
		.tick_lost(tick_lost), .starved(starved));

	dmd_loader #(
		.COLUMNS(COLUMNS), .GROUP_ROWS(GROUP_ROWS), .LINK_LANES(LINK_LANES),
		.LINK_KHZ(LINK_KHZ), .TICK_KHZ(TICK_KHZ), .BEAT_WORDS(BEAT_WORDS),
		.FIFO_LOG2(FIFO_LOG2)
	) loader (
		.clk(clk), .reset(cold), .go(load || idle_load || wipe),
		.first_row(own_rows ? slot[`SLOT_FIRST_ROW] : 16'b0),
		.rows(own_rows ? slot[`SLOT_ROWS] : ALL_ROWS[15:0]),
		.fill(!own_rows || slot[`SLOT_FILL]),
		.invert(own_rows ? slot[`SLOT_INVERT] : idle_on && !wipe_due),
		.interleaved(slot[`SLOT_INTERLEAVED]), .again(paused),
		.blank(blind && control[CONTROL_DARK]),
		.abandon((stop && active) || take || !unparked),
		.free(loader_free), .groups_loaded(groups_loaded), .underrun(row_late),
		.drain(drain), .level(fifo_level), .pop(pop), .pop_data(pop_data),
		.pass_cut((load && chosen_begins_pass && !paused) || done), .pass_crc(pass_crc),
		.row_valid(row_valid), .row_start(row_start), .row_index(row_index),
		.row_data(row_data));

	dmd_delay #(.TICKS(4)) crc_delay (
		.clk(clk), .clear(reset), .in(pass_ended), .out(crc_ready));

	// A reset clears CONTROL, and so parks. That takes the switching time of before.
	reg [31:0] switching_ticks;
	reg parks_after_reset;

	always @(posedge clk) begin
		parks_after_reset <= !status_parked && (reset || parks_after_reset);
		if (status_parked || !(reset || parks_after_reset))
			switching_ticks <= settle_ticks;
	end

	// Parking begins a tick before "stop" does, and would not wait for a refresh from then.
	// With no program, a dirty hold ends with no reset: its load may have been cut short.
	wire dark_reset = (idle_reset || wipe_reset || refresh && (active || !dirty)) && unparked;
	wire fire, fire_global;
	wire [1:0] fire_group;

	dmd_resets resets (
		.clk(clk), .reset(cold), .stop(stop),
		.settle_ticks(switching_ticks), .phase_ticks(phase_ticks), .idle_ticks(idle_ticks),
		.refresh_ticks(refresh_ticks),
		.enter(enter), .slot(slot), .started(started),
		.groups_loaded(groups_loaded | {4{loading_next}}),
		.fire_global(dark_reset), .parking(parking),
		.reset_valid(fire), .reset_global(fire_global), .reset_group(fire_group),
		.groups_left(groups_left), .group_not_loaded(group_not_loaded),
		.settled(settled), .idle_due(idle_due), .refresh_due(refresh_due));

	// Rows, resets and pins all leave three ticks after the sequencer's time.
	wire may_run;

	dmd_delay #(.BITS(5), .TICKS(2)) reset_delay (
		.clk(clk), .clear(cold), .in({!park_now, fire, fire_global, fire_group}),
		.out({may_run, reset_valid, reset_global, reset_group}));

	assign park = !may_run;
	assign light_permit = permitted && may_run;

	dmd_pins #(.DELAY_TICKS(2 + BACK_END_TICKS)) pins (
		.clk(clk), .reset(reset), .stop(stop), .shut(shut),
		.enter(enter), .slot(slot), .started(started), .done(done),
		.loading(!loader_free), .refresh(refresh), .settle_ticks(switching_ticks),
		.paused(paused), .idle_load(idle_load), .holds(holds), .dirty(dirty),
		.light_allowed(control[CONTROL_LIGHT] && !blind), .master_level(master_level),
		.trigger_low(trigger_mode[TRIGGER_OUT_LOW]),
		.gates(light_gates), .level(light_level), .step(actuator_step),
		.trigger_out(trigger_out));

	// Where the mirrors time the light, a window is open while they move.
	assign lit = light_gates != 0 && !control[CONTROL_DARK];

	genvar colour;

	generate
		for (colour = 0; colour < 3; colour = colour + 1) begin : curves
			dmd_curve curve (
				.clk(clk), .write(curve_written && curve_index[7:6] == colour),
				.index(curve_index[5:0]), .write_data(write_data),
				.enabled(control[CONTROL_CURVE]), .level(light_level),
				.drive(light_drives[16*colour +: 16]));
		end
	endgenerate
endmodule
