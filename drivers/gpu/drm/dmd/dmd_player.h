/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PLAYER_H
#define DMD_PLAYER_H

#include <linux/ktime.h>
#include <linux/spinlock.h>

#include "dmd_show.h"

#define DMD_BANKS	2

struct dmd_head;

enum dmd_play_state {
	DMD_PLAY_NONE,
	DMD_PLAY_RUNNING,
	DMD_PLAY_WAITING,
	DMD_PLAY_DONE,
	DMD_PLAY_FAULT,
};

/**
 * struct dmd_bank - a program in the store
 * @show: what it is
 * @planes: where its planes lie
 * @loaded: it did arrive in the store
 */
struct dmd_bank {
	struct dmd_show *show;
	u32 planes;
	bool loaded;
};

/**
 * struct dmd_player - the driver's view of a head's sequencer
 * @lock: guards all of this and &struct dmd_vblank; taken before DRM's locks.
 *	Only the thread that presents changes @banks, so it reads them unlocked.
 * @banks: the two programs
 * @front: the bank that plays, or played last
 * @armed: the other bank waits for its turn
 * @state: of @front; never DMD_PLAY_WAITING
 * @cut_state: what becomes of a program that ends early; a fault, unless the
 *	driver is stopping it
 * @marks: MARKS, as last seen for @front
 * @early: EARLY, likewise
 * @since: when @front began
 * @dark_until: when the last sequence that was cut short has had its due of dark
 * @changes: counts changes of @front and @state
 */
struct dmd_player {
	spinlock_t lock; /* see above */
	struct dmd_bank banks[DMD_BANKS];
	unsigned int front;
	bool armed;
	enum dmd_play_state state;
	enum dmd_play_state cut_state;
	u32 marks;
	u32 early;
	ktime_t since;
	ktime_t dark_until;
	unsigned int changes;
};

/**
 * struct dmd_play_status - one moment of the player
 * @show: what plays or played last, or NULL
 * @queued: what is armed, or NULL
 * @planes: where @show's planes lie
 * @state: of @show
 * @marks: its exposures so far
 * @early: its early trigger edges so far
 * @changes: differs between two moments if the mirrors' work has changed
 */
struct dmd_play_status {
	struct dmd_show *show;
	struct dmd_show *queued;
	u32 planes;
	enum dmd_play_state state;
	u32 marks;
	u32 early;
	unsigned int changes;
};

/* The store begins with the banks' programs; planes have the rest. */
static inline u32 dmd_program_address(const struct dmd_target *target, unsigned int bank)
{
	return bank * target->max_slots * DMD_SLOT_BYTES;
}

static inline bool dmd_is_playing(const struct dmd_play_status *status)
{
	return status->state == DMD_PLAY_RUNNING || status->state == DMD_PLAY_WAITING;
}

void dmd_player_init(struct dmd_head *head);
void dmd_player_release(struct dmd_head *head);

/* Any context. Returns whether the head had raised an interrupt. */
bool dmd_player_service(struct dmd_head *head);

/* Any thread. The status holds references until it is put. */
void dmd_player_get_status(struct dmd_head *head, struct dmd_play_status *status);
void dmd_player_put_status(struct dmd_play_status *status);

/* Only the thread that presents. Loading needs nothing to be armed. */
int dmd_player_load(struct dmd_head *head, struct dmd_show *show, u32 planes);
void dmd_player_arm(struct dmd_head *head, bool join);
void dmd_player_fail(struct dmd_head *head, struct dmd_show *show);
int dmd_player_stop(struct dmd_head *head);
void dmd_player_await_dark(struct dmd_head *head);
void dmd_player_shut(struct dmd_head *head);

#endif
