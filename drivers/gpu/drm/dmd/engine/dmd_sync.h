/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SYNC_H
#define DMD_SYNC_H

#include "dmd_serializer.h"

/**
 * struct dmd_sync_head - a head whose back bank is to be armed
 * @sequencer: the head
 * @program: what the bank contains
 * @follows: it begins when the program that plays has ended a pass, not from idle
 * @joins: it may leave out its lead-in
 */
struct dmd_sync_head {
	struct dmd_sequencer *sequencer;
	const struct dmd_program *program;
	bool follows;
	bool joins;
};

/* Arms @count of @serializer's heads, given in rising order, under their engines' locks. */
void dmd_sync_arm(struct dmd_serializer *serializer, const struct dmd_sync_head *heads,
		  unsigned int count);

/* Gives a head's colour wheel the speed in @timing, unless it has that. It may sleep for a turn. */
void dmd_sync_turn_wheel(struct dmd_serializer *serializer, struct dmd_sequencer *sequencer,
			 const struct dmd_wheel_timing *timing);
/* To be called every second or so while the wheel turns, since TIME wraps. */
void dmd_sync_keep_beat(struct dmd_serializer *serializer, struct dmd_sequencer *sequencer);

#endif
