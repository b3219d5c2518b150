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
 *
 * Time that a complement makes up for needs no reading, as long as such complements are
 * being shown: see dmd_epilogue.c. If they are not, the moment itself is sampled.
 */

#include <linux/dmd/compat.h>
#include <linux/math64.h>
#include <linux/random.h>
#include <linux/sched.h>

#include "dmd_sample.h"

#define DMD_SAMPLE_POINTS	255
#define DMD_SAMPLE_PLANES	(DMD_MAX_SEGMENTS * DMD_VIDEO_MAX_DEPTH)

/**
 * struct dmd_weights - planes that are yet to be read
 * @count: how many
 * @slots: for each, a slot that shows it
 * @ticks: and for how long all those do
 */
struct dmd_weights {
	unsigned int count;
	const struct dmd_slot *slots[DMD_SAMPLE_PLANES];
	u32 ticks[DMD_SAMPLE_PLANES];
};

/* Adds @weight to @duty for each mirror of @row that @slot turns on. */
static void dmd_sample_slot(struct dmd_sequencer *sequencer, const struct dmd_slot *slot,
			    u32 planes, unsigned int row, u8 weight, u8 *duty)
{
	u32 invert = slot->flags & DMD_SLOT_INVERT ? U32_MAX : 0;
	u32 words = sequencer->target->array.columns / 32;

	/* The program has filled the rows outside those of interest. */
	if (row < slot->first_row || row >= slot->first_row + slot->rows) {
		for (u32 i = 0; slot->outside_on && i < 32 * words; i++)
			duty[i] += weight;
		return;
	}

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

static bool dmd_show_alike(const struct dmd_slot *a, const struct dmd_slot *b)
{
	return a->address == b->address && a->stride == b->stride && a->rows == b->rows &&
	       a->first_row == b->first_row && a->outside_on == b->outside_on &&
	       !((a->flags ^ b->flags) & (DMD_SLOT_FILL | DMD_SLOT_INVERT | DMD_SLOT_INTERLEAVED));
}

/*
 * Takes planes from slot @from on, and returns the slot at which to go on. Video shows each in
 * many slots, and adding those up saves both reading and rounding. A frame's ticks fit 32 bits.
 */
static u32 dmd_weigh(struct dmd_weights *weights, const struct dmd_program *program, u32 from,
		     u32 to)
{
	if (!program->colour_cycles)
		to = from + 1;

	for (weights->count = 0; from < to; from++) {
		const struct dmd_slot *slot = dmd_landed_slot(program, from);
		unsigned int i = 0;

		while (i < weights->count && !dmd_show_alike(weights->slots[i], slot))
			i++;
		if (i == DMD_SAMPLE_PLANES)
			break;
		if (i == weights->count) {
			weights->slots[weights->count++] = slot;
			weights->ticks[i] = 0;
		}
		weights->ticks[i] += program->slots[from].length - program->slots[from].even;
	}

	return from;
}

/* Samples the slots @from to @to, which last for @ticks, of which @even are made up for. */
static int dmd_sample_slots(struct dmd_sequencer *sequencer, const struct dmd_play_status *status,
			    u32 from, u32 to, u64 ticks, u64 even, unsigned int row, u8 *duty)
{
	const struct dmd_program *program = &status->job->program;
	u64 uneven = ticks - even, end = 0, point;
	struct dmd_weights weights;
	unsigned int points, left;

	points = div64_u64(uneven * DMD_SAMPLE_POINTS +
			   mul_u64_u32_shr(ticks, get_random_u32(), 32), ticks);
	if (!points)
		return -ENODATA;

	memset(duty, (DMD_SAMPLE_POINTS - points + (get_random_u32() & 1)) / 2,
	       sequencer->target->array.columns);

	/* Times are scaled by the number of points, which puts one every @uneven. */
	point = mul_u64_u32_shr(uneven, get_random_u32(), 32);
	for (left = points; from < to && left;) {
		from = dmd_weigh(&weights, program, from, to);
		for (unsigned int i = 0; i < weights.count; i++) {
			u8 weight = 0;

			end += (u64)weights.ticks[i] * points;
			for (; point < end && left; point += uneven, left--)
				weight++;

			if (weight)
				dmd_sample_slot(sequencer, weights.slots[i], status->planes, row,
						weight, duty);
		}
	}

	return 0;
}

/* Samples come at any time, so waits and holds get the weight that they have. */
static int dmd_sample_landed(struct dmd_sequencer *sequencer, const struct dmd_play_status *status,
			     unsigned int row, u8 *duty)
{
	if (!status->landed.rows)
		return -ENODATA;

	memset(duty, 0, sequencer->target->array.columns);
	dmd_sample_slot(sequencer, &status->landed, 0, row, DMD_SAMPLE_POINTS, duty);

	return 0;
}

static int dmd_sample_now(struct dmd_sequencer *sequencer, const struct dmd_play_status *status,
			  unsigned int row, u8 *duty)
{
	const struct dmd_program *program = &status->job->program;
	bool running = status->state == DMD_PLAY_RUNNING;

	if (status->trusted && (status->epilogue_plays || (running && status->epilogue_due) ||
				(status->state == DMD_PLAY_WAITING && program->idles)))
		return -ENODATA;

	if (status->epilogue_plays)
		return dmd_sample_slots(sequencer, status, program->num_slots + 1,
					program->num_slots + program->epilogue_slots,
					program->epilogue_ticks, 0, row, duty);
	if (running && (status->trusted || !program->even_ticks))
		return dmd_sample_slots(sequencer, status, program->loop, program->num_slots,
					program->pass_ticks, program->even_ticks, row, duty);

	return dmd_sample_landed(sequencer, status, row, duty);
}

int dmd_sample_row(struct dmd_sequencer *sequencer, unsigned int row, u8 *duty)
{
	struct dmd_play_status status, after;
	int ret = -ENODATA;

	dmd_sequencer_get_status(sequencer, &status);
	if (dmd_is_playing(&status) || status.epilogue_plays)
		ret = dmd_sample_now(sequencer, &status, row, duty);

	if (!ret) {
		dmd_sequencer_get_status(sequencer, &after);
		if (after.changes != status.changes ||
		    after.epilogue_plays != status.epilogue_plays ||
		    (status.state != DMD_PLAY_RUNNING && !status.epilogue_plays && after.lost))
			ret = -EAGAIN;
		dmd_sequencer_put_status(&after);
	}
	dmd_sequencer_put_status(&status);

	return ret;
}
