// SPDX-License-Identifier: GPL-2.0-only
/* How one job takes over from another, by the rules of the driver's engine/dmd_engine.c. */
#include <../engine/dmd_forecast.h>

#include "head.h"

#define TICKS_PER_US		(NSEC_PER_USEC / DMD_SIM_TICK_NS)
/* An endless pass that is longer is cut short by the next job, and a still one sooner. */
#define MAX_PASS_US		100000
#define MAX_STILL_PASS_US	100
#define ROOM_POLL_US		2000
#define SYNC_SLACK_US		300
#define LAMP_POLL_US		10000
#define MOST_LAMP_POLLS		(3600 * 100)

enum start { START_NEVER, START_IDLE, START_FOLLOWING, START_QUEUED };

struct handover {
	struct dmd_sim_head *head;
	struct dmd_sim_job *job;
	enum start start;
	bool joins;
};

static void nap(struct dmd_sim_head *head, u64 us)
{
	dmd_sim_pass(head, head->player.now + us * TICKS_PER_US, true);
}

static bool is_allowed(struct dmd_sim_head *head, u32 mean_ppm)
{
	struct dmd_light_demand light = { .mean_ppm = mean_ppm, .peak_level = 1, .exact = true };
	char why[128];

	return !dmd_sim_board_check_demand(head->board, &light, why, sizeof(why));
}

/* The driver's own forecast is made from a book, so this opens one at the sequencer's place. */
static u32 forecast_overlap(const struct dmd_sim_player *player, const struct dmd_program *next)
{
	struct dmd_forecast forecast = { .account.began = player->latched };
	struct dmd_book *book = &forecast.account.book;

	book->target = player->target;
	book->history = player->books.history;
	if (player->state == DMD_SIM_RUNNING) {
		dmd_book_begin(book, &player->job->program, 0, true);
		dmd_book_entries(book, player->marks);
		if (book->place.program && player->entry_start != DMD_SIM_NEVER)
			dmd_book_until(book, min_t(s64, player->now - player->entry_start,
						   book->place.length));
		book->history = player->books.history;
	}
	book->held = player->holds ? player->power : 0;
	return dmd_forecast_overlap_ppm(&forecast, next);
}

bool dmd_sim_has_room(struct dmd_sim_head *head, const struct dmd_sim_job *job)
{
	u32 granted = 0, ppm;

	if (is_allowed(head, DMD_PPM))
		return true;
	if (!dmd_sim_is_video(job))
		granted = max(job->program.mean_ppm,
			      head->announced.exact ? head->announced.mean_ppm : 0);
	ppm = forecast_overlap(&head->player, &job->program);
	return ppm <= granted || is_allowed(head, ppm);
}

static bool ends_soon(const struct dmd_program *program)
{
	u64 most_us = program->still ? MAX_STILL_PASS_US : MAX_PASS_US;

	return !program->repeat && !program->waits && program->pass_ticks < most_us * TICKS_PER_US;
}

static void stop(struct handover *it)
{
	dmd_sim_player_stop(&it->head->player, DMD_SIM_NONE, false);
}

/* For a job of the same kind as the one that plays */
static void succeed(struct handover *it, bool others)
{
	struct dmd_sim_player *player = &it->head->player;
	const struct dmd_program *old = &player->job->program, *program = &it->job->program;
	bool strands = dmd_program_strands_pulse(old, program);

	it->joins = dmd_program_continues(old, program);
	if (dmd_program_waits_dark(program) && (player->holds || old->holds)) {
		it->joins = false;
		stop(it);
	} else if (player->state == DMD_SIM_HOLDING) {
		if (strands)
			dmd_sim_player_stop(player, DMD_SIM_NONE, true);
	} else if (ends_soon(old) && !strands && !player->pause && (!others || program->follow)) {
		it->start = START_FOLLOWING;
	} else if (program->follow) {
		it->start = START_QUEUED;
	} else {
		dmd_sim_player_stop(player, DMD_SIM_NONE, dmd_program_may_linger(old));
		if (dmd_program_may_linger(old))
			nap(it->head, DIV_ROUND_UP(old->hold_ns, NSEC_PER_USEC));
		it->joins &= !!program->slots[program->loop].rows;
	}
}

static bool is_starting(struct dmd_sim_head *head)
{
	char state[DMD_NAME_SIZE] = "";

	dmd_sim_board_transfer(head->board, "supervisor/state", false, state, sizeof(state) - 1);
	return !strcmp(state, "starting\n");
}

/* Tells the board of the light, and waits for a shutter or a lamp. */
static bool reserve(struct dmd_sim_head *head, const struct dmd_sim_job *job)
{
	bool video = dmd_sim_is_video(job);
	int ms;

	head->reserved = true;
	if (video)
		dmd_sim_board_show_video(head->board, &job->program);
	ms = dmd_sim_announce(head, job);
	if (ms > 0)
		nap(head, ms * 1000ULL);
	for (u32 i = 0; video && ms >= 0 && i < MOST_LAMP_POLLS && is_starting(head); i++)
		nap(head, LAMP_POLL_US);
	return ms >= 0 && !dmd_sim_has_fault(head);
}

static void make_way(struct handover *it, bool others)
{
	struct dmd_sim_head *head = it->head;
	struct dmd_sim_player *player = &head->player;
	bool video = dmd_sim_is_video(it->job), follows = it->job->program.follow;
	bool alike = dmd_sim_is_busy(player) && dmd_sim_is_video(player->job) == video;

	/* The demand of what is stopped stands until that of the new job replaces it. */
	head->reserved = true;
	it->start = START_IDLE;
	if (alike)
		succeed(it, others);
	else if (dmd_sim_is_busy(player))
		stop(it);

	if (!(alike && (video || follows)) && !dmd_sim_has_room(head, it->job)) {
		it->start = START_IDLE;
		it->joins = false;
		if (!follows)
			stop(it);
		while (!dmd_sim_has_room(head, it->job))
			nap(head, ROOM_POLL_US);
	}

	head->failed = dmd_sim_has_fault(head) || !reserve(head, it->job);
	if (head->failed) {
		dmd_sim_react(head);
		dmd_sim_player_fail(player, it->job);
		it->start = START_NEVER;
	}
}

/* What is only shown and held has ended on a board before any program can look. */
static bool is_brief_hold(const struct dmd_sim_player *player)
{
	const struct dmd_program *program = &player->job->program;

	return program->holds && !program->waits && program->num_entries == 1 &&
	       program->repeat == 1 &&
	       program->pass_ticks <= 2ULL * dmd_full_slot_ticks(player->target);
}

static bool has_started(const struct dmd_sim_player *player)
{
	if (player->armed)
		return false;
	if (player->stage != DMD_SIM_LOADING && player->stage != DMD_SIM_STARTED)
		return true;
	return player->stamped && !is_brief_hold(player);
}

static void await_start(struct dmd_sim_head *head)
{
	struct dmd_sim_player *player = &head->player;

	while (!has_started(player))
		dmd_sim_pass(head, dmd_sim_player_due(player), true);
}

void dmd_sim_play(struct dmd_sim_head *const *heads, struct dmd_sim_job *const *jobs, size_t count)
{
	struct handover all[DMD_MAX_TOGETHER];
	u64 now = 0, advance = 0;

	for (size_t i = 0; i < count; i++) {
		all[i] = (struct handover) { .head = heads[i], .job = jobs[i] };
		make_way(&all[i], count > 1);
		now = max(now, heads[i]->player.now);
		advance = max_t(u64, advance, SYNC_SLACK_US * TICKS_PER_US +
				dmd_full_slot_ticks(heads[i]->player.target) +
				dmd_lead_in_ticks(&jobs[i]->program));
	}

	for (size_t i = 0; i < count; i++) {
		u64 start = now + advance - dmd_lead_in_ticks(&jobs[i]->program);

		dmd_sim_pass(heads[i], now, true);
		if (all[i].start != START_NEVER && !heads[i]->faulted)
			dmd_sim_player_arm(&heads[i]->player, jobs[i], all[i].joins && count == 1,
					   count > 1 ? start : 0);
		heads[i]->reserved = false;
		heads[i]->player.changed = true;
		dmd_sim_react(heads[i]);
	}

	for (size_t i = 0; i < count; i++) {
		if (all[i].start != START_QUEUED)
			await_start(heads[i]);
		now = max(now, heads[i]->player.now);
	}
	for (size_t i = 0; i < count; i++)
		dmd_sim_pass(heads[i], now, true);
}
