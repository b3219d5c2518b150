/* SPDX-License-Identifier: GPL-2.0-only */
/* The serializer's clock and CRC of frames. Any context. */
#ifndef DMD_FRAME_H
#define DMD_FRAME_H

#include "dmd_sequencer.h"

/* A delayed read of a frame's age gives too late a time, so the earliest of several counts. */
#define DMD_FRAME_AGE_READS	3

/* If a frame has begun since number @count, updates that and sets @start to its time. */
static inline void dmd_frame_timestamp(struct dmd_sequencer *sequencer, u32 *count, ktime_t *start)
{
	u32 now;

	while ((now = dmd_read(sequencer->io, DMD_FRAME_COUNT)) != *count) {
		*start = KTIME_MAX;
		for (int i = 0; i < DMD_FRAME_AGE_READS; i++) {
			u32 age = dmd_read(sequencer->io, DMD_FRAME_AGE);
			ktime_t time = ktime_get() - dmd_sequencer_ticks_to_ns(sequencer, age);

			*start = min(*start, time);
		}
		*count = now;
	}
}

/* Whether each frame raises an interrupt */
static inline void dmd_frame_set_irq(struct dmd_sequencer *sequencer, bool on)
{
	dmd_assign(sequencer->io, DMD_IRQ_ENABLE, DMD_IRQ_FRAME, on);
}

static inline void dmd_frame_set_crc(struct dmd_sequencer *sequencer, bool on)
{
	dmd_assign(sequencer->io, DMD_CONTROL, DMD_CONTROL_CRC, on);
}

static inline u32 dmd_frame_crc(struct dmd_sequencer *sequencer)
{
	return dmd_read(sequencer->io, DMD_FRAME_CRC);
}

#endif
