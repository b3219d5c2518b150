// SPDX-License-Identifier: GPL-2.0-only
/* Keeps a head's sequencer and its board in step as time passes. */
#include <sys/eventfd.h>

#include "head.h"

#define EVENTS		(BIT(DMD_WATCH_FAULT) | BIT(DMD_WATCH_STATE) | BIT(DMD_WATCH_QUEUED))
#define CHANGES		(BIT(DMD_WATCH_STATE) | BIT(DMD_WATCH_QUEUED) | BIT(DMD_WATCH_EXPOSURES))
/* A turn of the supervisor costs about as much as so many steps of the sequencer. */
#define BOARD_STEPS	4

static void set_readable(int fd, bool was, bool is)
{
	eventfd_t count;

	if (is && !was)
		eventfd_write(fd, 1);
	else if (was && !is)
		eventfd_read(fd, &count);
}

void dmd_sim_set_events(struct dmd_sim_head *head, u32 events)
{
	if (!head->owner || head->forked)
		return;
	set_readable(head->owner->event_fd, head->events & EVENTS, events & EVENTS);
	set_readable(head->owner->exposure_fd, head->events & BIT(DMD_WATCH_EXPOSURES),
		     events & BIT(DMD_WATCH_EXPOSURES));
	head->events = events;
}

static struct dmd_light_demand find_demand(const struct dmd_sim_head *head,
					   const struct dmd_sim_job *coming)
{
	const struct dmd_sim_player *player = &head->player;
	const struct dmd_sim_job *jobs[] = {
		dmd_sim_is_busy(player) ? player->job : NULL, player->armed, coming,
	};
	u32 held = player->holds ? player->power : 0;
	struct dmd_light_demand light = { DIV_ROUND_UP((u64)held * DMD_PPM, DMD_FULL), held, held };

	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++) {
		if (!jobs[i])
			continue;
		light.mean_ppm = max(light.mean_ppm, jobs[i]->program.mean_ppm);
		light.peak_level = max(light.peak_level, jobs[i]->program.peak_level);
		light.exact |= !dmd_sim_is_video(jobs[i]);
	}
	return light;
}

int dmd_sim_announce(struct dmd_sim_head *head, const struct dmd_sim_job *coming)
{
	head->announced = find_demand(head, coming);
	return dmd_sim_board_set_demand(head->board, &head->announced);
}

static void update_demand(struct dmd_sim_head *head)
{
	struct dmd_light_demand light = find_demand(head, NULL);

	if (head->reserved)
		return;
	if (light.mean_ppm != head->announced.mean_ppm ||
	    light.peak_level != head->announced.peak_level)
		dmd_sim_announce(head, NULL);
}

static void follow_fault(struct dmd_sim_head *head)
{
	if (head->faulted == dmd_sim_has_fault(head))
		return;
	head->faulted = !head->faulted;
	dmd_sim_set_events(head, head->events | EVENTS | CHANGES);
	if (head->faulted)
		dmd_sim_player_stop(&head->player, DMD_SIM_FAULT, false);
}

void dmd_sim_react(struct dmd_sim_head *head)
{
	struct dmd_sim_player *player = &head->player;

	follow_fault(head);
	if (player->changed)
		update_demand(head);
	follow_fault(head);
	dmd_sim_set_events(head, head->events | (player->changed ? CHANGES : 0) |
			   (player->wish_met ? BIT(DMD_WATCH_EXPOSURES) : 0));
	player->changed = false;
	player->wish_met = false;
	if (!player->target->light.ungated)
		player->books.master = dmd_sim_board_level(head->board);
}

void dmd_sim_power_off(struct dmd_sim_head *head)
{
	struct dmd_sim_player *player = &head->player;
	bool finite = (player->state == DMD_SIM_RUNNING && player->job->program.repeat) ||
		      (player->armed && player->armed->program.repeat);

	if (!head->powered)
		return;
	head->powered = false;
	dmd_sim_player_stop(player, finite ? DMD_SIM_FAULT : DMD_SIM_NONE, false);
	dmd_sim_player_pause(player, 0);
	dmd_sim_announce(head, NULL);
	dmd_sim_board_power(head->board, false);
	dmd_sim_react(head);
}

static u64 dead_man_due(const struct dmd_sim_head *head)
{
	const struct dmd_sim_player *player = &head->player;

	if (!head->dead_man || !dmd_sim_is_busy(player) || player->stage == DMD_SIM_PAUSED)
		return DMD_SIM_NEVER;
	return max(max(player->busy_since, head->renewed) + head->dead_man, player->now);
}

static u64 board_due(const struct dmd_sim_head *head)
{
	return head->epoch + dmd_sim_ticks(dmd_sim_board_due_ns(head->board));
}

static void run_board(struct dmd_sim_head *head, u64 until)
{
	dmd_sim_board_run(head->board, (until - head->epoch) * DMD_SIM_TICK_NS);
	head->player.steps += BOARD_STEPS;
}

/*
 * While the light stays as the board knows it, the board goes first, as far as its next fault. The
 * sequencer can then go over all of that time at once. Otherwise they take turns.
 */
static void advance(struct dmd_sim_head *head, u64 until, u64 last_step)
{
	struct dmd_sim_player *player = &head->player;
	u64 quiet = min(until, dmd_sim_player_quiet_until(player)), to = board_due(head);

	if (quiet <= to) {
		dmd_sim_player_run(player, min(until, to));
		run_board(head, player->now);
		return;
	}
	do {
		to = min(board_due(head), quiet);
		run_board(head, to);
	} while (to < quiet && !dmd_sim_has_fault(head) && player->steps < last_step);
	dmd_sim_player_run(player, to);
}

/* Goes some way towards @until. */
static void take_step(struct dmd_sim_head *head, u64 until, bool alive, u64 last_step)
{
	advance(head, alive ? until : min(until, dead_man_due(head)), last_step);
	if (alive)
		head->renewed = head->player.now;
	if (dead_man_due(head) <= head->player.now) {
		dmd_sim_board_interrupt(head->board, true);
		head->renewed = head->player.now;
	}
	dmd_sim_react(head);
}

void dmd_sim_pass(struct dmd_sim_head *head, u64 until, bool alive)
{
	dmd_sim_react(head);
	while (head->player.now < until || dmd_sim_player_due(&head->player) <= until)
		take_step(head, max(until, head->player.now), alive, U64_MAX);
}

static bool is_woken(const struct dmd_sim_head *head, enum dmd_wake wake)
{
	static const u32 masks[] = {
		[DMD_WAKE_ON_FAULT] = BIT(DMD_WATCH_FAULT),
		[DMD_WAKE_ON_EVENT] = EVENTS,
		[DMD_WAKE_ON_EXPOSURE] = BIT(DMD_WATCH_EXPOSURES),
	};

	return head->events & masks[wake] || (wake == DMD_WAKE_ON_FAULT && head->faulted);
}

static int fail_too_long(const struct dmd_sim_head *head, u64 ticks)
{
	return dmd_fail(-EAGAIN, "%s has simulated %s, which is all that one call may do; %s",
			head->device.name, dmd_format_time(ticks * DMD_SIM_TICK_NS).text,
			"the call may be repeated");
}

int dmd_sim_await(struct dmd_sim_head *head, u64 until, bool alive, enum dmd_wake wake)
{
	struct dmd_sim_player *player = &head->player;
	u64 start = player->now, last_step = player->steps + DMD_SIM_MOST_STEPS;
	bool endless = until > DMD_SIM_END;

	if (player->now >= DMD_SIM_END || (endless && wake == DMD_WAKE_ON_TIME))
		return dmd_fail(-E2BIG, "the simulator's clock ends after 100 years");

	while (player->now < min(until, DMD_SIM_END) && !is_woken(head, wake)) {
		const char *why = dmd_sim_player_stuck(player, wake == DMD_WAKE_ON_EXPOSURE);

		if (endless && why && (alive || dead_man_due(head) == DMD_SIM_NEVER))
			return dmd_fail(-EDEADLK, "the wait for %s would never end: %s",
					head->device.name, why);
		if (player->steps >= last_step)
			return fail_too_long(head, player->now - start);
		player->stops_if_stuck = endless && !why;
		take_step(head, min(until, DMD_SIM_END), alive, last_step);
		player->stops_if_stuck = false;
	}
	return 0;
}
