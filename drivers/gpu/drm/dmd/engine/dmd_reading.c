// SPDX-License-Identifier: GPL-2.0-only
/* Reads registers that change while they are read. Builds on the host too. */

#include "dmd_io.h"
#include "dmd_reading.h"

#define DMD_READING_TRIES	4

/* Returns whether no pass and no entry has ended meanwhile. */
static bool dmd_reading_try(struct dmd_reading *reading, struct dmd_io *io)
{
	reading->frames = dmd_read(io, DMD_FRAME_COUNT);
	reading->marks = dmd_read(io, DMD_MARKS);
	reading->time = readl(io->base - DMD_HEAD_BASE(io->index) + DMD_TIME);
	reading->age = dmd_read(io, DMD_FRAME_AGE);
	reading->early = dmd_read(io, DMD_EARLY);
	/* In this order, whatever STATUS shows has left its event too. */
	reading->status = dmd_read(io, DMD_STATUS);
	reading->events = dmd_read(io, DMD_IRQ_STATUS);
	if (reading->stopped || reading->status & DMD_STATUS_WAITING)
		reading->slot = dmd_read(io, DMD_SLOT);
	/* After STATUS, so that these are final if that shows a change. Before 1.2 they are 0. */
	reading->lit = dmd_read(io, DMD_LIT_TICKS);
	reading->dry = dmd_read(io, DMD_DRY_EDGES);

	return reading->marks == dmd_read(io, DMD_MARKS) &&
	       reading->frames == dmd_read(io, DMD_FRAME_COUNT);
}

/*
 * On a slow bus, short entries may spoil every try. The account then lags until the next
 * reading. But the counters of two programs must never be mixed, so a try that has seen
 * a new event is not the last.
 */
void dmd_reading_take(struct dmd_reading *reading, struct dmd_io *io)
{
	u32 events = 0;

	for (unsigned int tries = 1; !dmd_reading_try(reading, io); tries++) {
		if (tries >= DMD_READING_TRIES && !(reading->events & ~events))
			break;
		events |= reading->events;
	}

	reading->failed = reading->events & DMD_IRQ_ERROR &&
			  dmd_read(io, DMD_ERROR) & ~DMD_ERROR_STREAM;
	if (reading->events)
		dmd_write(io, DMD_IRQ_STATUS, reading->events);
}

static u32 dmd_read_stamp(struct dmd_io *io, u32 number)
{
	dmd_write(io, DMD_STAMP_INDEX, number);

	return dmd_read(io, DMD_STAMP_DATA);
}

void dmd_reading_add_stamps(struct dmd_reading *reading, struct dmd_io *io)
{
	u32 first = dmd_read(io, DMD_STAMP_FIRST), end = dmd_read(io, DMD_STAMP_COUNT);
	struct dmd_stamps *stamps = &reading->stamps;

	stamps->count = end - first;
	if (stamps->count) {
		stamps->first = dmd_read_stamp(io, first);
		stamps->last = dmd_read_stamp(io, end - 1);
	}
	/* After another switch they are not this reading's. */
	stamps->valid = !(dmd_read(io, DMD_IRQ_STATUS) & DMD_IRQ_SWITCH);
}
