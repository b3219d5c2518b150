// SPDX-License-Identifier: GPL-2.0-only
/* In floating point, so as to share no arithmetic with the compiler. */

#include <errno.h>
#include <math.h>
#include <string.h>

#include <linux/bitfield.h>

#include "sequence_check.h"

void check_that(bool passed, const char *condition, const char *file, int line)
{
	if (passed)
		return;
	fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
	abort();
}

static double ticks(const struct dmd_target *target, double ns)
{
	return ns * (target->tick_hz / 1e9);
}

void check_refusal(int error, const struct dmd_program *program)
{
	CHECK(error == -EINVAL || error == -E2BIG);
	CHECK(!program->slots);
	CHECK(program->why[0] && strlen(program->why) < sizeof(program->why) - 1);
}

/* No slot may read what is not this program's: that would be another's picture. */
static void check_rows(const struct dmd_program *program, const struct dmd_slot *slot)
{
	s64 end = (s64)program->source_rows * dmd_row_bytes(&program->layout);
	s64 last = slot->address + (s64)slot->stride * (slot->rows - 1);

	if (!slot->rows || slot->flags & DMD_SLOT_FILL)
		return;
	CHECK(slot->address % 32 == 0 && slot->stride % 32 == 0);
	CHECK(slot->address + program->layout.columns / 8 <= end);
	CHECK(last >= 0 && last + program->layout.columns / 8 <= end);
}

/* Where nothing gates the light, a slot is lit throughout, or has all mirrors off. */
static void check_dark(const struct dmd_target *target, const struct dmd_program *program)
{
	bool off = true, held = false;

	CHECK(!program->epilogue_slots && !program->even_ticks && !program->idles);
	for (u32 i = 0; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		CHECK(!(slot->flags & (DMD_SLOT_RESET_GROUPS | DMD_SLOT_IDLE)));
		/* A refresh would land what such a slot has loaded. */
		if (slot->flags & DMD_SLOT_WAIT) {
			CHECK(!target->array.max_static_ms || !slot->rows ||
			      slot->flags & DMD_SLOT_FILL);
			CHECK(off || held);
		}
		if (slot->rows)
			off = slot->flags & DMD_SLOT_FILL;
		if (slot->flags & DMD_SLOT_RESET_GLOBAL)
			held = slot->flags & DMD_SLOT_HOLD;
		if (off)
			CHECK(!slot->light_ticks && !held && !(slot->flags & DMD_SLOT_INVERT));
		else if (!held)
			CHECK(!slot->light_start && slot->light_ticks == slot->length &&
			      slot->level == DMD_LEVEL_FULL);
		if (slot->flags & DMD_SLOT_MARK)
			CHECK(off || held);
	}
}

static void check_slots(const struct dmd_target *target, const struct dmd_program *program)
{
	double max_static = ticks(target, target->array.max_static_ms * 1e6), static_for = 0;
	bool gated = !target->light.ungated;
	double min_pulse = gated * ticks(target, target->optics.min_pulse_ns);
	double settle = gated * ticks(target, target->array.switching_ns);
	double pass = 0, lit = 0, light = 0;
	bool held = false;

	CHECK(program->layout.columns % 128 == 0);
	CHECK(program->loop < program->num_slots && program->num_slots <= target->max_slots);
	CHECK((u64)program->source_rows * dmd_row_bytes(&program->layout) <= target->store_bytes);

	for (u32 i = 0; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		bool resets = slot->flags & (DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS);

		check_rows(program, slot);
		CHECK(slot->first_row + slot->rows <= target->array.rows);
		CHECK(slot->load_delay >= ticks(target, 3999) && slot->load_delay <= slot->length);
		CHECK((u64)slot->light_start + slot->light_ticks <= slot->length);
		CHECK(slot->actuator_start < slot->length && slot->level <= DMD_LEVEL_FULL);
		static_for = (resets ? 0 : static_for) + slot->length;
		CHECK(!max_static || static_for + program->trigger_delay <= max_static);
		if (slot->light_ticks) {
			CHECK(i >= program->loop);
			CHECK(slot->light_ticks + 0.01 > min_pulse);
			CHECK(!resets || slot->light_start + 0.01 > settle);
			CHECK(slot->level <= program->peak_level);
		}
		if (i >= program->loop)
			pass += slot->length;
		if (resets)
			held = slot->flags & DMD_SLOT_HOLD;
		if (slot->flags & DMD_SLOT_HOLD) {
			CHECK(slot->flags & DMD_SLOT_RESET_GLOBAL && program->holds);
			CHECK(slot->light_start + 0.01 > settle);
		}
		lit += held ? slot->length - slot->light_start : slot->light_ticks;
		light += (double)slot->light_ticks * slot->level / DMD_LEVEL_FULL;
	}

	if (!gated)
		check_dark(target, program);
	CHECK(pass == program->pass_ticks);
	CHECK(fabs(1e6 * lit / pass - program->lit_ppm) < 1.01);
	CHECK(program->mean_ppm + 0.01 > 1e6 * light / pass && program->mean_ppm <= DMD_PPM);
}

/* The @count slots from @slot on show the picture that lies @offset bytes into the planes. */
static void check_picture(const struct dmd_program *program, const u32 *share_ppm,
			  const struct dmd_slot *slot, u32 count, u32 offset)
{
	u32 lit[2 * 2 * DMD_MAX_SEGMENTS][DMD_VIDEO_MAX_DEPTH] = {};
	const struct dmd_layout *layout = &program->layout;
	u32 segments = dmd_layout_segments(layout), phases = dmd_layout_phases(layout);
	u32 values = segments * phases * phases, white;
	double all;

	CHECK(layout->depth >= DMD_VIDEO_MIN_DEPTH && layout->depth <= DMD_VIDEO_MAX_DEPTH);

	for (; count--; slot++) {
		u32 plane = (slot->address - offset) / dmd_plane_pitch(layout);
		u32 value = plane / layout->depth, colour = value % segments;

		CHECK(value < values);
		CHECK(FIELD_GET(DMD_SLOT_GATES, slot->flags) ==
		      (colour == DMD_WHITE ? 7 : BIT(colour)));
		lit[value][plane % layout->depth] += slot->light_ticks;
	}

	white = segments > DMD_COLOURS ? lit[DMD_WHITE][0] : 0;
	all = lit[0][0] + lit[1][0] + lit[2][0] + 3 * white;
	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		CHECK(fabs(lit[colour][0] + white - all * share_ppm[colour] / 1e6) < 2 + all / 900);
	for (u32 value = 0; value < values; value++)
		for (u32 bit = 0; bit < layout->depth; bit++)
			CHECK(lit[value][bit] == lit[value % segments][0] << bit);
}

/* Likewise in monochrome. One more bit would have been too short for the mirrors. */
static void check_luminance(const struct dmd_target *target, const struct dmd_program *program,
			    const struct dmd_slot *slot, u32 count, u32 offset)
{
	const struct dmd_layout *layout = &program->layout;
	u32 bits = layout->bits ?: layout->depth, lit[4][DMD_VIDEO_MAX_DEPTH] = {};
	u32 values = layout->values * layout->values;

	for (u32 colour = 0; colour < DMD_COLOURS; colour++)
		CHECK(!(layout->colours & BIT(colour)) == !target->optics.colour_share_ppm[colour]);
	for (; count--; slot++) {
		u32 plane = (slot->address - offset) / dmd_plane_pitch(layout);

		if (slot->flags & DMD_SLOT_FILL)
			continue;
		CHECK(plane / layout->depth < values && plane % layout->depth < bits);
		lit[plane / layout->depth][plane % layout->depth] += slot->light_ticks;
	}

	CHECK(lit[0][0] >= dmd_full_slot_ticks(target));
	CHECK(bits == DMD_VIDEO_MAX_DEPTH ||
	      lit[0][0] * (ldexp(1, bits) - 1) <
	      dmd_full_slot_ticks(target) * (ldexp(2, bits) - 1));
	for (u32 value = 0; value < values; value++)
		for (u32 bit = 0; bit < bits; bit++)
			CHECK(lit[value][bit] == lit[0][0] << bit);
}

/* The first slot's plane is too short to be cut, so it comes once in each showing. */
u32 video_repeats(const struct dmd_video_mode *mode, const struct dmd_program *program)
{
	const struct dmd_slot *first = &program->slots[program->loop];
	bool pair = mode->height > first->rows * dmd_layout_phases(&program->layout);
	u32 showings = 0;

	while (first->flags & DMD_SLOT_FILL)
		first++;
	for (u32 i = program->loop; i < program->num_slots; i++)
		showings += program->slots[i].address == first->address &&
			    !(program->slots[i].flags & DMD_SLOT_FILL);
	return !pair && mode->signal == DRM_DMD_SIGNAL_STEREO ? showings / 2 : showings;
}

void check_video(const struct dmd_target *target, const struct dmd_video_mode *mode,
		 const struct dmd_program *program)
{
	bool pair = mode->height / target->array.rows > mode->width / target->array.columns;
	u32 eyes = pair || mode->signal == DRM_DMD_SIGNAL_STEREO ? 2 : 1;
	u32 half = pair ? mode->height / 2 * dmd_row_bytes(&program->layout) : 0;
	u32 pictures = eyes * video_repeats(mode, program);
	u32 count = (program->num_slots - program->loop) / pictures;

	check_slots(target, program);
	CHECK(fabs(program->pass_ticks - ticks(target, mode->frame_ns)) < 0.51);
	CHECK(program->loop + pictures * count == program->num_slots);
	CHECK(dmd_layout_has_white(&program->layout) == (mode->picture == DMD_PICTURE_BRIGHT));
	for (u32 i = 0; i < pictures; i++) {
		const struct dmd_slot *first = &program->slots[program->loop + i * count];
		u32 offset = i % 2 == mode->upside_down ? 0 : half;

		if (dmd_light_is_monochrome(&target->light))
			check_luminance(target, program, first, count, offset);
		else
			check_picture(program, dmd_video_shares(target, mode), first, count,
				      offset);
	}
}

void check_rest(const struct dmd_target *target, const struct dmd_program *program)
{
	struct dmd_target shaded = *target;

	/* Mirrors rest only where no light reaches them. */
	shaded.light.ungated = false;
	check_slots(&shaded, program);
	CHECK(program->num_slots == 8 && !program->peak_level);
	for (u32 i = 0; i < 8; i++)
		CHECK(program->slots[i].length ==
		      ldexp(program->slots[7].length,
			    program->slots[i].address / dmd_plane_pitch(&program->layout)));
}

/* Ticks of full light between @from and @to, in the endless repetition of the pass. */
static double light_between(const struct dmd_program *program, double from, double to)
{
	double pass = program->pass_ticks, start = 0, light = 0;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];
		double on = start + slot->light_start, lit = slot->light_ticks;
		double first = floor((from - on) / pass), last = floor((to - on) / pass);

		light += ((last - first) * lit + fmin(to - on - last * pass, lit) -
			  fmin(from - on - first * pass, lit)) * slot->level / DMD_LEVEL_FULL;
		start += slot->length;
	}
	return light;
}

/* The brightest 100 ms has one of its ends where some light goes on or off. */
void check_brightest_window(const struct dmd_target *target, const struct dmd_program *program)
{
	double window = ticks(target, 1e8), start = 0, most = 0;

	for (u32 i = program->loop; i < program->num_slots; i++) {
		const struct dmd_slot *slot = &program->slots[i];

		for (u32 off = 0; off < 2; off++) {
			double edge = start + slot->light_start + off * slot->light_ticks;

			most = fmax(most, light_between(program, edge, edge + window));
			most = fmax(most, light_between(program, edge - window, edge));
		}
		start += slot->length;
	}
	most = program->holds ? 1e6 * program->peak_level / DMD_LEVEL_FULL : most * 1e6 / window;
	CHECK(program->mean_ppm > most - 0.01 && program->mean_ppm < most + 1.01);
}

static u32 plane_of(const struct dmd_program *program, const struct dmd_slot *slot)
{
	return slot->address / dmd_plane_pitch(&program->layout) % program->layout.depth;
}

/* The slots from @slot to the entry's end light nothing. Returns for how long they last. */
static double check_unlit(const struct dmd_program *program, const struct dmd_slot *slot, u32 *end)
{
	double ticks = 0;

	do {
		CHECK(slot < program->slots + program->num_slots);
		CHECK(!slot->light_ticks && !(slot->flags & (DMD_SLOT_GATES | DMD_SLOT_HOLD |
							     DMD_SLOT_WAIT | DMD_SLOT_STAMP |
							     DMD_SLOT_TRIGGER_OUT)));
		ticks += slot->length;
	} while (!(slot++->flags & DMD_SLOT_MARK));
	*end = slot - program->slots;
	return ticks;
}

/* Returns the slot after the entry's last. */
static u32 check_entry(const struct dmd_target *target, const struct drm_dmd_sequence *sequence,
		       const struct drm_dmd_entry *entry, const struct dmd_program *program, u32 i)
{
	const struct dmd_slot *wait = &program->slots[i], *first = wait, *slot;
	bool by_level = sequence->flags & DRM_DMD_SEQUENCE_GREY_BY_LEVEL;
	double row = 1e6 * target->array.columns / 2 / target->array.lanes / target->dclk_khz;
	u32 depth = entry->depth ?: sequence->depth;
	double period = 0, lit = 0, full_scale = (1 << depth) - 1, slack;
	/* Hours of light pass the 53 bits of a double. */
	long double weight[DRM_DMD_MAX_DEPTH] = {};
	u32 planes = 0;

	if (wait->flags == DMD_SLOT_WAIT)
		first = &program->slots[++i];
	if (wait->flags & DMD_SLOT_IDLE) {
		i += wait[1].flags & DMD_SLOT_FILL ? 2 : 1;
		first = &program->slots[i];
	}
	CHECK(first == wait || (!wait->rows && !(first->flags & DMD_SLOT_WAIT)));
	do {
		CHECK(i < program->num_slots);
		slot = &program->slots[i++];
		if (slot->rows && planes == depth) {
			period += check_unlit(program, slot, &i);
			break;
		}
		CHECK(slot == first || !(slot->flags & (DMD_SLOT_WAIT | DMD_SLOT_TRIGGER_OUT)));
		CHECK(FIELD_GET(DMD_SLOT_GATES, slot->flags) == entry->channels);
		planes += !!slot->rows;
		CHECK(planes && planes <= depth);
		CHECK(!slot->rows || plane_of(program, slot) ==
		      (entry->pattern % (program->layout.depth / sequence->depth) + 1) *
		      sequence->depth - planes);
		weight[depth - planes] += (double)slot->light_ticks * slot->level;
		period += slot->length;
		lit += slot->light_ticks;
	} while (!(slot->flags & DMD_SLOT_MARK));

	CHECK(planes == depth && depth <= sequence->depth);
	CHECK(!(wait->flags & DMD_SLOT_WAIT) == !(entry->flags & DRM_DMD_ENTRY_WAIT));
	CHECK(!first->trigger_ticks == !(entry->flags & DRM_DMD_ENTRY_TRIGGER_OUT));

	slack = 0.51 + (program->phased ? ceil(ticks(target, row)) / 2 : 0);
	/* Before a wait that idles, an entry also lands the next one's complement. */
	if (entry->dark_ns && program->idles)
		CHECK(period + slack > ticks(target, entry->exposure_ns + entry->dark_ns));
	else if (entry->dark_ns)
		CHECK(fabs(period - ticks(target, entry->exposure_ns + entry->dark_ns)) < slack);
	if (!entry->level || !entry->channels) {
		CHECK(!lit);
		return i;
	}

	CHECK(!(first->flags & DMD_SLOT_HOLD) == !(entry->flags & DRM_DMD_ENTRY_HOLD));
	slack = 0.51 + (by_level ? planes / 2 : 0);
	if (entry == sequence->entries && sequence->lit_before_us)
		return i;
	CHECK(fabs(lit - ticks(target, entry->exposure_ns)) < slack);
	for (u32 bit = 0; bit < planes; bit++) {
		if (by_level)
			CHECK(fabsl(weight[bit] / (lit / planes) -
				    ldexp(entry->level, (int)(bit + 1 - planes))) < 0.51);
		else
			CHECK(fabsl(weight[bit] / entry->level - ldexp(lit, bit) / full_scale) <
			      planes);
	}
	return i;
}

/* Likewise where the mirrors alone time the light: the planes come in order, with no gap. */
static u32 check_ungated_entry(const struct dmd_target *target,
			       const struct drm_dmd_sequence *sequence,
			       const struct drm_dmd_entry *entry, const struct dmd_program *program,
			       u32 i)
{
	const struct dmd_slot *wait = &program->slots[i], *first, *slot, *stamp = NULL;
	u32 depth = entry->depth ?: sequence->depth, bit = depth;
	u32 low = (entry->pattern % (program->layout.depth / sequence->depth) + 1) *
		  sequence->depth - depth;
	bool resumed = entry == sequence->entries && sequence->lit_before_us &&
		       !(entry->flags & DRM_DMD_ENTRY_HOLD);
	double exposure = ticks(target, entry->exposure_ns), period = 0, lit = 0, stamp_at = 0;
	double weight[DRM_DMD_MAX_DEPTH] = {};

	i += wait->flags == DMD_SLOT_WAIT;
	first = &program->slots[i];
	do {
		CHECK(i < program->num_slots);
		slot = &program->slots[i++];
		CHECK(slot == first || !(slot->flags & (DMD_SLOT_WAIT | DMD_SLOT_TRIGGER_OUT)));
		if (slot->flags & DMD_SLOT_STAMP) {
			CHECK(!stamp && !lit);
			stamp = slot;
			stamp_at = period;
		}
		if (slot->rows && !(slot->flags & DMD_SLOT_FILL)) {
			CHECK(plane_of(program, slot) - low < bit && period == stamp_at + lit);
			CHECK(!(slot->flags & DMD_SLOT_INVERT) ==
			      !(entry->flags & DRM_DMD_ENTRY_INVERT));
			bit = plane_of(program, slot) - low;
		}
		if (slot->light_ticks) {
			CHECK(stamp && bit < depth);
			weight[bit] += slot->light_ticks;
		}
		period += slot->length;
		lit += slot->light_ticks;
	} while (!(slot->flags & DMD_SLOT_MARK));

	CHECK(stamp && !(wait->flags & DMD_SLOT_WAIT) == !(entry->flags & DRM_DMD_ENTRY_WAIT));
	CHECK(!first->trigger_ticks == !(entry->flags & DRM_DMD_ENTRY_TRIGGER_OUT));
	CHECK(!first->trigger_ticks || fabs(first->trigger_start - stamp_at -
					    ticks(target, sequence->trigger_out_delay_ns)) < 0.51);
	CHECK(!entry->dark_ns ||
	      fabs(period - ticks(target, entry->exposure_ns + entry->dark_ns)) < 0.52);
	if (!entry->level || !entry->channels) {
		CHECK(!lit);
		return i;
	}

	CHECK(entry->level == DMD_LEVEL_FULL && entry->channels == DRM_DMD_CHANNEL_ALL);
	CHECK(!(stamp->flags & DMD_SLOT_HOLD) == !(entry->flags & DRM_DMD_ENTRY_HOLD));
	/* What is left of the plane that was cut may be too short to show. */
	if (resumed) {
		exposure = fmax(exposure - ticks(target, sequence->lit_before_us * 1e3), 0);
		CHECK(lit < exposure + 1.1 && lit > exposure - 1.1 - dmd_full_slot_ticks(target));
		return i;
	}
	CHECK(fabs(lit - exposure) < 0.52);
	for (bit = 0; bit < depth; bit++)
		CHECK(fabs(weight[bit] - ldexp(lit, bit) / ((1 << depth) - 1)) < depth);
	return i;
}

/* Over two passes, no pulse is replaced before its end, and none outlasts a held light. */
static void check_pulses(const struct dmd_program *program)
{
	u32 slots = program->num_slots - program->loop;
	bool open = false;
	double left = 0;

	for (u32 i = 0; i < 2 * slots; i++) {
		const struct dmd_slot *slot = &program->slots[program->loop + i % slots];

		if (slot->flags & DMD_SLOT_TRIGGER_OUT) {
			CHECK(left <= 0 && (!open || slot->rows));
			/* A pulse that comes before an ungated light has a dark slot of its own. */
			if (slot->trigger_ticks == ~0U && slot->flags & DMD_SLOT_FILL &&
			    !(slot->flags & DMD_SLOT_MARK) && slot[1].flags & DMD_SLOT_HOLD) {
				open = true;
				left = 0;
				i++;
				continue;
			}
			open = slot->flags & DMD_SLOT_HOLD && slot->trigger_ticks == ~0U;
			left = open ? 0 : (double)slot->trigger_start + slot->trigger_ticks;
		} else {
			CHECK(!open || !slot->rows);
		}
		left -= slot->length;
		CHECK(i != slots - 1 || left <= 0);
	}
}

/* A pulse does not keep the next entry waiting, unless that sends one too. */
static void check_spans(const struct dmd_target *target, const struct drm_dmd_sequence *sequence,
			const struct drm_dmd_entry *entry, const struct dmd_slot *from,
			const struct dmd_slot *to)
{
	struct drm_dmd_sequence narrow = *sequence;
	double period = 0;

	if (!sequence->trigger_out_width_ns || entry->dark_ns ||
	    sequence->flags & DRM_DMD_SEQUENCE_BALANCE_WAITS ||
	    entry[1].flags & DRM_DMD_ENTRY_TRIGGER_OUT)
		return;
	narrow.depth = entry->depth ?: sequence->depth;
	narrow.trigger_out_width_ns = ceil(1e9 / target->tick_hz);
	if (narrow.trigger_out_delay_ns > 0)
		narrow.trigger_out_delay_ns = 0;
	for (; from < to; from++)
		period += from->flags == DMD_SLOT_WAIT ? 0 : from->length;
	CHECK(period < 1 + ticks(target, dmd_shortest_period_ns(target, &narrow, entry->flags,
								entry->exposure_ns)));
}

/* The last slot up to @slot that loads rows */
static const struct dmd_slot *landed(const struct dmd_slot *slot)
{
	while (!slot->rows)
		slot--;
	return slot;
}

/* For how much longer @plane's rows are landed as they are than inverted, from @slot to @end */
static double lean(const struct dmd_slot *plane, const struct dmd_slot *slot,
		   const struct dmd_slot *end, bool only_even)
{
	double ticks = 0;

	for (; slot < end; slot++) {
		const struct dmd_slot *shown = landed(slot);

		if (shown->address == plane->address &&
		    !((shown->flags ^ plane->flags) & DMD_SLOT_FILL))
			ticks += (only_even ? slot->even : slot->length) *
				 ((shown->flags ^ plane->flags) & DMD_SLOT_INVERT ? -1.0 : 1.0);
	}
	return ticks;
}

/* What is said to be made up for is, and a dark time that has the room makes up for all. */
static void check_wear(const struct dmd_target *target, const struct drm_dmd_sequence *sequence,
		       const struct drm_dmd_entry *entry, const struct dmd_program *program,
		       const struct dmd_slot *first, const struct dmd_slot *end)
{
	double slot_ticks = dmd_full_slot_ticks(target), slack = 2 * slot_ticks;
	/* A phased slot also lasts for the resets of its four groups. */
	double slot_ns = slot_ticks * 1e9 / target->tick_hz +
			 (program->phased ? 4.0 * target->array.group_reset_ns : 0);
	double needed_ns = entry->exposure_ns * 1.001 + 60 * slot_ns +
			   2.0 * (sequence->trigger_out_width_ns +
				  llabs(sequence->trigger_out_delay_ns));
	bool all = entry->dark_ns > needed_ns && !program->unbalanced &&
		   !(sequence->flags & DRM_DMD_SEQUENCE_NO_BALANCE);

	if (program->idles || program->holds)
		return;
	for (const struct dmd_slot *slot = first; slot < end; slot++) {
		CHECK(slot->even <= slot->length);
		CHECK(!slot->even || !(sequence->flags & DRM_DMD_SEQUENCE_NO_BALANCE));
		if (!slot->rows || slot - first > 2 * DRM_DMD_MAX_DEPTH)
			continue;
		CHECK(fabs(lean(slot, first, end, true)) <= slack);
		CHECK(!all || fabs(lean(slot, first, end, false)) <= slack);
	}
}

void check_patterns(const struct dmd_target *target, const struct drm_dmd_sequence *sequence,
		    const struct dmd_program *program)
{
	u32 slot = program->loop;

	check_slots(target, program);
	for (u32 i = 0; i < sequence->num_entries; i++) {
		const struct dmd_slot *first = &program->slots[slot];

		if (target->light.ungated) {
			slot = check_ungated_entry(target, sequence, &sequence->entries[i], program,
						   slot);
		} else {
			slot = check_entry(target, sequence, &sequence->entries[i], program, slot);
			check_wear(target, sequence, &sequence->entries[i], program, first,
				   &program->slots[slot]);
		}
		if (i + 1 < sequence->num_entries)
			check_spans(target, sequence, &sequence->entries[i], first,
				    &program->slots[slot]);
	}
	CHECK(slot == program->num_slots);
	check_pulses(program);
}
