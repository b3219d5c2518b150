/* SPDX-License-Identifier: GPL-2.0-only */
/* A process has one simulated serializer, with one clock and one lock, and a head for each name. */
#ifndef LIBDMD_SIM_HEAD_H
#define LIBDMD_SIM_HEAD_H

#include "board/board.h"
#include "player.h"

/* One call gives up after so many slots, or the like, that it has had to take one by one. */
#define DMD_SIM_MOST_STEPS	50000000

struct dmd_sim_head {
	struct dmd_sim_head *next;
	u32 users;			/* handles and monitors */
	const char *name;
	struct dmd_device device;
	u64 instance;
	bool forked;			/* this is a child's copy */

	struct dmd_sim_board *board;
	u64 epoch;			/* when the board's time was 0 */
	bool powered;
	bool faulted;
	struct dmd_light_demand announced;
	bool reserved;			/* that is for a job that has yet to be armed */

	struct dmd *owner;		/* the handle that drives it, or NULL */
	u32 events;			/* a bit for each enum dmd_watched that has changed */
	u64 dead_man;
	u64 renewed;
	bool failed;			/* the last commit could not start */
	u32 last_id;
	struct dmd_video_mode video;	/* the last, and so the connector's settings */

	struct dmd_sim_store store;
	struct dmd_sim_player player;
};

struct dmd_sim_monitor {
	struct dmd_monitor monitor;
	struct dmd_sim_head *head;
};

struct dmd_sim {
	struct dmd dmd;
	struct dmd_sim_monitor monitor;
};

static inline struct dmd_sim_head *dmd_sim_head_of(const struct dmd *dmd)
{
	return ((const struct dmd_sim *)dmd)->monitor.head;
}

/* card.c. These take the lock themselves. */

/* @name is what follows "sim:". The head lasts until its last user has put it. */
int dmd_sim_get_head(const char *name, struct dmd_sim_head **head);
void dmd_sim_put_head(struct dmd_sim_head *head);
/* Locks, and brings @head up to the present. */
struct dmd_sim_head *dmd_sim_enter(struct dmd_sim_head *head);
/* Makes @head's time the present, and unlocks. */
void dmd_sim_leave(struct dmd_sim_head *head);

/* All the rest need the lock. */

/* head.c */

/* Has the head, its board and its owner's descriptors take note of what has happened. */
void dmd_sim_react(struct dmd_sim_head *head);
/* Lets time pass up to @until, in which nobody renews the light unless the caller is @alive. */
void dmd_sim_pass(struct dmd_sim_head *head, u64 until, bool alive);
/* Likewise for a user, until @wake. It may fail. */
int dmd_sim_await(struct dmd_sim_head *head, u64 until, bool alive, enum dmd_wake wake);
void dmd_sim_set_events(struct dmd_sim_head *head, u32 events);
/* Tells the board of the light that plays, and that of @coming. Returns as the board does. */
int dmd_sim_announce(struct dmd_sim_head *head, const struct dmd_sim_job *coming);
void dmd_sim_power_off(struct dmd_sim_head *head);

static inline bool dmd_sim_has_fault(const struct dmd_sim_head *head)
{
	return strcmp(dmd_sim_board_fault(head->board), "none");
}

/* engine.c */

/* Whether the array can take @program's light on top of the light before it */
bool dmd_sim_has_room(struct dmd_sim_head *head, const struct dmd_sim_job *job);
/* Has each of @jobs take over its head. Returns when they have begun, unless they are queued. */
void dmd_sim_play(struct dmd_sim_head *const *heads, struct dmd_sim_job *const *jobs, size_t count);

/* attributes.c */

int dmd_sim_transfer(struct dmd_sim_head *head, const char *name, bool write, void *data,
		     size_t size);
/* Returns how many there were. */
size_t dmd_sim_read_times(const struct dmd_sim_head *head, u64 index, void *times, size_t room);

/* commit.c, for struct dmd_backend. It takes the lock. */
int dmd_sim_commit_together(const struct dmd_scene *scenes, size_t count);

#endif
