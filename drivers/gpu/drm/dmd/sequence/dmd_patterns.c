// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Pattern programs
 *
 * An entry is its planes, top bit first. A plane is one *interval*, from its reset
 * to the next, unless the part must be reset sooner. An interval is one slot, unless
 * it outlasts the slot's 32-bit counter or is the long end of a pass.
 *
 * A part that must be reset while it waits would land the next plane, if that were
 * loaded. So behind a held light, the wait is a slot of its own that loads nothing.
 *
 * A trigger pulse runs on by itself, until its end or until a later slot asks for another.
 * One of a given width thus spans the entries that send none, and only the last of those
 * waits for its end. One for a held light is as wide as can be, and the next entry ends it,
 * if need be by asking for a pulse of no width.
 *
 * The blob is gone through twice: to check it and count the slots, and to write
 * them. Nothing is allocated for a sequence that is refused. The count leaves out the
 * complements in dark times, which get what slots are left, so they never cause a refusal.
 */

#include <linux/bitfield.h>
#include <linux/build_bug.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>

#include <drm/dmd_drm.h>

#include "dmd_dark.h"

#define DMD_ENTRY_FLAGS	(DRM_DMD_ENTRY_INVERT | DRM_DMD_ENTRY_WAIT | DRM_DMD_ENTRY_TRIGGER_OUT | \
			 DRM_DMD_ENTRY_HOLD)

/* Levels are rounded to whole steps; below this, that would spoil the lowest plane. */
#define DMD_MIN_PLANE_LEVEL	8

/* These pass from the blob to the slots and the slicer as they are. */
static_assert(DRM_DMD_LEVEL_FULL == DMD_LEVEL_FULL);
static_assert(DRM_DMD_MAX_DEPTH == DMD_PATTERN_MAX_DEPTH);

/**
 * struct dmd_patterns - a sequence being compiled
 * @target: what it is for
 * @strip: where its patterns lie
 * @program: the result; its slots are NULL while they are only counted
 * @timing: from the header, but with the depth of the entry in hand
 * @depth: the header's, which is how many planes each pattern has in the store
 * @waits_apart: a wait is a slot of its own
 * @balances: dark times are to show complements
 * @dark_slots: how many slots those want, while counting; then how many are left for them
 * @spare: how much of the dark time of the entry in hand nothing else needs
 * @index: of the entry in hand
 * @next_flags: of the entry after it, which for the last is the first
 * @pulse_left: from its start until a pulse of a given width ends
 * @pulse_open: the entry before it may have left a pulse open
 * @count: slots so far
 * @ticks: from the entry's start to the next slot's
 * @light_end: from the entry's start to the end of its latest light
 */
struct dmd_patterns {
	const struct dmd_target *target;
	const struct dmd_strip *strip;
	struct dmd_program *program;
	struct dmd_timing timing;
	u32 depth;
	bool waits_apart;
	bool balances;
	u64 dark_slots;
	u64 spare;
	u32 index;
	u32 next_flags;
	u64 pulse_left;
	bool pulse_open;
	u32 count;
	u64 ticks;
	u64 light_end;
};

/* Whether a slot that ended at @cut would leave a sliver of @interval's light on either side. */
static bool dmd_cut_splinters(const struct dmd_timing *timing,
			      const struct dmd_plane_time *interval, u64 cut)
{
	u64 end = interval->start + interval->light;

	return cut > interval->start && cut < end &&
	       min(cut - interval->start, end - cut) < timing->min_pulse;
}

/*
 * The length of @interval's first slot. What follows a pass is chosen when its last
 * slot starts, so an interval that @ends_pass leaves that to a short slot of its own.
 */
static u32 dmd_first_cut(const struct dmd_patterns *seq, const struct dmd_plane_time *interval,
			 bool ends_pass)
{
	const struct dmd_timing *timing = &seq->timing;
	u64 short_enough = seq->target->tick_hz / MSEC_PER_SEC +
			   4ULL * (timing->min_slot + timing->min_pulse);
	u32 tail = interval->length > U32_MAX ? timing->min_tail : timing->min_slot;
	u64 cut;

	if (interval->length <= (ends_pass ? short_enough : U32_MAX))
		return interval->length;

	cut = dmd_grid_down(timing, min_t(u64, interval->length - tail, U32_MAX));
	while (dmd_cut_splinters(timing, interval, cut))
		cut -= dmd_grid_up(timing, timing->min_pulse);
	return cut;
}

/* Only an interval's first slot is like @slot. The others only go on with the light. */
static void dmd_emit_interval(struct dmd_patterns *seq, struct dmd_slot slot,
			      struct dmd_plane_time interval, bool ends_pass)
{
	bool lit = slot.level && slot.flags & DMD_SLOT_GATES;

	if (interval.light)
		seq->light_end = seq->ticks + interval.start + interval.light;
	seq->ticks += interval.length;

	while (interval.length && seq->count <= seq->target->max_slots) {
		u32 length = dmd_first_cut(seq, &interval, ends_pass);
		u32 start = min(interval.start, length);
		u32 light = min_t(u64, interval.light, length - start);

		slot.length = length;
		slot.even = min_t(u64, interval.even, length);
		slot.light_start = (lit && light) || slot.flags & DMD_SLOT_HOLD ? start : 0;
		slot.light_ticks = lit ? light : 0;
		if (seq->program->slots)
			seq->program->slots[seq->count] = slot;
		seq->count++;

		interval.start -= start;
		interval.light -= light;
		interval.length -= length;
		interval.even -= slot.even;
		slot = (struct dmd_slot) {
			.flags = slot.flags & DMD_SLOT_GATES,
			.load_delay = slot.load_delay,
			.level = slot.level,
		};
	}
}

/* Each interval is as long as the part allows, so that there are no more resets than it needs. */
static void dmd_emit_plane(struct dmd_patterns *seq, struct dmd_slot slot,
			   struct dmd_plane_time rest, bool ends_pass)
{
	const struct dmd_timing *timing = &seq->timing;

	while (rest.length && seq->count <= seq->target->max_slots) {
		struct dmd_plane_time interval = rest;

		if (rest.light > timing->max_light) {
			interval.light = min(timing->max_light,
					     rest.light - max(timing->min_pulse, timing->min_tail));
			interval.length = dmd_grid_up(timing, interval.start + interval.light);
		} else if (rest.length > timing->max_static) {
			interval.length = min(timing->max_static, rest.length - timing->min_tail);
		}
		rest.start = timing->settle;
		rest.light -= interval.light;
		rest.length -= interval.length;
		rest.even -= min(rest.even, interval.length);
		dmd_emit_interval(seq, slot, interval, ends_pass && !rest.length);

		/* The cells still contain the plane, so this lands the mirrors where they are. */
		slot = (struct dmd_slot) {
			.flags = DMD_SLOT_RESET_GLOBAL |
				 (slot.flags & (DMD_SLOT_GATES | DMD_SLOT_HOLD)),
			.load_delay = slot.load_delay,
			.level = slot.level,
		};
	}
}

/* Points @slot at the lowest plane that @entry shows. */
static int dmd_entry_place(struct dmd_patterns *seq, const struct drm_dmd_entry *entry,
			   struct dmd_slot *slot)
{
	const struct dmd_timing *timing = &seq->timing;
	const struct dmd_layout *layout = &seq->program->layout;
	u32 per_frame = layout->depth / seq->depth, rows = seq->target->array.rows;
	u32 plane = (entry->pattern % per_frame + 1) * seq->depth - timing->depth;
	bool reflect = seq->strip->reflect_y;
	s64 top = (s64)(entry->pattern / per_frame) * rows + entry->row_offset +
		  (reflect ? rows - timing->first_row - timing->rows : timing->first_row);
	s64 bottom = top + timing->rows - 1;
	s32 row_bytes = dmd_row_bytes(layout);

	if (top < 0 || bottom >= dmd_program_stored_rows(seq->program))
		return dmd_refuse(seq->program, -EINVAL,
				  "entry %u: pattern %u at offset %d is rows %lld to %lld, the strip has %u",
				  seq->index, entry->pattern, entry->row_offset, top, bottom,
				  dmd_program_stored_rows(seq->program));

	slot->address = (reflect ? bottom : top) * row_bytes + plane * dmd_plane_pitch(layout);
	slot->stride = reflect ? -row_bytes : row_bytes;
	slot->first_row = timing->first_row;
	slot->rows = timing->rows;
	return 0;
}

static int dmd_hold_check(struct dmd_patterns *seq, const struct drm_dmd_entry *entry)
{
	struct dmd_program *program = seq->program;

	if (!dmd_has_feature(seq->target, DMD_FEATURE_HOLD))
		return dmd_refuse(program, -EINVAL,
				  "entry %u: holding needs serializer 1.1, this is 1.0",
				  seq->index);
	if (seq->timing.depth > 1)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the depth is %u bits, only 1 bit can be held",
				  seq->index, seq->timing.depth);
	if (program->idles)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: a light cannot be held through waits that are balanced",
				  seq->index);
	if (program->phased)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: holding needs global reset, not phased", seq->index);
	if (entry->dark_ns)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the dark time is %llu ns, one that is held has none",
				  seq->index, entry->dark_ns);
	return 0;
}

static int dmd_entry_check(struct dmd_patterns *seq, const struct drm_dmd_entry *entry)
{
	const struct dmd_timing *timing = &seq->timing;
	u32 min_level = DMD_MIN_PLANE_LEVEL << (timing->depth - 1);
	struct dmd_program *program = seq->program;

	if (entry->depth > seq->depth)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the depth is %u bits, the patterns have %u",
				  seq->index, entry->depth, seq->depth);
	if (entry->flags & ~DMD_ENTRY_FLAGS)
		return dmd_refuse(program, -EINVAL, "entry %u has the unknown flags %#x",
				  seq->index, entry->flags & ~DMD_ENTRY_FLAGS);
	if (entry->channels & ~DRM_DMD_CHANNEL_ALL)
		return dmd_refuse(program, -EINVAL, "entry %u has the unknown channels %#x",
				  seq->index, entry->channels & ~DRM_DMD_CHANNEL_ALL);
	if (entry->reserved)
		return dmd_refuse(program, -EINVAL, "entry %u's reserved fields are not 0",
				  seq->index);
	if (entry->exposure_ns > DRM_DMD_MAX_TIME_NS || entry->dark_ns > DRM_DMD_MAX_TIME_NS)
		return dmd_refuse(program, -EINVAL, "entry %u: a time of %llu ns is over %llu ns",
				  seq->index, max(entry->exposure_ns, entry->dark_ns),
				  DRM_DMD_MAX_TIME_NS);
	if (timing->ungated && dmd_ungated_check_entry(entry, seq->index, program))
		return -EINVAL;
	if (timing->by_level && timing->depth > 1 && entry->level && entry->level < min_level)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the level is %u, %u bits by level need at least %u",
				  seq->index, entry->level, timing->depth, min_level);
	return entry->flags & DRM_DMD_ENTRY_HOLD ? dmd_hold_check(seq, entry) : 0;
}

static bool dmd_entry_holds(const struct drm_dmd_entry *entry)
{
	return entry->flags & DRM_DMD_ENTRY_HOLD && entry->level && entry->channels;
}

/* Lengthens an entry of @period, if the pulse that runs would otherwise be cut short. */
static int dmd_entry_await_pulse(struct dmd_patterns *seq, const struct drm_dmd_entry *entry,
				 bool last, u64 *period)
{
	bool next_pulses = seq->next_flags & DRM_DMD_ENTRY_TRIGGER_OUT;
	u64 end = dmd_grid_up(&seq->timing, seq->pulse_left);
	struct dmd_program *program = seq->program;

	if (end <= *period || !(next_pulses || last))
		return 0;
	if (entry->dark_ns)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the dark time is %llu ns, but the trigger pulse must end before %s, which takes %llu ns",
				  seq->index, entry->dark_ns,
				  last ? "the pass does" : "the next one",
				  dmd_ticks_to_ns(seq->target, end) - entry->exposure_ns);

	*period = end;
	/* Dark time at the very end, or between two pulses that each span a group, harms nobody. */
	if (!(last && program->repeat == 1) &&
	    (entry->flags & DRM_DMD_ENTRY_TRIGGER_OUT || dmd_entry_holds(entry) || !next_pulses))
		program->stretched = true;
	return 0;
}

static int dmd_entry_time(struct dmd_patterns *seq, const struct drm_dmd_entry *entry, bool last,
			  struct dmd_plane_time *planes)
{
	const struct dmd_target *target = seq->target;
	const struct dmd_timing *timing = &seq->timing;
	u64 exposure = dmd_ticks_nearest(target, entry->exposure_ns);
	u64 period, shortest;
	int ret;

	if (exposure < dmd_min_exposure(timing))
		return dmd_refuse(seq->program, -EINVAL,
				  "entry %u: the exposure is %llu ns, the shortest possible is %llu ns",
				  seq->index, entry->exposure_ns,
				  dmd_ticks_to_ns(target, dmd_min_exposure(timing)));

	shortest = dmd_plan_exposure(timing, entry->flags, exposure, planes);
	period = shortest;
	if (entry->dark_ns) {
		period = dmd_ticks_nearest(target, entry->exposure_ns + entry->dark_ns);
		period = dmd_grid_down(timing, period + timing->grid / 2);
	}
	if (period < shortest)
		return dmd_refuse(seq->program, -EINVAL,
				  "entry %u: the dark time is %llu ns, the shortest possible after %llu ns of light is %llu ns",
				  seq->index, entry->dark_ns, entry->exposure_ns,
				  dmd_ticks_to_ns(target, shortest) - entry->exposure_ns);

	seq->pulse_left = dmd_pulse_end(timing, entry->flags) ?: seq->pulse_left;
	ret = dmd_entry_await_pulse(seq, entry, last, &period);
	if (ret)
		return ret;

	/* The pulse may be what opens a shutter, so the pattern stays until it has ended. */
	seq->spare = period - clamp(dmd_grid_up(timing, seq->pulse_left), shortest, period);
	seq->pulse_left -= min(seq->pulse_left, period);
	planes[timing->depth - 1].length += period - shortest;
	return 0;
}

/* Adds the triggers and the mark to the entry whose slots begin at @first. */
static int dmd_entry_signals(struct dmd_patterns *seq, const struct drm_dmd_entry *entry, u32 first)
{
	const struct dmd_timing *timing = &seq->timing;
	u32 origin = dmd_pulse_origin(timing, entry->flags);
	u64 width = timing->out_width ?: seq->light_end - origin;
	struct dmd_program *program = seq->program;
	bool pulse = entry->flags & DRM_DMD_ENTRY_TRIGGER_OUT;
	bool open = pulse && !timing->out_width && dmd_entry_holds(entry);
	struct dmd_slot *slot;

	if (pulse && width > U32_MAX)
		return dmd_refuse(program, -EINVAL,
				  "entry %u: the trigger pulse would last %llu ns, over %llu ns; give it a width",
				  seq->index, dmd_ticks_to_ns(seq->target, width),
				  dmd_ticks_to_ns(seq->target, U32_MAX));
	program->open_pulse |= open;
	if (!program->slots)
		return 0;

	slot = &program->slots[first];
	if (entry->flags & DRM_DMD_ENTRY_WAIT && seq->waits_apart)
		slot[-1] = (struct dmd_slot) {
			.flags = DMD_SLOT_WAIT,
			.length = dmd_fetch_ticks(seq->target) +
				  dmd_load_ticks(seq->target, timing->rows),
			.load_delay = dmd_fetch_ticks(seq->target),
		};
	else if (entry->flags & DRM_DMD_ENTRY_WAIT && !program->idles)
		slot->flags |= DMD_SLOT_WAIT;
	if (pulse) {
		slot->flags |= DMD_SLOT_TRIGGER_OUT;
		slot->trigger_start = origin + timing->out_delay;
		slot->trigger_ticks = open ? DMD_PULSE_OPEN : width;
	} else if (seq->pulse_open) {
		slot->flags |= DMD_SLOT_TRIGGER_OUT;
	}
	seq->pulse_open = open;
	program->slots[seq->count - 1].flags |= DMD_SLOT_MARK;
	return 0;
}

/* Leaves @dark with no intervals, unless they are to be written. */
static void dmd_entry_balance(struct dmd_patterns *seq, struct dmd_plane_time *planes,
			      struct dmd_dark *dark)
{
	struct dmd_program *program = seq->program;

	dmd_dark_plan(dark, seq->target, &seq->timing, planes, seq->balances ? seq->spare : 0);
	if (!program->slots) {
		seq->dark_slots += dark->slots;
		dark->intervals = 0;
	} else if (dark->slots > seq->dark_slots) {
		program->unbalanced++;
		dark->intervals = 0;
	} else if (dark->intervals) {
		seq->dark_slots -= dark->slots;
		dmd_dark_adopt(dark, planes, seq->spare);
		program->debt_ticks = max(program->debt_ticks, dark->debt);
	}
}

/* A wait that idles, before the plane that @top shows for @time */
static void dmd_emit_idle_wait(struct dmd_patterns *seq, const struct dmd_slot *top,
			       struct dmd_plane_time *time)
{
	u32 idle_start = min_t(u64, time->length - time->even, U32_MAX);
	u32 count = dmd_wait_slots(seq->target, &seq->timing), at = seq->index ? seq->count : 1;
	struct dmd_program *program = seq->program;

	/* The first entry's complement is in the lead-in. */
	seq->count = at + 2 * count;
	if (!program->slots)
		return;

	dmd_wait_land(seq->target, &seq->timing, top, &program->slots[at]);
	if (seq->index)
		dmd_wait_append(seq->target, &seq->timing, &program->slots[at]);
	dmd_wait_idle(seq->target, &seq->timing, idle_start, &program->slots[at + count]);
	time->even += idle_start;
	program->debt_ticks = max_t(u64, program->debt_ticks, idle_start);
}

/* Later passes have no lead-in, so each pass ends as that does. */
static void dmd_emit_idle_loop(struct dmd_patterns *seq)
{
	struct dmd_program *program = seq->program;
	u32 at = seq->count;

	if (program->loop < 2 || program->repeat == 1)
		return;

	seq->count += program->loop - 1;
	if (program->slots) {
		memcpy(&program->slots[at], &program->slots[1],
		       (program->loop - 1) * sizeof(*program->slots));
		dmd_wait_append(seq->target, &seq->timing, &program->slots[at]);
	}
}

/* Writes an entry whose top plane @slot shows, and returns where its own slots begin. */
static u32 dmd_emit_gated(struct dmd_patterns *seq, const struct drm_dmd_entry *entry,
			  struct dmd_slot slot, struct dmd_plane_time *planes, bool last)
{
	u32 pitch = dmd_plane_pitch(&seq->program->layout), first, i;
	const struct dmd_timing *timing = &seq->timing;
	struct dmd_dark dark;

	dmd_entry_balance(seq, planes, &dark);
	if (entry->flags & DRM_DMD_ENTRY_WAIT && seq->program->idles)
		dmd_emit_idle_wait(seq, &slot, planes);
	first = seq->count;
	seq->ticks = 0;
	slot.address += pitch;
	for (i = 0; i < timing->depth; i++) {
		slot.address -= pitch;
		if (timing->by_level)
			slot.level = (entry->level + (1 << i >> 1)) >> i;
		dmd_emit_plane(seq, slot, planes[i],
			       last && !dark.intervals && i == timing->depth - 1);
	}
	for (i = 0; i < dark.intervals; i++) {
		struct dmd_slot unlit = dmd_dark_interval(&dark, seq->target, &slot, pitch, i,
							  planes);

		dmd_emit_plane(seq, unlit, planes[0], last && i == dark.intervals - 1);
	}
	return first;
}

/* The rows outside those of interest have been off since the lead-in. */
static void dmd_emit_off(struct dmd_patterns *seq, u64 ticks, u32 flags, bool ends_pass)
{
	struct dmd_slot slot = dmd_off_slot(seq->target, 0);

	slot.first_row = seq->timing.first_row;
	slot.rows = seq->timing.rows;
	slot.flags |= flags;
	dmd_emit_plane(seq, slot, (struct dmd_plane_time) { .length = ticks }, ends_pass);
}

/* Likewise for a light that is always on: see dmd_ungated.c. */
static int dmd_emit_ungated(struct dmd_patterns *seq, const struct drm_dmd_entry *entry,
			    struct dmd_slot slot, struct dmd_plane_time *planes, bool last)
{
	u32 stamp = dmd_has_feature(seq->target, DMD_FEATURE_STAMPS) ? DMD_SLOT_STAMP : 0;
	const struct dmd_timing *timing = &seq->timing;
	u32 lead = dmd_ungated_lead(timing, entry->flags), flags = slot.flags, i;
	u64 light_end = lead, dark = 0;

	for (i = 0; i < timing->depth; i++) {
		light_end += planes[i].light;
		dark += planes[i].length;
		if (!entry->level || !entry->channels)
			planes[i].light = 0;
	}
	if (!seq->index && !(flags & DMD_SLOT_HOLD) &&
	    dmd_planes_skip_light(seq->target, seq->program, timing, planes))
		return -EINVAL;

	dmd_emit_off(seq, lead, 0, false);
	for (i = 0; i < timing->depth; i++) {
		if (planes[i].light) {
			if (!(flags & DMD_SLOT_HOLD))
				planes[i].length = planes[i].light;
			slot.flags = flags | stamp;
			dmd_emit_plane(seq, slot, planes[i], false);
			dark -= planes[i].length;
			stamp = 0;
		}
		slot.address -= dmd_plane_pitch(&seq->program->layout);
	}
	dmd_emit_off(seq, dark, stamp, last);
	seq->light_end = light_end;
	return 0;
}

static int dmd_emit_entry(struct dmd_patterns *seq, const struct drm_dmd_entry *entry, bool last)
{
	struct dmd_plane_time planes[DRM_DMD_MAX_DEPTH];
	const struct dmd_timing *timing = &seq->timing;
	struct dmd_slot slot = {
		.flags = timing->reset | FIELD_PREP(DMD_SLOT_GATES, entry->channels) |
			 (entry->flags & DRM_DMD_ENTRY_INVERT ? DMD_SLOT_INVERT : 0) |
			 (seq->strip->format == DMD_FORMAT_R1 ? 0 : DMD_SLOT_INTERLEAVED),
		.load_delay = timing->load_delay,
		.level = entry->level,
	};
	u32 first;
	int ret;

	ret = dmd_entry_check(seq, entry);
	if (ret)
		return ret;

	ret = dmd_entry_place(seq, entry, &slot);
	if (ret)
		return ret;

	ret = dmd_entry_time(seq, entry, last, planes);
	if (ret)
		return ret;

	/* What follows a held light is in time whenever it comes, so that is not cut up. */
	if (dmd_entry_holds(entry)) {
		slot.flags |= DMD_SLOT_HOLD;
		last = false;
	}
	seq->count += entry->flags & DRM_DMD_ENTRY_WAIT && seq->waits_apart;
	slot.address += (timing->depth - 1) * dmd_plane_pitch(&seq->program->layout);
	first = seq->count;
	if (timing->ungated)
		ret = dmd_emit_ungated(seq, entry, slot, planes, last);
	else
		first = dmd_emit_gated(seq, entry, slot, planes, last);
	if (ret)
		return ret;

	if (seq->count > seq->target->max_slots)
		return dmd_refuse(seq->program, -E2BIG,
				  "entry %u does not fit in the serializer's %u slots",
				  seq->index, seq->target->max_slots);
	return dmd_entry_signals(seq, entry, first);
}

static u32 dmd_entry_flags(const u8 *entries, u32 index)
{
	u32 flags;

	entries += index * sizeof(struct drm_dmd_entry);
	memcpy(&flags, entries + offsetof(struct drm_dmd_entry, flags), sizeof(flags));
	return flags;
}

static int dmd_emit_entries(struct dmd_patterns *seq, const u8 *entries, u32 num_entries)
{
	struct drm_dmd_entry entry;
	int ret = 0;

	seq->count = seq->program->loop;
	seq->pulse_open = seq->program->ends_pulse;
	for (seq->index = 0; seq->index < num_entries && !ret; seq->index++) {
		seq->next_flags = dmd_entry_flags(entries, (seq->index + 1) % num_entries);
		/* A blob's data need not be aligned for 64-bit loads. */
		memcpy(&entry, entries + seq->index * sizeof(entry), sizeof(entry));
		seq->timing.depth = min(entry.depth ?: seq->depth, seq->depth);
		ret = dmd_emit_entry(seq, &entry, seq->index == num_entries - 1);
	}
	if (!ret)
		dmd_emit_idle_loop(seq);
	return ret;
}

static int dmd_read_header(struct drm_dmd_sequence *header, const void *blob, size_t size,
			   struct dmd_program *program)
{
	u64 expected;

	if (size < sizeof(*header))
		return dmd_refuse(program, -EINVAL, "the blob has %zu bytes, its header takes %zu",
				  size, sizeof(*header));

	memcpy(header, blob, sizeof(*header));
	if (header->version != DRM_DMD_VERSION)
		return dmd_refuse(program, -EINVAL, "the sequence is of version %u, not %u",
				  header->version, DRM_DMD_VERSION);
	if (!header->num_entries)
		return dmd_refuse(program, -EINVAL, "the sequence has no entries");

	expected = sizeof(*header) + (u64)header->num_entries * sizeof(struct drm_dmd_entry);
	if (size != expected)
		return dmd_refuse(program, -EINVAL, "the blob has %zu bytes, %u entries take %llu",
				  size, header->num_entries, expected);
	return 0;
}

/* Pieces leave no hole, so no entry can show rows that were never uploaded. */
static int dmd_read_piece(struct dmd_program *program, const struct drm_dmd_sequence *header)
{
	struct dmd_piece piece = { header->kept_rows, header->piece_row, header->piece_rows };
	u32 rows = program->source_rows;

	if (piece.kept_rows > rows || piece.row > piece.kept_rows || piece.rows > rows - piece.row)
		return dmd_refuse(program, -EINVAL,
				  "a piece of %u rows from row %u does not fit a strip of %u with %u kept",
				  piece.rows, piece.row, rows, piece.kept_rows);

	program->piece = piece;
	if (dmd_program_in_pieces(program) && header->flags & DRM_DMD_SEQUENCE_FOLLOW)
		return dmd_refuse(program, -EINVAL, "a strip in pieces cannot follow a sequence");
	return 0;
}

/* The layout depends on neither the entries nor the timing, so changing those uploads nothing. */
static int dmd_lay_out_strip(struct dmd_patterns *seq, const struct drm_dmd_sequence *header)
{
	const struct dmd_strip *strip = seq->strip;
	struct dmd_program *program = seq->program;
	u32 rows = header->strip_rows ?: seq->target->array.rows;
	u32 bits = dmd_pattern_bits(strip->format);
	int ret;

	if (!bits)
		return dmd_refuse(program, -EINVAL, "patterns must be R1, R8, RGB565 or XRGB8888");
	if (header->depth > bits)
		return dmd_refuse(program, -EINVAL, "the depth is %u bits, the format holds %u",
				  header->depth, bits);

	program->source_rows = rows;
	ret = dmd_read_piece(program, header);
	if (ret)
		return ret;
	if (dmd_program_buffer_rows(program) > strip->rows)
		return dmd_refuse(program, -EINVAL, "the %s has %u rows, its buffer only %u",
				  dmd_program_in_pieces(program) ? "piece" : "strip",
				  dmd_program_buffer_rows(program), strip->rows);

	program->layout.values = 1;
	program->layout.depth = dmd_pattern_planes(strip->format, header->depth);
	return dmd_program_check_store(seq->target, program);
}

/* The flags that any of the first @count entries has */
static u32 dmd_any_flags(const u8 *entries, u32 count)
{
	u32 any = 0;

	while (count--)
		any |= dmd_entry_flags(entries, count);
	return any;
}

static void dmd_describe(struct dmd_patterns *seq, const struct drm_dmd_sequence *header,
			 const u8 *entries)
{
	struct dmd_program *program = seq->program;
	const struct dmd_timing *timing = &seq->timing;
	u32 flags = header->flags, any = dmd_any_flags(entries, header->num_entries);

	seq->waits_apart = any & DRM_DMD_ENTRY_HOLD && seq->target->array.max_static_ms;
	seq->depth = header->depth;
	program->waits = any & DRM_DMD_ENTRY_WAIT;
	program->idles = program->waits && flags & DRM_DMD_SEQUENCE_BALANCE_WAITS;
	seq->balances = !(flags & DRM_DMD_SEQUENCE_NO_BALANCE) && !timing->ungated;
	program->still = header->num_entries == 1 && !(any & DRM_DMD_ENTRY_TRIGGER_OUT);
	program->repeat = header->repeat;
	program->follow = flags & DRM_DMD_SEQUENCE_FOLLOW;
	program->resumes = !header->repeat && !(flags & DRM_DMD_SEQUENCE_NO_RESUME);
	program->in_run = !(flags & DRM_DMD_SEQUENCE_NO_RUN);
	program->first_exposure = header->first_exposure;
	program->lit_before_us = header->lit_before_us;
	program->phased = flags & DRM_DMD_SEQUENCE_PHASED;
	program->first_row = timing->first_row;
	program->num_rows = timing->rows;
	program->trigger_delay = timing->in_delay;
	program->trigger = (flags & DRM_DMD_SEQUENCE_IN_FALLING ? DMD_TRIGGER_IN_FALLING : 0) |
			   (flags & DRM_DMD_SEQUENCE_DROP_EARLY ? DMD_TRIGGER_DROP_EARLY : 0) |
			   (flags & DRM_DMD_SEQUENCE_OUT_LOW ? DMD_TRIGGER_OUT_LOW : 0);
	if (program->waits && !(flags & DRM_DMD_SEQUENCE_IN_SOFTWARE))
		program->trigger |= DMD_TRIGGER_IN_ENABLE;
	if (flags & DRM_DMD_SEQUENCE_IN_LEVEL)
		program->trigger |= DMD_TRIGGER_IN_LEVEL;
	if (flags & DRM_DMD_SEQUENCE_CARRY_EDGES)
		program->trigger |= DMD_TRIGGER_CARRY;

	/* With a delay, the lead-in's reset ends an interval that left no room for that delay. */
	program->loop = program->phased || timing->rows < seq->target->array.rows ||
			seq->target->optics.has_actuator || timing->in_delay || program->idles ||
			(seq->waits_apart && dmd_entry_flags(entries, 0) & DRM_DMD_ENTRY_WAIT);
	if (program->idles && dmd_entry_flags(entries, 0) & DRM_DMD_ENTRY_WAIT)
		program->loop += dmd_wait_slots(seq->target, timing);
}

int dmd_compile_patterns(const struct dmd_target *target, const void *blob, size_t size,
			 const struct dmd_strip *strip, struct dmd_program *program)
{
	struct dmd_patterns seq = { .target = target, .strip = strip, .program = program };
	struct drm_dmd_sequence header = {};
	const u8 *entries;
	int ret;

	ret = dmd_program_begin(target, program);
	if (ret)
		return ret;

	/* An exposure would take its colours from wherever the wheel happened to be. */
	if (target->light.has_wheel)
		return dmd_refuse(program, -EINVAL,
				  "a colour wheel turns in this light, so it can show video but no patterns");

	ret = dmd_read_header(&header, blob, size, program);
	if (ret)
		return ret;

	ret = dmd_timing_init(&seq.timing, target, &header, program);
	if (ret)
		return ret;

	ret = dmd_lay_out_strip(&seq, &header);
	if (ret)
		return ret;

	entries = (const u8 *)blob + sizeof(header);
	dmd_describe(&seq, &header, entries);

	/* With no slots yet, this only checks the entries and counts their slots. */
	ret = dmd_emit_entries(&seq, entries, header.num_entries);
	if (ret)
		return ret;

	program->ends_pulse = program->open_pulse ||
			      (program->follow && !seq.timing.out_width &&
			       dmd_has_feature(target, DMD_FEATURE_HOLD));
	seq.dark_slots = min_t(u64, seq.dark_slots,
			       target->max_slots - min(target->max_slots, seq.count));
	ret = dmd_program_alloc(target, program, seq.count + seq.dark_slots);
	if (ret)
		return ret;

	ret = dmd_emit_entries(&seq, entries, header.num_entries);
	if (!ret)
		ret = dmd_program_skip_light(target, program);
	if (ret) {
		dmd_program_release(program);
		return ret;
	}

	program->num_slots = seq.count;
	if (program->loop)
		dmd_program_lead_in(target, program, seq.timing.load_delay, seq.timing.grid);
	if (program->loop && program->ends_pulse)
		program->slots[0].flags |= DMD_SLOT_TRIGGER_OUT;
	if (dmd_has_feature(target, DMD_FEATURE_STAMPS) && !seq.timing.ungated)
		dmd_program_stamp(program);
	dmd_program_measure(target, program);
	if (seq.balances)
		dmd_add_epilogue(target, &seq.timing, program);
	return 0;
}
