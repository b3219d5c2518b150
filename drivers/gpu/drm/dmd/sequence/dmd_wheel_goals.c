// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Choices for a wheel
 *
 * The wheel fixes how long each colour can be lit, and the shares fix their proportion. So one
 * colour fills its arcs, and the others leave some of theirs dark.
 *
 * "bright" also shows white's planes through white and yellow segments. A yellow one adds to red
 * and green. Each colour's own segments then give what it still lacks of its share, so that greys
 * stay neutral, and the slicer trims the colours as dmd_video_white.c describes.
 *
 * With half a turn, one pass may have three red arcs and the next two. Each has its bits in exact
 * proportion, but with a unit that suits its arcs. Every turn is thus equally bright, and white
 * does not flicker at half the frame rate. The same goes for the repeats of a film's frame.
 */

#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "dmd_wheel.h"

/* What may be left of the light for the sake of more planes, and of smaller pieces */
#define DMD_PLANES_PERCENT	92
#define DMD_SMOOTH_PERCENT	93
#define DMD_MAX_SMOOTHNESS	3
/* A white that gains less is not worth its planes. */
#define DMD_BRIGHT_PERCENT	102
/* Mirrors alone cannot time short bits, so a lamp may have this few, and dithers the rest. */
#define DMD_UNGATED_MIN_BITS	3
/* Now and then a unit does not fit although a longer one does. */
#define DMD_WHEEL_TRIES		16

static const char *const dmd_colour_names[DMD_COLOURS] = { "red", "green", "blue" };

/* Showings this far apart are for the same eye and the same step of the actuator. */
static u32 dmd_views(const struct dmd_wheel_plan *plan)
{
	return plan->eyes * plan->frame->subframes;
}

static u32 dmd_view_most(const struct dmd_wheel_plan *plan, u32 view, u32 channel)
{
	u32 sum = 0;

	for (u32 i = view; i < plan->num_showings; i += dmd_views(plan))
		sum += plan->showings[i].most[channel];
	return sum;
}

/**
 * struct dmd_range - what a channel's &dmd_wheel_plan.total may be, if it is not 0
 * @least: any less, and some showing's bit 0 would be too short
 * @most: any more would not fit; 0 if nothing does
 */
struct dmd_range {
	u32 least;
	u32 most;
};

static struct dmd_range dmd_channel_range(struct dmd_wheel_plan *plan, u32 channel)
{
	struct dmd_range range = { 0, U32_MAX };

	for (u32 i = 0; i < plan->num_showings; i++) {
		struct dmd_showing *showing = &plan->showings[i];

		showing->most[channel] = dmd_wheel_longest_unit(plan, showing, channel);
		if (!showing->most[channel])
			return (struct dmd_range) {};
	}

	for (u32 i = 0; i < plan->num_showings; i++) {
		u64 sum = dmd_view_most(plan, i % dmd_views(plan), channel);

		range.most = min_t(u32, range.most, sum);
		range.least = max_t(u32, range.least,
				    DIV_ROUND_UP_ULL(sum * dmd_least_piece(plan->frame),
						     plan->showings[i].most[channel]));
	}
	return range.least <= range.most ? range : (struct dmd_range) {};
}

/* How much of the white and yellow segments' light is @colour's */
static u32 dmd_borrowed(const u32 *total, u32 colour)
{
	return total[DMD_WHITE] + (BIT(colour) & DMD_WHEEL_YELLOW ? total[DMD_YELLOW] : 0);
}

/* Whether the colours' times can add up to @white. It takes as little else as it can. */
static bool dmd_mix(u32 *total, const struct dmd_range *range, const u32 *share_ppm, u32 white)
{
	u32 time[DMD_COLOURS], lack[DMD_COLOURS], warm;

	for (u32 i = 0; i < DMD_COLOURS; i++) {
		time[i] = DIV_ROUND_CLOSEST_ULL((u64)white * share_ppm[i], DMD_PPM);
		lack[i] = time[i] - min(time[i], range[i].most);
	}

	warm = max(lack[0], lack[1]);
	total[DMD_WHITE] = max(lack[2], warm - min(warm, range[DMD_YELLOW].most));
	if (total[DMD_WHITE])
		total[DMD_WHITE] = max(total[DMD_WHITE], range[DMD_WHITE].least);
	total[DMD_YELLOW] = warm - min(warm, total[DMD_WHITE]);
	if (total[DMD_YELLOW])
		total[DMD_YELLOW] = max(total[DMD_YELLOW], range[DMD_YELLOW].least);
	if (total[DMD_WHITE] > range[DMD_WHITE].most)
		return false;

	/* Saturated colours keep at least half of their brightness against white. */
	for (u32 i = 0; i < DMD_COLOURS; i++) {
		if (dmd_borrowed(total, i) > time[i] / 2)
			return false;
		total[i] = time[i] - dmd_borrowed(total, i);
	}
	return true;
}

/* Shares each total among a view's showings, rounded so that they add up to it. */
static bool dmd_pack_all(struct dmd_wheel_plan *plan, u32 channel)
{
	u64 total = plan->total[channel];

	for (u32 view = 0; view < dmd_views(plan); view++) {
		u32 sum = dmd_view_most(plan, view, channel), most = 0, given = 0;

		for (u32 i = view; i < plan->num_showings; i += dmd_views(plan)) {
			struct dmd_showing *showing = &plan->showings[i];

			most += showing->most[channel];
			showing->unit[channel] = total ? div_u64(total * most, sum) - given : 0;
			given += showing->unit[channel];
			if (!dmd_wheel_pack(plan, showing, channel, showing->unit[channel]))
				return false;
		}
	}
	return true;
}

static int dmd_refuse_colour(const struct dmd_wheel_plan *plan, u32 colour, bool for_share,
			     struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;

	return dmd_refuse(program, -EINVAL,
			  "%s's %s too little time for %u planes: the shortest light is %llu ns, and a plane takes %llu ns",
			  dmd_colour_names[colour],
			  for_share ? "share leaves it" : "segments give it", plan->bits,
			  dmd_ticks_to_ns(target, dmd_least_piece(plan->frame)),
			  dmd_ticks_to_ns(target, plan->frame->min_slot));
}

static u32 dmd_longest_white(u32 *total, const struct dmd_range *range, const u32 *share_ppm)
{
	u32 fits = 0, too_long = 3 * DMD_COLOURS;

	for (u32 i = 0; i < DMD_COLOURS; i++)
		too_long += range[i].most + range[DMD_WHITE].most + range[DMD_YELLOW].most;

	while (too_long - fits > 1) {
		u32 white = fits + (too_long - fits) / 2;

		if (dmd_mix(total, range, share_ppm, white))
			fits = white;
		else
			too_long = white;
	}
	return fits;
}

/* For the frame that plays and the next */
static u32 dmd_store_need(const struct dmd_program *program)
{
	return 2 * program->source_rows * dmd_row_bytes(&program->layout);
}

/* Packs the arcs for the plan's bits. Returns the light of white, or 0 with the reason. */
static u64 dmd_wheel_try(struct dmd_wheel_plan *plan, const u32 *share_ppm, bool bright,
			 struct dmd_program *program)
{
	struct dmd_range range[DMD_CHANNELS] = {};
	struct dmd_layout *layout = &program->layout;
	u32 white, bytes, channel = 0;

	layout->values = (DMD_COLOURS + bright) << (plan->frame->subframes > 1);
	layout->depth = max_t(u32, plan->bits, DMD_VIDEO_MIN_DEPTH);
	layout->bits = plan->bits < layout->depth ? plan->bits : 0;
	bytes = dmd_store_need(program);
	if (bytes > plan->frame->target->store_bytes) {
		dmd_refuse(program, -E2BIG,
			   "two frames of %u planes a colour take %u bytes, the store has %u",
			   layout->depth, bytes, plan->frame->target->store_bytes);
		return 0;
	}

	for (u32 i = 0; i < (bright ? DMD_CHANNELS : DMD_COLOURS); i++) {
		range[i] = dmd_channel_range(plan, i);
		if (i < DMD_COLOURS && !range[i].most) {
			dmd_refuse_colour(plan, i, false, program);
			return 0;
		}
	}

	white = dmd_longest_white(plan->total, range, share_ppm);
	for (u32 try = 0; try < DMD_WHEEL_TRIES; try++, white -= DIV_ROUND_UP(white, 128)) {
		if (!dmd_mix(plan->total, range, share_ppm, white))
			continue;

		for (channel = 0; channel < DMD_CHANNELS; channel++)
			if ((channel < DMD_COLOURS &&
			     plan->total[channel] < range[channel].least) ||
			    !dmd_pack_all(plan, channel))
				break;
		if (channel == DMD_CHANNELS)
			return (u64)white * ((1 << plan->bits) - 1);
	}

	dmd_refuse_colour(plan, channel % DMD_COLOURS, true, program);
	return 0;
}

/* Takes the most planes that cost little light. Returns as dmd_wheel_try() does. */
static u64 dmd_choose_bits(struct dmd_wheel_plan *plan, bool bright, struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;
	const u32 *share_ppm = target->optics.colour_share_ppm;
	u32 least = target->light.ungated ? DMD_UNGATED_MIN_BITS : DMD_VIDEO_MIN_DEPTH;
	u64 white, enough;

	plan->bits = DMD_VIDEO_MIN_DEPTH;
	enough = DMD_PLANES_PERCENT * dmd_wheel_try(plan, share_ppm, bright, program);
	if (bright)
		enough = max(enough, DMD_BRIGHT_PERCENT * plan->white);

	for (plan->bits = DMD_VIDEO_MAX_DEPTH; ; plan->bits--) {
		white = dmd_wheel_try(plan, share_ppm, bright, program);
		if (plan->bits == least || (white && 100 * white >= enough))
			return white;
	}
}

static void dmd_wheel_smooth(struct dmd_wheel_plan *plan, const u32 *share_ppm, u64 full,
			     struct dmd_program *program)
{
	for (plan->smoothness = DMD_MAX_SMOOTHNESS; plan->smoothness; plan->smoothness--)
		if (100 * dmd_wheel_try(plan, share_ppm, false, program) >=
		    DMD_SMOOTH_PERCENT * full)
			return;

	dmd_wheel_try(plan, share_ppm, false, program);
}

/* Each colour gives up so much of its own time that it has the least part of all that any has. */
static void dmd_wheel_trim(struct dmd_layout *layout, const u32 *total)
{
	for (u32 i = 0; i < DMD_COLOURS; i++) {
		for (u32 other = 0; other < DMD_COLOURS; other++) {
			u64 mine = (u64)total[i] * (total[other] + dmd_borrowed(total, other));
			u64 theirs = (u64)total[other] * (total[i] + dmd_borrowed(total, i));

			if (mine > theirs)
				layout->trim[i] = max_t(u32, layout->trim[i],
							div64_u64((mine - theirs) * DMD_TRIM_ONE,
								  mine));
		}
	}
}

/* The board's own shares fix the number of planes, so a new white never changes the grey steps. */
int dmd_wheel_choose_bits(struct dmd_wheel_plan *plan, struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;

	plan->white = dmd_choose_bits(plan, false, program);
	if (plan->white)
		return 0;

	return dmd_store_need(program) > target->store_bytes ? -E2BIG : -EINVAL;
}

/* Makes that plan into what @mode asks for. */
int dmd_wheel_finish(struct dmd_wheel_plan *plan, const struct dmd_video_mode *mode,
		     struct dmd_program *program)
{
	const struct dmd_target *target = plan->frame->target;
	const u32 *share_ppm = dmd_video_shares(target, mode);
	bool bright = mode->picture == DMD_PICTURE_BRIGHT;
	u64 white;

	if (bright && !dmd_wheel_can_brighten(&target->light.wheel))
		return dmd_refuse(program, -EINVAL,
				  "the bright picture mode needs a white or a yellow segment");
	if (bright) {
		u64 brighter = dmd_choose_bits(plan, true, program);

		if (!brighter)
			return -EINVAL;
		if (100 * brighter < DMD_BRIGHT_PERCENT * plan->white)
			return dmd_refuse(program, -EINVAL,
					  "the white and yellow segments add no light: at this rate they are too short for every plane, or the shares leave them no use");
	}

	white = dmd_wheel_try(plan, share_ppm, bright, program);
	if (!white)
		return -EINVAL;

	if (mode->picture == DMD_PICTURE_SMOOTH && !target->light.ungated)
		dmd_wheel_smooth(plan, share_ppm, white, program);
	if (bright)
		dmd_wheel_trim(&program->layout, plan->total);
	return 0;
}
