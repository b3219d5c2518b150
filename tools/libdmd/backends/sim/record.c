// SPDX-License-Identifier: GPL-2.0-only
/* The record of exposures. Their light is worked out only when it is asked for. */
#include <linux/bitfield.h>

#include "record.h"

#define RESETS		(DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS)
/* Video with pixel shift and in stereo has the most: each plane of two rows of each eye. */
#define MOST_PLANES	(4 * 2 * DMD_MAX_SEGMENTS * DMD_VIDEO_MAX_DEPTH + 2)

/* The planes that an exposure shows, each with its share of the light */
struct mixture {
	u32 count;
	const struct dmd_slot *slots[MOST_PLANES];
	double weights[MOST_PLANES];
	u64 ticks;
};

static void drop_oldest(struct dmd_sim_record *record)
{
	dmd_sim_job_put(record->shots[record->first++ % DMD_SIM_KEPT].job);
}

void dmd_sim_record_add(struct dmd_sim_record *record, const struct dmd_sim_shot *shot)
{
	if (record->end - record->first == DMD_SIM_KEPT)
		drop_oldest(record);
	record->shots[record->end++ % DMD_SIM_KEPT] = *shot;
	dmd_sim_job_get(shot->job);

	/* Dropping exposures of the job that plays would free nothing. */
	while (shot->job->store->old_bytes > DMD_SIM_KEPT_BYTES &&
	       dmd_sim_shot_at(record, record->first)->job != shot->job)
		drop_oldest(record);
}

void dmd_sim_record_skip(struct dmd_sim_record *record, u64 count)
{
	while (record->first < record->end)
		drop_oldest(record);
	record->end += count;
	record->first = record->end;
}

static const struct dmd_slot *first_slot(const struct dmd_sim_shot *shot)
{
	return &shot->job->program.slots[shot->slot];
}

/* NULL at the end of the entry, or of the frame */
static const struct dmd_slot *next_slot(const struct dmd_sim_shot *shot,
					const struct dmd_slot *slot)
{
	const struct dmd_program *program = &shot->job->program;

	return slot->flags & DMD_SLOT_MARK || !((slot + 1 - program->slots) % program->num_slots) ?
	       NULL : slot + 1;
}

u64 dmd_sim_shot_full(const struct dmd_sim_shot *shot)
{
	u64 ticks = 0;

	for (const struct dmd_slot *slot = first_slot(shot); slot; slot = next_slot(shot, slot)) {
		if (slot->flags & DMD_SLOT_HOLD)
			return DMD_SIM_NEVER;
		ticks += slot->light_ticks;
	}
	return ticks;
}

static u32 level_of(const struct dmd_sim_shot *shot, const struct dmd_slot *slot)
{
	return slot->level * (shot->master + 1) >> 16;
}

void dmd_sim_shot_describe(const struct dmd_sim_shot *shot, u64 now,
			   struct dmd_sim_exposure *exposure)
{
	u64 width = shot->pulse_ticks;

	if (width == DMD_PULSE_OPEN)
		width = min(width, now - min(now, shot->pulse_start));
	*exposure = (struct dmd_sim_exposure) {
		.run = shot->run,
		.number = shot->number,
		.start_ns = shot->start * DMD_SIM_TICK_NS,
		.end_ns = shot->end * DMD_SIM_TICK_NS,
		.lit_ns = shot->lit * DMD_SIM_TICK_NS,
		.pulse_ns = shot->pulse_ticks ? shot->pulse_start * DMD_SIM_TICK_NS : 0,
		.pulse_width_ns = width * DMD_SIM_TICK_NS,
		.flags = (shot->open ? DMD_SIM_OPEN : 0) | (shot->pulse_ticks ? DMD_SIM_PULSE : 0) |
			 (dmd_sim_is_video(shot->job) ? DMD_SIM_VIDEO : 0),
	};
	if (shot->stopped && shot->lit < dmd_sim_shot_full(shot))
		exposure->flags |= DMD_SIM_CUT;

	for (const struct dmd_slot *slot = first_slot(shot); slot; slot = next_slot(shot, slot)) {
		if (!slot->light_ticks)
			continue;
		exposure->level = max_t(u32, exposure->level, level_of(shot, slot));
		exposure->channels |= FIELD_GET(DMD_SLOT_GATES, slot->flags);
	}
}

/* The slot whose rows were in the cells at the last reset up to @slot */
static const struct dmd_slot *find_landed(const struct dmd_sim_shot *shot,
					  const struct dmd_slot *slot)
{
	const struct dmd_slot *first = shot->job->program.slots;

	while (slot > first && !(slot->flags & RESETS))
		slot--;
	while (slot > first && !slot->rows)
		slot--;
	return slot;
}

static bool show_the_same(const struct dmd_slot *one, const struct dmd_slot *other)
{
	return one->address == other->address && one->stride == other->stride &&
	       !((one->flags ^ other->flags) & (DMD_SLOT_FILL | DMD_SLOT_INVERT));
}

static void add_plane(struct mixture *mixture, const struct dmd_slot *landed, double weight)
{
	u32 i = 0;

	while (i < mixture->count && !show_the_same(mixture->slots[i], landed))
		i++;
	if (i == mixture->count)
		mixture->slots[mixture->count++] = landed;
	mixture->weights[i] += weight;
}

static void mix(struct mixture *mixture, const struct dmd_sim_shot *shot, u32 channels)
{
	const struct dmd_slot *landed = find_landed(shot, first_slot(shot)), *cells = landed;
	u64 left = shot->open ? U64_MAX : shot->lit;

	for (const struct dmd_slot *slot = first_slot(shot); slot; slot = next_slot(shot, slot)) {
		u64 ticks = min_t(u64, left, slot->light_ticks);

		cells = slot->rows ? slot : cells;
		landed = slot->flags & RESETS ? cells : landed;
		left -= ticks;
		if (!ticks || (channels && !(channels & FIELD_GET(DMD_SLOT_GATES, slot->flags))))
			continue;
		mixture->ticks += ticks;
		add_plane(mixture, landed, (double)ticks * level_of(shot, slot) / DMD_FULL);
	}
}

static void add_row(double *sums, u32 columns, const u8 *row, u32 flags, double weight)
{
	const double choices[] = { 0, weight };
	bool invert = flags & DMD_SLOT_INVERT;

	for (u32 c = 0; c < columns; c++) {
		u32 bits = 0;

		if (row && flags & DMD_SLOT_INTERLEAVED)
			bits = row[c / 128 * 16 + c % 16] >> (c % 128 / 16);
		else if (row)
			bits = row[c / 8] >> (7 - c % 8);
		sums[c] += choices[(bits & 1) ^ invert];
	}
}

/* The compiler has the rows that a lit slot does not load turned off before it. */
void dmd_sim_shot_light(const struct dmd_sim_shot *shot, const struct dmd_array *array,
			u32 channels, float *light)
{
	struct mixture mixture = {};

	mix(&mixture, shot, channels);
	for (u32 y = 0; y < array->rows; y++) {
		double sums[DMD_MAX_COLUMNS] = {};

		for (u32 i = 0; i < mixture.count; i++) {
			const struct dmd_slot *slot = mixture.slots[i];
			u32 row = y - slot->first_row;

			if (row < slot->rows)
				add_row(sums, array->columns, slot->flags & DMD_SLOT_FILL ? NULL :
					dmd_sim_job_row(shot->job, slot, row), slot->flags,
					mixture.weights[i] / mixture.ticks);
		}
		for (u32 x = 0; x < array->columns; x++)
			*light++ = sums[x];
	}
}
