// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sequencer. It holds two slots: the one that is shown, and the next, whose
 * rows load meanwhile. Rows load a reset group at a time, since that is as finely
 * as the rules can tell them apart.
 */
#include "head.h"

#define MOST_KEPT_EDGES	65535

/* An error that only timing brings out raises its interrupt no later than this. */
#define LONGEST_QUIET	(20 * VB_MS)
#define LOST_RESET_QUIET	(50 * VB_US)

static u64 settled(const struct vb_head *head)
{
	return vb_max(head->dmd->now, head->dmd->last_reset + head->settle_ticks);
}

/* When @stage has loaded all the rows that it has in and before @group. */
static u64 group_loaded(const struct vb_dmd *dmd, const struct vb_stage *stage, u32 group)
{
	u32 end = (group + 1) * dmd->part->group_rows;

	return stage->load_start + vb_dmd_load_ticks(dmd, vb_span_cut(&stage->span, 0, end).rows);
}

static bool is_odd(const struct vb_sequencer *seq, const struct vb_program *program,
		   bool begins_pass)
{
	if (!begins_pass)
		return seq->odd_pass;
	return seq->playing && !seq->odd_pass &&
	       seq->playing->regs.trigger & program->regs.trigger & VB_TRIGGER_ALTERNATE;
}

static void choose(struct vb_head *head, struct vb_program *program, u32 index, bool begins_pass,
		   u64 load_start)
{
	struct vb_stage *next = &head->seq.next;

	next->program = program;
	next->index = index;
	next->begins_pass = begins_pass;
	next->after_mark = !begins_pass && head->seq.shown.slot.mark;
	next->odd = is_odd(&head->seq, program, begins_pass);
	next->bad = !vb_program_fetch(program, vb_program_place(program, index, next->odd),
				      &next->slot, &next->span);
	next->rows_begun = 0;
	next->load_start = load_start;
	next->load_due = load_start;
	next->load_end = load_start + vb_dmd_load_ticks(head->dmd, next->slot.rows);
	next->ready = next->load_end;
	if (!next->bad && next->slot.reset == VB_RESET_GROUPS)
		next->ready = group_loaded(head->dmd, next, __builtin_ctz(next->slot.groups));
}

/* When the next slot, which is ready at @ready, is in step with the wheel if it has to be */
static u64 in_step(const struct vb_head *head, u64 ready)
{
	const struct vb_stage *next = &head->seq.next;

	if (!next->program || !next->begins_pass ||
	    !(next->program->regs.trigger & VB_TRIGGER_WHEEL))
		return ready;
	return vb_lock_beat(&head->lock, vb_max(ready, head->dmd->now), next->odd);
}

static u32 joins_at(const struct vb_program *program)
{
	return program->regs.trigger & VB_TRIGGER_JOIN ? program->regs.loop : 0;
}

/* Takes the armed program when none plays. */
static void choose_first(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	const struct vb_program_registers *regs = &seq->armed->regs;
	s32 early;

	if (!seq->hold.on)
		vb_dmd_abandon_load(head->dmd);
	if (!(regs->trigger & VB_TRIGGER_CARRY))
		seq->kept_edges = 0;
	choose(head, seq->armed, seq->hold.on ? joins_at(seq->armed) : 0, true,
	       vb_max(head->dmd->now + VB_FETCH_TICKS, settled(head)));
	early = regs->start - vb_time(head->build, seq->next.ready);
	if (regs->trigger & VB_TRIGGER_TIMED && early > 0)
		seq->next.ready += early;
}

static void choose_successor(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	const struct vb_stage *shown = &seq->shown;
	const struct vb_program_registers *regs = &seq->playing->regs;
	u64 load_start = vb_max(shown->start + shown->slot.load_delay, shown->load_end);
	bool passes_remain = seq->playing->passes < regs->repeat;

	if (shown->index + 1 < regs->slots)
		choose(head, seq->playing, shown->index + 1, false, load_start);
	else if (seq->armed && !passes_remain)
		choose(head, seq->armed, joins_at(seq->armed), true, load_start);
	else if (passes_remain || !regs->repeat)
		choose(head, seq->playing, regs->loop, true, load_start);
	else
		seq->next.program = NULL;
}

static void end_pass(struct vb_head *head, bool whole)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_camera *camera = &head->dmd->camera;

	if (!seq->in_pass)
		return;
	seq->in_pass = false;
	seq->pass.whole = whole;
	seq->pass.blur = head->dmd->actuator.blur;
	seq->pass.ticks = head->dmd->now - seq->pass.start;
	seq->pass.lit_ticks = head->dmd->lit_ticks - seq->pass.lit_ticks;
	if (whole && (head->control & VB_CRC || camera->frame_count < camera->frame_limit))
		seq->pass.crc = vb_program_crc(seq->playing, !seq->from_loop, seq->odd_pass);
	if (whole && head->control & VB_CRC)
		head->frame_crc = seq->pass.crc;
	if (whole)
		seq->last_pass = seq->pass;
	vb_camera_frame_ends(camera, &seq->pass);
}

static void begin_pass(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	bool switched = seq->next.program != seq->playing;
	u64 now = head->dmd->now;

	end_pass(head, true);
	if (switched) {
		vb_program_free(seq->playing);
		seq->playing = seq->armed;
		seq->armed = NULL;
		seq->trigger = seq->playing->regs.trigger;
		head->marks = 0;
		head->stamps.first = head->stamps.count;
		if (!(seq->trigger & VB_TRIGGER_CARRY))
			head->early = 0;
		head->irq_status |= VB_IRQ_SWITCH;
		head->count.switches++;
		head->count.last_switch = now;
	}
	seq->playing->passes++;
	seq->in_pass = true;
	seq->from_loop = seq->next.index;
	seq->odd_pass = seq->next.odd;
	seq->pass = (struct vb_frame){
		.start = now, .lit_ticks = head->dmd->lit_ticks, .switched = switched,
	};
	head->dmd->actuator.blur = (struct vb_blur){};
	head->irq_status |= VB_IRQ_FRAME;
	head->count.frames++;
	head->count.last_frame = now;
	seq->paused_ticks = 0;
	head->frame_time = head->build->minor ? vb_time(head->build, now) : 0;
	vb_camera_frame_begins(&head->dmd->camera);
}

/* An exposure lasts as long as its light. */
static void end_exposure(struct vb_head *head, bool marked)
{
	struct vb_hold *hold = &head->seq.hold;

	if (hold->on) {
		hold->ends_exposure = true;
		hold->marked |= marked;
	} else {
		vb_dmd_end_exposure(head->dmd, marked);
	}
}

static void end_hold(struct vb_head *head)
{
	struct vb_hold hold = head->seq.hold;

	head->seq.hold = (struct vb_hold){};
	/* No program can know how lately a refresh let the gates open. */
	if (hold.refreshed)
		vb_dmd_excuse_pulse(head->dmd);
	if (hold.ends_exposure)
		end_exposure(head, hold.marked);
}

static void break_off_load(struct vb_dmd *dmd, const struct vb_stage *stage)
{
	if (stage->program && stage->rows_begun && dmd->now < stage->load_end)
		vb_dmd_abandon_rows(dmd, stage->span.first, stage->rows_begun);
}

static void end_pause(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (seq->pause)
		seq->paused_ticks += head->dmd->now - seq->paused_at;
	seq->pause = VB_NOT_PAUSED;
}

u64 vb_seq_frame_age(const struct vb_head *head)
{
	const struct vb_sequencer *seq = &head->seq;

	return (seq->pause ? seq->paused_at : head->dmd->now) - head->count.last_frame -
	       seq->paused_ticks;
}

static void begin_idle(struct vb_sequencer *seq, u64 when)
{
	seq->idle_load_due = when;
	seq->idle_reset_due = VB_NEVER;
	seq->idle_begins = true;
}

/* The first moment at which rows may be loaded again */
static u64 quiet(const struct vb_head *head)
{
	u64 when = settled(head);

	for (int group = 0; group < VB_GROUPS; group++)
		when = vb_max(when, head->dmd->loading_until[group]);
	return when;
}

void vb_seq_darken(struct vb_head *head)
{
	begin_idle(&head->seq, quiet(head));
}

/* Whether an idle head has yet to turn its mirrors off, before it takes a program */
static bool darkening(const struct vb_head *head)
{
	const struct vb_sequencer *seq = &head->seq;

	return head->control & VB_DARK && seq->idle_begins && !seq->playing &&
	       !seq->next.program && !seq->hold.on;
}

/* The idle cycle follows, unless the head is holding. */
static void end_program(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (seq->hold.on) {
		break_off_load(head->dmd, &seq->shown);
		break_off_load(head->dmd, &seq->next);
	} else {
		vb_dmd_abandon_load(head->dmd);
	}
	vb_program_free(seq->playing);
	seq->playing = NULL;
	seq->shown.program = NULL;
	seq->next.program = NULL;
	head->stamps.pending = false;
	seq->entered = false;
	seq->waiting = false;
	seq->idling = false;
	seq->released = false;
	end_pause(head);
	begin_idle(seq, settled(head));
	end_exposure(head, false);
}

static void end_pulse(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (seq->pulse_high && head->dmd->now < seq->pulse_end)
		vb_camera_pulse_cut(&head->dmd->camera, head->dmd->now);
	seq->pulse_start = 0;
	seq->pulse_end = 0;
	seq->pulse_high = false;
}

void vb_seq_forget_edges(struct vb_head *head)
{
	head->seq.ran_out = false;
	head->seq.kept_edges = 0;
}

void vb_seq_cut(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	vb_seq_forget_edges(head);
	end_pass(head, false);
	vb_program_free(seq->armed);
	seq->armed = NULL;
	end_pulse(head);
	end_program(head);
}

void vb_seq_stop(struct vb_head *head)
{
	vb_dmd_excuse_pulse(head->dmd);
	vb_dmd_set_light(head->dmd, 0, 0);
	end_hold(head);
	vb_seq_cut(head);
}

void vb_seq_arm(struct vb_head *head)
{
	head->seq.armed = vb_program_new(head->dmd->part, &head->store, &head->next, head->build);
	if (!head->seq.armed)
		vb_head_raise(head, VB_ERROR_PROGRAM);
}

/* Begins the loads of @stage that are due. */
static void load(struct vb_head *head, struct vb_stage *stage)
{
	struct vb_dmd *dmd = head->dmd;
	u32 group_rows = vb_dmd_group_rows(dmd);

	while (stage->program && stage->load_due <= dmd->now) {
		u32 from = stage->span.first + stage->rows_begun;
		struct vb_span part;

		if (stage->bad || head->underrun) {
			head->underrun &= stage->bad;
			vb_head_raise(head, stage->bad ? VB_ERROR_PROGRAM : VB_ERROR_UNDERRUN);
			return;
		}
		part = vb_span_cut(&stage->span, from, (from / group_rows + 1) * group_rows);
		if (head->control & VB_DARK && vb_lock_forbids(head))
			part = (struct vb_span){ .first = part.first, .rows = part.rows };
		stage->rows_begun += part.rows;
		stage->load_due = stage->load_start + vb_dmd_load_ticks(dmd, stage->rows_begun);
		head->seq.hold.dirty |= part.rows;
		if (part.rows)
			vb_dmd_load(dmd, &part, stage->load_due);
		if (stage->rows_begun == stage->span.rows)
			stage->load_due = VB_NEVER;
	}
}

/* False if it was lost, and the head has stopped for that. Interface 1.0 never notices. */
static bool send_reset(struct vb_head *head, u32 groups)
{
	struct vb_dmd *dmd = head->dmd;
	u64 gap = dmd->now - dmd->last_reset, least = dmd->part->group_reset_ticks;
	bool ignored = least && gap >= least && gap < head->reset_active_ticks;

	if (!ignored && !head->lose_reset) {
		vb_dmd_reset(dmd, groups);
		return true;
	}
	head->lose_reset = false;
	if (head->build->minor)
		vb_head_raise(head, VB_ERROR_RESET_LOST | VB_ERROR_PROGRAM);
	else
		vb_break(&dmd->rules, VB_RULE_RESET_LOST, dmd->now,
			 "a reset %.2f us after the last one moved no mirror, unnoticed",
			 vb_us(gap));
	return !head->build->minor;
}

static void fire_groups(struct vb_head *head)
{
	struct vb_stage *shown = &head->seq.shown;

	while (shown->program && shown->groups_left && shown->group_due <= head->dmd->now &&
	       shown->group_due < shown->start + shown->slot.length) {
		u32 group = __builtin_ctz(shown->groups_left);

		if (group_loaded(head->dmd, shown, group) > head->dmd->now) {
			vb_head_raise(head, VB_ERROR_PROGRAM);
			return;
		}
		if (!send_reset(head, VB_BIT(group)))
			return;
		shown->groups_left &= ~VB_BIT(group);
		shown->group_due += head->phase_ticks;
	}
}

static void end_slot(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_dmd *dmd = head->dmd;

	if (seq->shown.groups_left) {
		vb_head_raise(head, VB_ERROR_PROGRAM);
		return;
	}
	if (seq->shown.slot.mark) {
		head->marks++;
		head->irq_status |= head->build->minor >= 2 ? VB_IRQ_MARK : 0;
		head->count.exposures++;
		end_exposure(head, true);
	}
	if (!seq->next.program) {
		end_pass(head, true);
		head->irq_status |= VB_IRQ_DONE;
		seq->ran_out = head->build->minor >= 2;
		end_program(head);
	} else if (seq->next.program == seq->playing && seq->next.ready > dmd->now) {
		vb_break(&dmd->rules, VB_RULE_LOAD_TIME, dmd->now,
			 "slot %u waits %.2f us for its %u rows", seq->next.index,
			 vb_us(seq->next.ready - dmd->now), seq->next.slot.rows);
	}
	/* Rows that no reset of its own lands may still be on their way. */
	seq->shown.start = VB_NEVER;
}

static bool showing(const struct vb_sequencer *seq)
{
	return seq->shown.program && seq->shown.start != VB_NEVER;
}

static void take_edge(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	u64 taken = seq->refreshed ? settled(head) : head->dmd->now;

	seq->waiting = false;
	seq->idling = false;
	seq->next.start = taken + seq->playing->regs.delay;
}

static bool must_pause(const struct vb_head *head)
{
	const struct vb_stage *next = &head->seq.next;

	return !head->seq.released &&
	       (next->begins_pass ? head->pause :
		(next->after_mark || next->slot.wait) && head->pause & VB_PAUSE_AT_MARK);
}

static void begin_pause(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	seq->pause = VB_PAUSE_LOADING;
	seq->pause_due = seq->next.load_end;
	for (int group = 0; seq->idling && group < VB_GROUPS; group++)
		seq->pause_due = vb_max(seq->pause_due, head->dmd->loading_until[group]);
	seq->idling = false;
	seq->paused_at = head->dmd->now;
	seq->waiting = false;
	seq->next.start = VB_NEVER;
	head->irq_status |= VB_IRQ_PAUSED;
	end_hold(head);
	end_pulse(head);
}

static bool level_active(const struct vb_head *head)
{
	u32 trigger = head->seq.trigger;

	return trigger & VB_TRIGGER_IN_ENABLE && trigger & VB_TRIGGER_IN_LEVEL &&
	       head->trigger_in != !!(trigger & VB_TRIGGER_IN_FALLING);
}

/* The slot that has been entered pauses, waits or starts. */
static void admit_slot(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (must_pause(head)) {
		begin_pause(head);
		return;
	}
	seq->refreshed = false;
	seq->waiting = seq->next.slot.wait;
	seq->waits_since = head->dmd->now;
	seq->next.start = seq->waiting ? VB_NEVER : head->dmd->now;
	if (seq->waiting && seq->kept_edges && !level_active(head)) {
		seq->kept_edges--;
		take_edge(head);
	}
}

static void enter_slot(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	seq->shown.program = NULL;
	if (seq->next.begins_pass)
		begin_pass(head);
	seq->entered = true;
	admit_slot(head);
}

void vb_seq_trigger(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (seq->waiting) {
		take_edge(head);
		return;
	}
	if (seq->playing) {
		head->early++;
	} else {
		head->dry_edges += seq->ran_out;
		if (!seq->ran_out || (seq->armed && !(seq->armed->regs.trigger & VB_TRIGGER_CARRY)))
			return;
	}
	if (!(seq->trigger & VB_TRIGGER_DROP_EARLY) && seq->kept_edges < MOST_KEPT_EDGES)
		seq->kept_edges++;
}

void vb_seq_trigger_edge(struct vb_head *head, bool rising)
{
	u32 trigger = head->seq.trigger;

	if (trigger & VB_TRIGGER_IN_LEVEL)
		return;
	if (trigger & VB_TRIGGER_IN_ENABLE && rising != !!(trigger & VB_TRIGGER_IN_FALLING))
		vb_seq_trigger(head);
}

static void count_slot(struct vb_frame *pass, const struct vb_slot *slot, u64 now)
{
	u64 gap = now - pass->last_slot;

	if (pass->slots) {
		pass->min_gap = pass->slots > 1 ? vb_min(pass->min_gap, gap) : gap;
		pass->max_gap = vb_max(pass->max_gap, gap);
	} else {
		pass->first_slot = now;
	}
	pass->last_slot = now;
	pass->slots++;
	pass->planes += slot->reset && vb_slot_reads(slot);
}

static void start_slot(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_stage *shown = &seq->shown;
	const struct vb_slot *slot = &shown->slot;

	*shown = seq->next;
	seq->released = false;
	seq->entered = false;
	head->slot = shown->index;
	head->count.slots++;
	head->count.edges_taken += slot->wait;
	count_slot(&seq->pass, slot, shown->start);

	shown->groups_left = slot->reset == VB_RESET_GROUPS ? slot->groups : 0;
	shown->group_due = shown->start;
	if (slot->reset)
		end_hold(head);
	if (slot->reset == VB_RESET_GLOBAL && !send_reset(head, VB_ALL_GROUPS))
		return;
	if (slot->hold)
		seq->hold = (struct vb_hold){
			.on = true, .gates = slot->gates, .level = slot->level,
			.since = shown->start, .opens = shown->start + slot->light_start,
		};
	if (slot->trigger_out) {
		end_pulse(head);
		seq->pulse_start = shown->start + slot->trigger_start;
		seq->pulse_end = seq->pulse_start + slot->trigger_ticks;
	}
	head->stamps.pending = slot->stamp;
	choose_successor(head);
	fire_groups(head);
}

static u64 refresh_due(const struct vb_head *head)
{
	const struct vb_sequencer *seq = &head->seq;
	u64 due = head->refresh_ticks ? head->dmd->last_reset + head->refresh_ticks : VB_NEVER;

	if (seq->waiting)
		return seq->idling ? VB_NEVER : vb_max(due, seq->next.load_end);
	return seq->hold.on && !seq->playing && !seq->armed ? due : VB_NEVER;
}

static void refresh(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;

	if (seq->hold.dirty)
		end_hold(head);
	if (!seq->waiting && !seq->hold.on) {
		end_program(head);
		return;
	}
	seq->refreshed = send_reset(head, VB_ALL_GROUPS);
	if (seq->hold.on) {
		seq->hold.refreshed = true;
		seq->hold.opens = settled(head);
	}
}

static u64 run_idle(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_dmd *dmd = head->dmd;
	bool dark = head->control & VB_DARK;

	if (dmd->now >= seq->idle_reset_due) {
		send_reset(head, VB_ALL_GROUPS);
		seq->idle_on = !seq->idle_on;
		seq->idle_begins = false;
		seq->idle_reset_due = VB_NEVER;
		seq->idle_load_due = settled(head);
	}
	if (dmd->now >= seq->idle_load_due) {
		struct vb_span all = {
			.rows = dmd->part->rows, .invert = seq->idle_on && !dark, .idle = true,
		};
		u64 loaded = dmd->now + vb_dmd_load_ticks(dmd, all.rows);

		vb_dmd_load(dmd, &all, loaded);
		seq->idle_load_due = VB_NEVER;
		seq->idle_reset_due = dark && seq->idle_begins ? loaded :
				      vb_max(loaded, dmd->last_reset + head->idle_ticks);
	}
	return vb_min(seq->idle_load_due, seq->idle_reset_due);
}

/* Begins or runs the idle cycle of a wait, and returns when there is more to do. */
static u64 run_idle_wait(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	u64 due = vb_max(seq->waits_since + seq->next.slot.idle_start,
			 vb_max(settled(head), seq->next.load_end));

	if (!seq->waiting || !seq->next.slot.idle)
		return VB_NEVER;
	if (!seq->idling) {
		if (head->dmd->now < due)
			return due;
		end_hold(head);
		seq->idling = true;
		seq->refreshed = false;
		begin_idle(seq, head->dmd->now);
	}
	return run_idle(head);
}

/* Takes the steps of a pause that are due, and returns when there is more to do. */
static u64 run_pause(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_stage *next = &seq->next;
	struct vb_dmd *dmd = head->dmd;

	if (seq->pause == VB_PAUSE_LOADING && dmd->now >= seq->pause_due) {
		seq->pause = VB_PAUSE_IDLE;
		begin_idle(seq, settled(head));
	}
	if (seq->pause == VB_PAUSE_IDLE) {
		if (must_pause(head))
			return run_idle(head);
		seq->pause = VB_PAUSE_LEAVING;
		seq->pause_due = quiet(head);
	}
	if (seq->pause == VB_PAUSE_LEAVING && dmd->now >= seq->pause_due) {
		struct vb_span zeros = { .rows = dmd->part->rows };

		seq->pause = VB_PAUSE_CLEARING;
		seq->pause_due = dmd->now + vb_dmd_load_ticks(dmd, zeros.rows);
		vb_dmd_load(dmd, &zeros, seq->pause_due);
	}
	if (seq->pause == VB_PAUSE_CLEARING && dmd->now >= seq->pause_due) {
		if (!send_reset(head, VB_ALL_GROUPS))
			return dmd->now + 1;
		seq->pause = VB_PAUSE_RELOADING;
		next->rows_begun = 0;
		next->load_start = settled(head);
		next->load_due = next->load_start;
		next->load_end = next->load_start + vb_dmd_load_ticks(dmd, next->slot.rows);
		seq->pause_due = next->load_end;
	}
	if (seq->pause == VB_PAUSE_RELOADING && dmd->now >= seq->pause_due) {
		if (in_step(head, dmd->now) > dmd->now)
			return in_step(head, dmd->now);
		end_pause(head);
		admit_slot(head);
		return dmd->now;
	}
	return vb_min(seq->pause_due, next->load_due);
}

/* Sets the light, actuator and trigger pins, and returns when one next changes. */
static u64 drive_pins(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	const struct vb_slot *slot = &seq->shown.slot;
	struct vb_dmd *dmd = head->dmd;
	u64 now = dmd->now, start = seq->shown.start, next = VB_NEVER;
	bool high = now >= seq->pulse_start && now < seq->pulse_end;
	bool may_light = head->control & VB_LIGHT && !vb_lock_forbids(head);

	if (high && !seq->pulse_high) {
		head->count.trigger_pulses++;
		vb_camera_pulse(&dmd->camera, now, seq->pulse_end - now);
	}
	seq->pulse_high = high;
	next = vb_sooner(vb_sooner(next, seq->pulse_start, now), seq->pulse_end, now);

	vb_dmd_set_light(dmd, 0, 0);
	if (seq->hold.on && may_light) {
		if (now >= seq->hold.opens)
			vb_dmd_set_light(dmd, seq->hold.gates,
					 vb_head_level(head, seq->hold.level));
		next = vb_sooner(next, seq->hold.opens, now);
	}
	if (!showing(seq))
		return next;
	if (!seq->hold.on && slot->light_ticks && may_light) {
		u64 opens = start + slot->light_start, closes = opens + slot->light_ticks;

		if (now >= opens && now < closes)
			vb_dmd_set_light(dmd, slot->gates, vb_head_level(head, slot->level));
		next = vb_sooner(vb_sooner(next, opens, now), closes, now);
	}
	if (slot->actuator) {
		if (now >= start + slot->actuator_start)
			vb_dmd_set_step(dmd, slot->step);
		next = vb_sooner(next, start + slot->actuator_start, now);
	}
	return next;
}

u64 vb_seq_run(struct vb_head *head)
{
	struct vb_sequencer *seq = &head->seq;
	struct vb_stage *shown = &seq->shown, *next = &seq->next;
	u64 now = head->dmd->now, due;

	load(head, shown);
	fire_groups(head);
	load(head, next);
	if (showing(seq) && now >= shown->start + shown->slot.length)
		end_slot(head);
	if (darkening(head))
		run_idle(head);
	if (seq->armed && !seq->playing && !next->program && !darkening(head))
		choose_first(head);
	if (next->program && !showing(seq) && !seq->entered && now >= in_step(head, next->ready))
		enter_slot(head);
	if (seq->waiting && must_pause(head))
		begin_pause(head);
	if (seq->pause) {
		drive_pins(head);
		due = run_pause(head);
		if (seq->pause || !seq->playing)
			return seq->playing ? due : now + 1;
	}
	if (seq->waiting && level_active(head))
		take_edge(head);
	due = run_idle_wait(head);
	if (now >= refresh_due(head))
		refresh(head);
	if (seq->entered && now >= next->start)
		start_slot(head);

	due = vb_min(due, vb_min(drive_pins(head), refresh_due(head)));
	due = vb_min(due, vb_stamps_run(head));
	if ((!seq->playing && !seq->armed) || darkening(head))
		return seq->hold.on ? due : vb_min(due, run_idle(head));
	if (shown->program)
		due = vb_min(due, shown->load_due);
	if (next->program)
		due = vb_min(due, next->load_due);
	if (!showing(seq))
		return vb_min(due, seq->entered ? next->start : in_step(head, next->ready));
	if (shown->groups_left)
		due = vb_min(due, shown->group_due);
	return vb_min(due, shown->start + shown->slot.length);
}

u64 vb_seq_quiet_until(const struct vb_head *head)
{
	const struct vb_sequencer *seq = &head->seq;
	const struct vb_stage *shown = &seq->shown, *next = &seq->next;
	const struct vb_program *playing = seq->playing;
	u64 now = head->dmd->now, pass_end;

	if (head->lose_reset)
		return now + LOST_RESET_QUIET;
	if ((!playing && !seq->armed) || seq->waiting)
		return VB_NEVER;
	if (darkening(head))
		return vb_min(seq->idle_load_due, seq->idle_reset_due);
	if (seq->pause == VB_PAUSE_RELOADING)
		return vb_max(in_step(head, seq->pause_due), now + 1);
	if (seq->pause)
		return seq->pause == VB_PAUSE_IDLE ? VB_NEVER : vb_max(seq->pause_due, now + 1);
	if (next->program && (next->program->any_bad || head->underrun))
		return vb_max(now + VB_FETCH_TICKS, next->load_start);
	if (!showing(seq))
		return seq->entered ? next->start : in_step(head, next->ready);
	if (head->pause & VB_PAUSE_AT_MARK)
		return shown->start + shown->slot.length;
	/* A program's first slot is where late groups come to light. */
	if (playing->passes == 1 && seq->pass.slots == 1)
		return shown->start + shown->slot.length;
	if (!(head->irq_enable & VB_IRQ_FRAME) && !seq->armed && !playing->regs.repeat &&
	    !head->pause)
		return now + LONGEST_QUIET;
	pass_end = shown->start +
		   playing->facts[vb_program_place(playing, shown->index, shown->odd)].remaining;
	return vb_min(vb_max(pass_end, now + 1), now + LONGEST_QUIET);
}
