// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sequencer of Documentation/serializer.rst. It goes from one event to the next, and over
 * passes that are all alike in one step. It leaves out what no light and no time depends on:
 * the idle cycle, epilogues, and the content of the cells.
 */
#include "player.h"

#define RESETS		(DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS)
#define MOST_KEPT_EDGES	65535

static const struct dmd_slot *slot_of(const struct dmd_sim_job *job, u32 index, bool odd)
{
	return &job->program.slots[index + (odd ? job->program.num_slots : 0)];
}

static const struct dmd_slot *present(const struct dmd_sim_player *player)
{
	return slot_of(player->job, player->slot, player->odd);
}

static bool has_option(const struct dmd_sim_player *player, u32 option)
{
	return player->job && player->job->program.trigger & option;
}

static bool level_is_active(const struct dmd_sim_player *player)
{
	return has_option(player, DMD_TRIGGER_IN_ENABLE) &&
	       has_option(player, DMD_TRIGGER_IN_LEVEL) &&
	       player->input.high != has_option(player, DMD_TRIGGER_IN_FALLING);
}

static void set_state(struct dmd_sim_player *player, enum dmd_sim_state state)
{
	if (!dmd_sim_is_busy(player))
		player->busy_since = player->now;
	player->state = state;
	player->changed = true;
}

/* Edges that come while no slot waits */
static void keep_edges(struct dmd_sim_player *player, u64 count)
{
	struct dmd_sim_books *books = &player->books;

	if (player->state == DMD_SIM_RUNNING) {
		player->early += count;
		dmd_sim_books_count(books, (struct dmd_sim_tally) { .early = 1 }, count);
	} else if (player->dry) {
		books->latest.extra += books->in_run ? count : 0;
	} else {
		return;
	}
	if (!has_option(player, DMD_TRIGGER_DROP_EARLY))
		player->kept_edges = min_t(u64, player->kept_edges + count, MOST_KEPT_EDGES);
}

/* Returns how many of the pin's edges before @until the program takes. */
static u64 pass_input(struct dmd_sim_player *player, u64 until)
{
	u64 count = dmd_sim_input_pass(&player->input, until,
				       has_option(player, DMD_TRIGGER_IN_FALLING));

	return has_option(player, DMD_TRIGGER_IN_ENABLE) &&
	       !has_option(player, DMD_TRIGGER_IN_LEVEL) ? count : 0;
}

/* Books the time up to @until, in which there is no event. */
static void pass_time(struct dmd_sim_player *player, u64 until)
{
	struct dmd_history *history = &player->books.history;
	u64 opens = clamp(player->opens, player->now, until);
	u64 closes = clamp(player->closes, opens, until);

	if (until == player->now)
		return;
	dmd_history_add(history, 0, opens - player->now);
	dmd_history_add(history, player->power, closes - opens);
	dmd_history_add(history, 0, until - closes);
	if (closes > opens)
		dmd_sim_books_light(&player->books, opens, closes);
	if (player->input.first)
		keep_edges(player, pass_input(player, until));
	player->now = until;
}

static void shut_gates(struct dmd_sim_player *player)
{
	player->closes = 0;
	player->holds = false;
	if (!player->books.in_shot)
		dmd_sim_books_close(&player->books);
}

/* Where the mirrors alone time the light, it lasts until the idle cycle has landed its zeros. */
static void begin_idling(struct dmd_sim_player *player)
{
	const struct dmd_target *target = player->target;
	u64 now = player->now;

	if (target->light.ungated) {
		player->last_reset = now + dmd_load_ticks(target, target->array.rows);
		if (player->opens <= now && now < player->closes)
			dmd_sim_books_light(&player->books, now, player->last_reset);
	}
	shut_gates(player);
}

/* Loads the rows of @slot, no sooner than @from. */
static void load(struct dmd_sim_player *player, const struct dmd_slot *slot, u64 from)
{
	u32 group = player->target->array.group_rows;

	from = max(from, player->load_end);
	player->load_end = from + dmd_load_ticks(player->target, slot->rows);
	player->next_ready = player->load_end;
	if (slot->flags & DMD_SLOT_RESET_GROUPS && slot->rows > group - slot->first_row % group)
		player->next_ready = from + dmd_load_ticks(player->target,
							   group - slot->first_row % group);
}

static const struct dmd_sim_job *next_job(const struct dmd_sim_player *player)
{
	return player->next == DMD_SIM_NEXT_JOB ? player->armed : player->job;
}

/* The next slot is entered when its rows are there, and with a wheel a pass on its beat. */
static void await_rows(struct dmd_sim_player *player, u64 earliest)
{
	const struct dmd_program *program = &next_job(player)->program;
	u64 turn = program->wheel.turn, due = max(earliest, player->next_ready);

	if (player->next != DMD_SIM_NEXT_SLOT && program->trigger & DMD_TRIGGER_WHEEL)
		due += (turn + (player->next_odd ? turn / 2 : 0) - due % turn) % turn;
	player->due = due;
	player->stage = DMD_SIM_LOADING;
}

/* Takes the armed program from idle, or during a hold. */
static void take_armed(struct dmd_sim_player *player)
{
	const struct dmd_target *target = player->target;

	player->next = DMD_SIM_NEXT_JOB;
	player->late = true;
	player->next_slot = player->join && player->holds ? player->armed->program.loop : 0;
	player->next_odd = false;
	load(player, slot_of(player->armed, player->next_slot, false),
	     max(player->now + dmd_fetch_ticks(target),
		 player->last_reset + dmd_settle_ticks(target)));
	await_rows(player, max(player->now, player->timed_start));
}

/* What follows a slot is chosen as that starts, since its rows must be loaded meanwhile. */
static void choose_next(struct dmd_sim_player *player, const struct dmd_slot *slot)
{
	const struct dmd_program *program = &player->job->program;
	bool last_pass = player->pass + 1 == program->repeat;

	if (player->slot + 1 < program->num_slots) {
		player->next = DMD_SIM_NEXT_SLOT;
		player->next_slot = player->slot + 1;
	} else if (player->armed && (last_pass || !program->repeat)) {
		player->next = DMD_SIM_NEXT_JOB;
		player->late = false;
		player->next_slot = player->join ? player->armed->program.loop : 0;
	} else if (!last_pass) {
		player->next = DMD_SIM_NEXT_PASS;
		player->next_slot = program->loop;
	} else {
		player->next = DMD_SIM_NEXT_NONE;
		return;
	}

	if (player->next != DMD_SIM_NEXT_SLOT)
		player->next_odd = !player->odd && program->trigger &
				   next_job(player)->program.trigger & DMD_TRIGGER_ALTERNATE;
	load(player, slot_of(next_job(player), player->next_slot, player->next_odd),
	     player->now + slot->load_delay);
}

static void start_slot(struct dmd_sim_player *player)
{
	const struct dmd_slot *slot = present(player);
	bool video = dmd_sim_is_video(player->job);
	u64 now = player->now;

	if (player->slot >= player->job->program.loop)
		player->entry_start = min(player->entry_start, now);
	if (slot->flags & DMD_SLOT_WAIT)
		dmd_sim_books_count(&player->books, (struct dmd_sim_tally) { .edges = 1 }, 1);
	if (slot->flags & RESETS) {
		shut_gates(player);
		player->last_reset = now;
		player->refreshed = false;
		player->cells_changed = false;
	}
	if (!player->holds) {
		player->holds = slot->flags & DMD_SLOT_HOLD;
		player->power = slot->power;
		player->opens = now + slot->light_start;
		player->closes = player->holds ? DMD_SIM_NEVER : player->opens + slot->light_ticks;
	}
	if (slot->flags & DMD_SLOT_TRIGGER_OUT)
		dmd_sim_books_pulse(&player->books, now, now + slot->trigger_start,
				    slot->trigger_ticks);
	/* Video has no stamps. The record has the first frame of each picture. */
	if (slot->flags & DMD_SLOT_STAMP || (video && !player->stamped && slot->light_ticks))
		player->stamp_due = now + slot->light_start;

	player->stage = DMD_SIM_STARTED;
	player->due = now + slot->length;
	choose_next(player, slot);
}

static void take_edge(struct dmd_sim_player *player)
{
	u64 settled = player->refreshed ? player->last_reset + dmd_settle_ticks(player->target) : 0;

	player->stage = DMD_SIM_DELAYED;
	player->due = max(player->now, settled) + player->job->program.trigger_delay;
}

static bool must_pause(const struct dmd_sim_player *player)
{
	if (player->pause == DMD_AT_EXPOSURE &&
	    (player->follows_mark || present(player)->flags & DMD_SLOT_WAIT))
		return true;
	return player->pause && player->begins_pass;
}

static void begin_pause(struct dmd_sim_player *player)
{
	player->stage = DMD_SIM_PAUSED;
	player->lap.pass = 0;
	player->changed = true;
	dmd_sim_books_pulse(&player->books, player->now, 0, 0);
	begin_idling(player);
}

/* The present slot has been entered, or has left a pause. */
static void approach_slot(struct dmd_sim_player *player)
{
	if (must_pause(player)) {
		begin_pause(player);
	} else if (!(present(player)->flags & DMD_SLOT_WAIT)) {
		start_slot(player);
	} else if (level_is_active(player)) {
		take_edge(player);
	} else {
		player->lap.pass = 0;
		player->stage = DMD_SIM_WAITING;
		if (player->kept_edges) {
			player->kept_edges--;
			take_edge(player);
		}
	}
}

static void latch(struct dmd_sim_player *player)
{
	const struct dmd_program *program = &player->armed->program;
	const struct dmd_sim_job *old = player->job;
	bool carries = program->trigger & DMD_TRIGGER_CARRY;

	if (!program->follow)
		player->gaps = 0;
	else if (player->dry && !dmd_sim_is_video(old) && !old->program.holds)
		player->gaps++;
	dmd_sim_books_begin(&player->books, program, player->late, player->holds,
			    player->now + (player->next_slot ? 0 : dmd_lead_in_ticks(program)));
	if (!program->follow)
		memset(player->wish, 0, sizeof(player->wish));
	if (player->dry && !carries)
		player->kept_edges = 0;
	if (!carries)
		player->early = 0;

	dmd_sim_job_put(player->job);
	player->job = player->armed;
	player->armed = NULL;
	player->dry = false;
	player->stamped = false;
	player->entry_start = DMD_SIM_NEVER;
	player->marks = 0;
	player->pass = 0;
	player->lap.pass = 0;
	player->latched = player->books.history.ticks;
	set_state(player, DMD_SIM_RUNNING);
}

/* How many exposures have begun or @ended, as an index of the times */
static u64 count_exposures(const struct dmd_sim_player *player, bool ended)
{
	const struct dmd_sim_books *books = &player->books;

	return ended ? books->latest.first_time + books->latest.total.exposures : books->num_times;
}

static void check_wish(struct dmd_sim_player *player, bool ended)
{
	if (!player->wish[ended] || count_exposures(player, ended) < player->wish[ended])
		return;
	player->wish[ended] = 0;
	player->wish_met = true;
}

/* How many whole passes after the present one come with nothing that anyone waits for */
static u64 count_quiet_passes(const struct dmd_sim_player *player)
{
	const struct dmd_program *program = &player->job->program;
	u64 passes = program->repeat ? program->repeat - player->pass : U64_MAX;

	if (player->pause || (player->armed && !program->repeat))
		return 0;
	for (int ended = 0; ended < 2 && program->num_entries; ended++)
		if (player->wish[ended])
			passes = min((player->wish[ended] - count_exposures(player, ended)) /
				     program->num_entries, passes);
	return passes - min(passes, 2ULL);
}

/* Until when no slot has to wait */
static u64 free_until(const struct dmd_sim_player *player)
{
	if (!player->job->program.waits)
		return DMD_SIM_NEVER;
	return level_is_active(player) ? max(dmd_sim_input_next(&player->input), player->now) :
					 player->now;
}

/* As a pass is entered, goes over all before @until but those that the books have to keep. */
static void skip_passes(struct dmd_sim_player *player, u64 until)
{
	const struct dmd_sim_tally *total = &player->books.total;
	const struct dmd_sim_lap *lap = &player->lap;
	struct dmd_sim_tally each = {
		.lit = total->lit - lap->total.lit,
		.exposures = total->exposures - lap->total.exposures,
		.edges = total->edges - lap->total.edges,
	};
	u64 passes = player->pass - lap->pass, ticks = player->now - lap->time;
	u64 kept = (u64)player->books.history.bin_ticks * DMD_HISTORY_BINS / ticks + 1;
	u64 laps = min((min(until, free_until(player)) - player->now) / ticks,
		       count_quiet_passes(player) / passes);

	if (each.exposures)
		kept = max(kept, max(DMD_SIM_KEPT, DMD_KEPT_TIMES) / each.exposures + 1);
	if (laps <= kept)
		return;

	laps -= kept;
	dmd_sim_books_skip(&player->books, each, laps);
	player->marks += laps * each.exposures;
	player->pass += laps * passes;
	player->now += laps * ticks;
	player->load_end += laps * ticks;
	player->last_reset += laps * ticks;
	pass_input(player, player->now);
}

static void enter_slot(struct dmd_sim_player *player, u64 until)
{
	player->follows_mark = player->next == DMD_SIM_NEXT_SLOT &&
			       present(player)->flags & DMD_SLOT_MARK;
	player->begins_pass = player->next != DMD_SIM_NEXT_SLOT;
	if (player->next == DMD_SIM_NEXT_JOB)
		latch(player);
	player->slot = player->next_slot;
	player->odd = player->next_odd;
	player->cells_changed |= present(player)->rows;

	player->pass += player->next == DMD_SIM_NEXT_PASS;
	if (player->next == DMD_SIM_NEXT_PASS && !player->odd) {
		if (player->lap.pass)
			skip_passes(player, until);
		player->lap = (struct dmd_sim_lap) {
			player->pass, player->now, player->books.total,
		};
	}
	approach_slot(player);
}

static void stamp(struct dmd_sim_player *player)
{
	dmd_sim_books_stamp(&player->books, player->job,
			    present(player) - player->job->program.slots, player->now);
	player->stamp_due = DMD_SIM_NEVER;
	player->stamped = true;
	check_wish(player, false);
}

static void end_slot(struct dmd_sim_player *player)
{
	bool marks = present(player)->flags & DMD_SLOT_MARK;

	if (marks) {
		player->marks++;
		dmd_sim_books_count(&player->books, (struct dmd_sim_tally) { .exposures = 1 }, 1);
		check_wish(player, true);
	}
	if (marks || player->next != DMD_SIM_NEXT_SLOT) {
		player->entry_start = DMD_SIM_NEVER;
		dmd_sim_books_end(&player->books, false);
		if (!player->holds)
			dmd_sim_books_close(&player->books);
	}
	if (player->next != DMD_SIM_NEXT_NONE) {
		await_rows(player, player->now);
		return;
	}

	player->books.ended = player->now;
	player->stage = DMD_SIM_IDLE;
	player->dry = true;
	set_state(player, player->holds ? DMD_SIM_HOLDING : DMD_SIM_DONE);
	if (!player->holds)
		begin_idling(player);
	if (player->armed)
		take_armed(player);
}

static u64 refresh_due(const struct dmd_sim_player *player)
{
	u32 period = dmd_refresh_ticks(player->target);
	bool waits = player->stage == DMD_SIM_WAITING && !(present(player)->flags & DMD_SLOT_IDLE);

	if (!period || !(waits || (player->stage == DMD_SIM_IDLE && player->holds)))
		return DMD_SIM_NEVER;
	return max(player->last_reset + period, player->load_end);
}

static void refresh(struct dmd_sim_player *player)
{
	player->last_reset = player->now;
	player->refreshed = true;
	if (player->holds && !player->cells_changed)
		player->opens = player->now + dmd_settle_ticks(player->target);
	else
		shut_gates(player);
}

static u64 edge_due(const struct dmd_sim_player *player)
{
	return player->stage == DMD_SIM_WAITING && has_option(player, DMD_TRIGGER_IN_ENABLE) ?
	       dmd_sim_input_next(&player->input) : DMD_SIM_NEVER;
}

u64 dmd_sim_player_due(const struct dmd_sim_player *player)
{
	switch (player->stage) {
	case DMD_SIM_IDLE:
	case DMD_SIM_WAITING:
		return max(min(refresh_due(player), edge_due(player)), player->now);
	case DMD_SIM_PAUSED:
		return DMD_SIM_NEVER;
	default:
		return min(player->due, player->stamp_due);
	}
}

/* Does what is due now. */
static void step(struct dmd_sim_player *player, u64 until)
{
	switch (player->stage) {
	case DMD_SIM_LOADING:
		enter_slot(player, until);
		break;
	case DMD_SIM_LEAVING:
		player->changed = true;
		approach_slot(player);
		break;
	case DMD_SIM_DELAYED:
		start_slot(player);
		break;
	case DMD_SIM_STARTED:
		if (player->stamp_due <= player->now)
			stamp(player);
		else
			end_slot(player);
		break;
	default:
		if (edge_due(player) > player->now)
			refresh(player);
		else if (pass_input(player, player->now + 1) || level_is_active(player))
			take_edge(player);
	}
}

static bool starves(const struct dmd_sim_player *player)
{
	return player->stage == DMD_SIM_WAITING && edge_due(player) == DMD_SIM_NEVER;
}

static bool must_return(const struct dmd_sim_player *player)
{
	return player->changed || player->wish_met || (player->stops_if_stuck && starves(player));
}

void dmd_sim_player_run(struct dmd_sim_player *player, u64 until)
{
	u64 due;

	while ((due = dmd_sim_player_due(player)) <= until) {
		/* All that happens on one tick is done, so that none of it is seen half-way. */
		if (due > player->now && must_return(player))
			return;
		pass_time(player, due);
		step(player, until);
		player->steps++;
	}
	if (!must_return(player))
		pass_time(player, until);
}

u64 dmd_sim_player_quiet_until(const struct dmd_sim_player *player)
{
	u64 ticks;

	if (player->state != DMD_SIM_RUNNING || player->stage == DMD_SIM_LEAVING)
		return player->now;
	ticks = player->job->program.pass_ticks;
	return min(free_until(player),
		   player->now + ticks * min(count_quiet_passes(player), DMD_SIM_END / ticks));
}

const char *dmd_sim_player_stuck(const struct dmd_sim_player *player, bool wish_counts)
{
	if (player->stage == DMD_SIM_IDLE)
		return "nothing plays";
	if (player->stage == DMD_SIM_PAUSED)
		return "the sequence has paused; resume it first";
	if (starves(player))
		return has_option(player, DMD_TRIGGER_IN_ENABLE) ?
		       "an entry waits for the trigger input, and no more has been sent to it" :
		       "an entry waits for a software trigger";
	if (player->armed || player->pause || player->job->program.repeat ||
	    (wish_counts && (player->wish[0] || player->wish[1])))
		return NULL;
	return dmd_sim_is_video(player->job) ? "video has no end" : "the sequence is endless";
}

void dmd_sim_player_arm(struct dmd_sim_player *player, struct dmd_sim_job *job, bool join,
			u64 start)
{
	player->armed = dmd_sim_job_get(job);
	player->join = join;
	player->timed_start = start;
	player->changed = true;
	if (!job->program.follow)
		dmd_sim_player_pause(player, 0);
	if (player->stage == DMD_SIM_IDLE)
		take_armed(player);
}

void dmd_sim_player_stop(struct dmd_sim_player *player, enum dmd_sim_state state, bool keep_hold)
{
	bool busy = dmd_sim_is_busy(player);

	/* A hold whose light has yet to come on gets its place in the books now. */
	if (keep_hold && player->holds && player->stamp_due != DMD_SIM_NEVER)
		dmd_sim_books_stamp(&player->books, player->job, player->slot, player->stamp_due);
	if (player->state == DMD_SIM_RUNNING)
		dmd_sim_books_end(&player->books, true);
	dmd_sim_books_pulse(&player->books, player->now, 0, 0);
	if (busy && !(keep_hold && player->holds))
		begin_idling(player);
	if (busy || player->armed)
		set_state(player, player->holds ? DMD_SIM_HOLDING : state);

	dmd_sim_job_put(player->armed);
	player->armed = NULL;
	player->stage = DMD_SIM_IDLE;
	player->stamp_due = DMD_SIM_NEVER;
	player->load_end = min(player->load_end, player->now);
	player->kept_edges = 0;
	player->dry = false;
}

void dmd_sim_player_fail(struct dmd_sim_player *player, struct dmd_sim_job *job)
{
	dmd_sim_player_stop(player, DMD_SIM_NONE, false);
	dmd_sim_job_put(player->job);
	player->job = dmd_sim_job_get(job);
	player->marks = 0;
	player->early = 0;
	set_state(player, DMD_SIM_FAULT);
}

void dmd_sim_player_trigger(struct dmd_sim_player *player)
{
	if (player->stage == DMD_SIM_WAITING)
		take_edge(player);
	else
		keep_edges(player, 1);
}

void dmd_sim_player_pause(struct dmd_sim_player *player, u32 where)
{
	const struct dmd_target *target = player->target;
	u32 settle = dmd_settle_ticks(target);

	player->pause = where;
	if (player->stage == DMD_SIM_WAITING && must_pause(player))
		begin_pause(player);
	if (player->stage != DMD_SIM_PAUSED || must_pause(player))
		return;

	/* Zeros are loaded and landed, and then the slot's own rows are loaded again. */
	player->last_reset = max(max(player->now, player->load_end), player->last_reset + settle) +
			     dmd_load_ticks(target, target->array.rows);
	player->refreshed = false;
	player->load_end = player->last_reset + settle +
			   dmd_load_ticks(target, present(player)->rows);
	player->due = player->load_end;
	player->stage = DMD_SIM_LEAVING;
}

void dmd_sim_player_wish(struct dmd_sim_player *player, u64 index, bool ended)
{
	player->wish[ended] = index + 1;
	check_wish(player, ended);
}

void dmd_sim_player_init(struct dmd_sim_player *player, const struct dmd_target *target, u64 now)
{
	player->target = target;
	player->now = now;
	player->stamp_due = DMD_SIM_NEVER;
	player->books.master = DMD_FULL;
	player->books.history.bin_ticks = target->tick_hz / DMD_DEMAND_WINDOW_HZ / DMD_WINDOW_BINS;
}

void dmd_sim_player_release(struct dmd_sim_player *player)
{
	dmd_sim_job_put(player->job);
	dmd_sim_job_put(player->armed);
	dmd_sim_record_skip(&player->books.record, 0);
	dmd_sim_input_pass(&player->input, DMD_SIM_NEVER, false);
}
