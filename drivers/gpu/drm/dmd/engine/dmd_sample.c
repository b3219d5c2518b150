// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: wear sampling
 *
 * To learn how long each mirror of a row is on, the driver picks 255 moments
 * evenly over a pass, from a random start, and reads back from the store the
 * row that is landed at each. That is exact to a 255th for every slot, unbiased
 * for shorter ones, and cannot be fooled by what becomes of a framebuffer.
 *
 * During a wait or a hold the mirrors stand still. The account then says which rows
 * they show, and those may be an earlier sequence's.
 */

#include <linux/dmd/compat.h>
#include <linux/math64.h>
#include <linux/random.h>
#include <linux/sched.h>

#include "dmd_sample.h"

#define DMD_SAMPLE_POINTS	255

/* Adds @weight to @duty for each mirror of @row that @slot turns on. */
static void dmd_sample_slot(struct dmd_sequencer *sequencer, const struct dmd_slot *slot,
			    u32 planes, unsigned int row, u8 weight, u8 *duty)
{
	u32 invert = slot->flags & DMD_SLOT_INVERT ? U32_MAX : 0;
	u32 words = sequencer->target->array.columns / 32;

	/* The program has cleared the rows outside those of interest. */
	if (row < slot->first_row || row >= slot->first_row + slot->rows)
		return;

	dmd_write(sequencer->io, DMD_PEEK_ADDRESS,
		  planes + slot->address + (row - slot->first_row) * slot->stride);

	for (u32 i = 0; i < words; i++) {
		u32 word = slot->flags & DMD_SLOT_FILL ? 0 : dmd_read(sequencer->io, DMD_PEEK_DATA);

		/* A read may take 40 us, and a fault must not wait for a row of them. */
		cond_resched();
		word ^= invert;
		if (slot->flags & DMD_SLOT_INTERLEAVED) {
			/* Four neighbours at a time; no sum passes 255, so nothing carries. */
			__le32 *four = (__le32 *)(duty + i / 4 * 128 + i % 4 * 4);

			for (u32 bit = 0; bit < 8; bit++, four += 4)
				put_unaligned_le32(get_unaligned_le32(four) +
						   (word >> bit & 0x01010101) * weight, four);
		} else {
			for (u32 bit = 0; bit < 32; bit++)
				duty[i * 32 + (bit ^ 7)] += (word >> bit & 1) * weight;
		}
	}
}

/* A slot that loads nothing keeps showing the plane of the last one that did. */
static const struct dmd_slot *dmd_landed_slot(const struct dmd_program *program, u32 index)
{
	while (index && !program->slots[index].rows)
		index--;

	return &program->slots[index];
}

static void dmd_sample_pass(struct dmd_sequencer *sequencer, const struct dmd_play_status *status,
			    unsigned int row, u8 *duty)
{
	const struct dmd_program *program = &status->job->program;
	/* Times are scaled by the number of points, which puts one every pass_ticks. */
	u64 point = mul_u64_u32_shr(program->pass_ticks, get_random_u32(), 32);
	unsigned int left = DMD_SAMPLE_POINTS;
	u64 end = 0;

	for (u32 i = program->loop; i < program->num_slots && left; i++) {
		u8 weight = 0;

		end += (u64)program->slots[i].length * DMD_SAMPLE_POINTS;
		for (; point < end && left; point += program->pass_ticks, left--)
			weight++;

		if (weight)
			dmd_sample_slot(sequencer, dmd_landed_slot(program, i), status->planes, row,
					weight, duty);
	}
}

int dmd_sample_row(struct dmd_sequencer *sequencer, unsigned int row, u8 *duty)
{
	struct dmd_play_status status, after;
	int ret = -ENODATA;
	bool paused;

	dmd_sequencer_get_status(sequencer, &status);
	paused = status.state != DMD_PLAY_RUNNING;
	if (dmd_is_playing(&status) && (!paused || status.landed.rows)) {
		memset(duty, 0, sequencer->target->array.columns);
		/* Samples come at any time, so waits and holds get the weight that they have. */
		if (paused)
			dmd_sample_slot(sequencer, &status.landed, 0, row, DMD_SAMPLE_POINTS, duty);
		else
			dmd_sample_pass(sequencer, &status, row, duty);

		dmd_sequencer_get_status(sequencer, &after);
		ret = after.changes == status.changes && !(paused && after.lost) ? 0 : -EAGAIN;
		dmd_sequencer_put_status(&after);
	}
	dmd_sequencer_put_status(&status);

	return ret;
}
