// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the player
 *
 * The player loads programs into the two banks in turn, arms and stops them,
 * and follows what the sequencer does with them. dmd_player_service() brings
 * that view up to date. The interrupt calls it, but so does everything that
 * needs the truth, which is why a lost interrupt does no harm.
 */

#include <linux/delay.h>

#include "dmd_drv.h"
#include "dmd_trace.h"

/* The interface promises 1 ms. */
#define DMD_STOP_MS	20
#define DMD_LOAD_WINDOW_NS	(NSEC_PER_SEC / DMD_LOAD_WINDOW_HZ)

static void dmd_player_report(struct dmd_head *head)
{
	const struct dmd_bank *banks = head->player.banks;

	if (dmd_show_is(banks[0].show, DMD_SHOW_PATTERNS) ||
	    dmd_show_is(banks[1].show, DMD_SHOW_PATTERNS))
		dmd_progress_kick(head);
}

static void dmd_player_set_state(struct dmd_head *head, enum dmd_play_state state)
{
	struct dmd_player *player = &head->player;

	player->state = state;
	player->changes++;
	dmd_vblank_set_paced(head, state == DMD_PLAY_RUNNING &&
			     dmd_show_is(player->banks[player->front].show, DMD_SHOW_VIDEO));
	dmd_player_report(head);
}

static void dmd_player_swap(struct dmd_head *head, enum dmd_play_state state)
{
	struct dmd_player *player = &head->player;

	player->front = !player->front;
	player->armed = false;
	player->marks = 0;
	player->early = 0;
	player->since = ktime_get();
	dmd_player_set_state(head, state);
}

static void dmd_player_read_counters(struct dmd_head *head)
{
	struct dmd_player *player = &head->player;

	if (dmd_show_is(player->banks[player->front].show, DMD_SHOW_PATTERNS)) {
		player->marks = dmd_read(head, DMD_MARKS);
		player->early = dmd_read(head, DMD_EARLY);
	}
}

/* Returns the events that it has dealt with. */
static u32 dmd_player_update(struct dmd_head *head)
{
	struct dmd_player *player = &head->player;
	/* In this order, whatever STATUS shows has left its event too. */
	u32 status = dmd_read(head, DMD_STATUS);
	u32 events = dmd_read(head, DMD_IRQ_STATUS);

	lockdep_assert_held(&player->lock);

	if (events)
		dmd_write(head, DMD_IRQ_STATUS, events);

	if (player->armed && events & DMD_IRQ_SWITCH) {
		dmd_player_swap(head, DMD_PLAY_RUNNING);
		trace_dmd_latch(head->index, player->front);
		/* DONE may be this program's or the one's before; ask again. */
		status = dmd_read(head, DMD_STATUS);
		events |= dmd_read(head, DMD_IRQ_STATUS) & DMD_IRQ_DONE;
	}

	if (player->state == DMD_PLAY_RUNNING) {
		dmd_player_read_counters(head);
		if (!(status & DMD_STATUS_PLAYING))
			dmd_player_set_state(head, events & DMD_IRQ_DONE ? DMD_PLAY_DONE :
					     player->cut_state);
		else if (events & DMD_IRQ_DONE && !(events & DMD_IRQ_SWITCH))
			dmd_player_set_state(head, DMD_PLAY_DONE);
	}

	if (player->armed && !(status & DMD_STATUS_ARMED))
		dmd_player_swap(head, player->cut_state);

	dmd_vblank_update(head);

	if (events & DMD_IRQ_ERROR)
		dmd_supervisor_alert(head->panel->supervisor);

	return events;
}

bool dmd_player_service(struct dmd_head *head)
{
	unsigned long flags;
	u32 events;

	spin_lock_irqsave(&head->player.lock, flags);
	events = dmd_player_update(head);
	spin_unlock_irqrestore(&head->player.lock, flags);

	return events;
}

void dmd_player_get_status(struct dmd_head *head, struct dmd_play_status *status)
{
	struct dmd_player *player = &head->player;

	spin_lock_irq(&player->lock);
	dmd_player_update(head);
	*status = (struct dmd_play_status) {
		.show = dmd_show_get(player->banks[player->front].show),
		.queued = player->armed ? dmd_show_get(player->banks[!player->front].show) : NULL,
		.planes = player->banks[player->front].planes,
		.state = player->state,
		.marks = player->marks,
		.early = player->early,
		.changes = player->changes,
	};
	if (player->state == DMD_PLAY_RUNNING && dmd_read(head, DMD_STATUS) & DMD_STATUS_WAITING)
		status->state = DMD_PLAY_WAITING;
	spin_unlock_irq(&player->lock);
}

void dmd_player_put_status(struct dmd_play_status *status)
{
	dmd_show_put(status->show);
	dmd_show_put(status->queued);
}

static struct dmd_bank *dmd_player_set_back(struct dmd_player *player, struct dmd_show *show,
					    u32 planes)
{
	struct dmd_bank *back = &player->banks[!player->front];
	struct dmd_show *old = back->show;

	spin_lock_irq(&player->lock);
	*back = (struct dmd_bank) { .show = dmd_show_get(show), .planes = planes };
	spin_unlock_irq(&player->lock);
	dmd_show_put(old);

	return back;
}

/* Puts @show in the back bank. From the third frame of video on, it is there already. */
int dmd_player_load(struct dmd_head *head, struct dmd_show *show, u32 planes)
{
	struct dmd_player *player = &head->player;
	struct dmd_bank *back = &player->banks[!player->front];
	int ret;

	if (back->loaded && back->show == show && back->planes == planes)
		return 0;

	dmd_player_set_back(player, show, planes);
	ret = dmd_upload_program(head, &show->program,
				 dmd_program_address(&head->target, !player->front), planes);
	back->loaded = !ret;

	return ret;
}

/* @join: the rows outside the new program's are clear, as long as the old one plays. */
void dmd_player_arm(struct dmd_head *head, bool join)
{
	struct dmd_player *player = &head->player;
	const struct dmd_program *program = &player->banks[!player->front].show->program;

	dmd_write(head, DMD_NEXT_ADDRESS, dmd_program_address(&head->target, !player->front));
	dmd_write(head, DMD_NEXT_SLOTS, program->num_slots);
	dmd_write(head, DMD_NEXT_LOOP, program->loop);
	dmd_write(head, DMD_NEXT_REPEAT, program->repeat);
	dmd_write(head, DMD_NEXT_TRIGGER, program->trigger | (join ? DMD_NEXT_JOIN : 0));
	dmd_write(head, DMD_NEXT_DELAY, program->trigger_delay);

	spin_lock_irq(&player->lock);
	dmd_player_update(head);
	dmd_write(head, DMD_COMMAND, DMD_COMMAND_ARM);
	player->armed = true;
	dmd_player_report(head);
	/* A parked head ignores ARM, and no interrupt would tell. */
	dmd_player_update(head);
	spin_unlock_irq(&player->lock);
}

static int dmd_player_cut(struct dmd_head *head, enum dmd_play_state state)
{
	struct dmd_player *player = &head->player;
	int ret;

	spin_lock_irq(&player->lock);
	dmd_player_update(head);
	if (player->state == DMD_PLAY_RUNNING &&
	    dmd_show_is(player->banks[player->front].show, DMD_SHOW_PATTERNS)) {
		ktime_t now = ktime_get();
		u32 spent_ns;

		div_u64_rem(now - player->since, DMD_LOAD_WINDOW_NS, &spent_ns);
		player->dark_until = now + DMD_LOAD_WINDOW_NS - spent_ns;
	}
	player->cut_state = state;
	dmd_write(head, DMD_COMMAND, DMD_COMMAND_STOP);
	spin_unlock_irq(&player->lock);

	ret = dmd_poll(head, DMD_STATUS, DMD_STATUS_PLAYING | DMD_STATUS_ARMED, 0, DMD_STOP_MS);
	if (ret)
		dev_err_ratelimited(dmd_head_dev(head), "head %u: the sequencer does not stop\n",
				    head->index);

	spin_lock_irq(&player->lock);
	dmd_player_update(head);
	player->cut_state = DMD_PLAY_FAULT;
	spin_unlock_irq(&player->lock);

	return ret;
}

/* Makes way for another program: light off at once, and the store no longer read. */
int dmd_player_stop(struct dmd_head *head)
{
	return dmd_player_cut(head, DMD_PLAY_NONE);
}

/*
 * A sequence's load is announced as a mean over whole windows. Restarting one
 * after its bright part, again and again, would give more; so wait out the window.
 */
void dmd_player_await_dark(struct dmd_head *head)
{
	s64 left_us = ktime_us_delta(head->player.dark_until, ktime_get());

	if (left_us > 0)
		usleep_range(left_us, left_us + 1000);
}

/* Stops, and reports that @show, which will not be played, has failed. */
void dmd_player_fail(struct dmd_head *head, struct dmd_show *show)
{
	struct dmd_player *player = &head->player;

	dmd_player_stop(head);
	dmd_player_set_back(player, show, 0);

	spin_lock_irq(&player->lock);
	dmd_player_swap(head, DMD_PLAY_FAULT);
	spin_unlock_irq(&player->lock);
}

/* Stops with nothing to follow. A sequence that had an end has then failed to reach it. */
void dmd_player_shut(struct dmd_head *head)
{
	struct dmd_player *player = &head->player;
	bool finite = false;

	spin_lock_irq(&player->lock);
	for (unsigned int i = 0; i < DMD_BANKS; i++) {
		struct dmd_bank *bank = &player->banks[i];

		if (bank->show && (i == player->front || player->armed))
			finite |= bank->show->program.repeat != 0;
		/* The store may not keep its content while the DMD is off. */
		bank->loaded = false;
	}
	spin_unlock_irq(&player->lock);

	dmd_player_cut(head, finite ? DMD_PLAY_FAULT : DMD_PLAY_NONE);
}

void dmd_player_init(struct dmd_head *head)
{
	spin_lock_init(&head->player.lock);
	head->player.cut_state = DMD_PLAY_FAULT;
}

void dmd_player_release(struct dmd_head *head)
{
	for (unsigned int i = 0; i < DMD_BANKS; i++)
		dmd_show_put(head->player.banks[i].show);
}
