/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_READING_H
#define DMD_READING_H

#include <linux/types.h>

struct dmd_io;

/**
 * struct dmd_stamps - the time stamps of the program that plays
 * @valid: they have been read
 * @count: how many it has taken
 * @first: the first, if there is one
 * @last: likewise. It may be later than the reading.
 */
struct dmd_stamps {
	bool valid;
	u32 count;
	u32 first;
	u32 last;
};

/**
 * struct dmd_reading - a sequencer's registers at one instant
 * @cpu_ticks: that instant by the CPU's clock, in the serializer's unit
 * @stopped: the driver has written STOP or CUT just now, and took a reading just before
 * @halted: the supervisor has halted the head
 * @time: TIME
 * @status: STATUS
 * @events: IRQ_STATUS
 * @failed: an error has stopped the head, even if STATUS does not show that yet
 * @frames: FRAME_COUNT
 * @age: FRAME_AGE
 * @marks: MARKS
 * @early: EARLY
 * @dry: DRY_EDGES
 * @lit: LIT_TICKS
 * @slot: SLOT, if the head is waiting or @stopped, or its light is ungated
 * @stamps: only where the account wants them
 */
struct dmd_reading {
	u64 cpu_ticks;
	bool stopped;
	bool halted;
	u32 time;
	u32 status;
	u32 events;
	bool failed;
	u32 frames;
	u32 age;
	u32 marks;
	u32 early;
	u32 dry;
	u32 lit;
	u32 slot;
	struct dmd_stamps stamps;
};

/* Fills in all but the first three fields and the stamps, and clears the events. */
void dmd_reading_take(struct dmd_reading *reading, struct dmd_io *io);
/* Just after that */
void dmd_reading_add_stamps(struct dmd_reading *reading, struct dmd_io *io);

#endif
