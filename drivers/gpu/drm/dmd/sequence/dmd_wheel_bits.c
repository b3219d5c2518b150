// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Bits in arcs
 *
 * A colour comes once or twice in each turn, so a showing has several arcs of it. The short bits
 * stay whole, and go where there is most room. The long ones are dealt out among the arcs, so
 * that a grey gets its light in every turn. A piece may have any length: the pieces of a bit
 * add up to its weight to the tick.
 *
 * A short piece still takes a whole slot. An arc's two lowest bits stand at its ends, where the
 * dark parts of their slots fall into the spokes and cost nothing.
 */

#include <linux/math64.h>
#include <linux/string.h>

#include "dmd_wheel.h"

#define DMD_HALF_TURN_HALVINGS	2

/* The next arc of @channel after @arc, or the first after NULL; NULL after the last */
static struct dmd_arc *dmd_next_arc(struct dmd_showing *showing, u32 channel, struct dmd_arc *arc)
{
	for (arc = arc ? arc + 1 : showing->arcs; arc < showing->arcs + showing->num_arcs; arc++)
		if (arc->channel == channel)
			return arc;
	return NULL;
}

/* How much of @arc its pieces leave, which is negative if they do not fit */
static s64 dmd_arc_room(const struct dmd_wheel_plan *plan, const struct dmd_arc *arc)
{
	const struct dmd_video_frame *frame = plan->frame;
	s64 room = arc->ticks;
	u32 pieces = 0;

	for (u32 bit = 0; bit < plan->bits; bit++) {
		u32 light = arc->light[bit], dark;

		if (!light)
			continue;

		dark = dmd_piece_ticks_for(frame, light) - light;
		if (!pieces)
			dark -= min(dark, arc->lead);
		else if (pieces == 1 && dark)
			dark -= min(dark - frame->settle, arc->trail);
		room -= light + dark;
		pieces++;
	}
	return room;
}

/* The longest piece that can be added to @arc, if that lasts @least_ticks */
static u32 dmd_arc_capacity(const struct dmd_wheel_plan *plan, const struct dmd_arc *arc,
			    u32 least_ticks)
{
	const struct dmd_video_frame *frame = plan->frame;
	s64 room = dmd_arc_room(plan, arc);

	if (arc->ticks < least_ticks || room < dmd_piece_ticks_for(frame, dmd_least_piece(frame)))
		return 0;

	return frame->target->light.ungated ? room : room - frame->settle;
}

static bool dmd_place_whole(const struct dmd_wheel_plan *plan, struct dmd_showing *showing,
			    u32 channel, u32 bit, u32 light)
{
	struct dmd_arc *arc = NULL, *best = NULL;
	s64 most = -1;

	while ((arc = dmd_next_arc(showing, channel, arc))) {
		s64 room;

		arc->light[bit] = light;
		room = dmd_arc_room(plan, arc);
		arc->light[bit] = 0;
		if (room > most) {
			most = room;
			best = arc;
		}
	}
	if (best)
		best->light[bit] = light;

	return best;
}

/* Shares @light among the arcs that last @least_ticks, by the room that each has. */
static bool dmd_place_pieces(const struct dmd_wheel_plan *plan, struct dmd_showing *showing,
			     u32 channel, u32 bit, u32 light, u32 least_ticks)
{
	u32 least = dmd_least_piece(plan->frame), later = 0;
	struct dmd_arc *arc = NULL;

	while ((arc = dmd_next_arc(showing, channel, arc)))
		later += dmd_arc_capacity(plan, arc, least_ticks);
	if (later < light)
		return false;

	while ((arc = dmd_next_arc(showing, channel, arc))) {
		u32 capacity = dmd_arc_capacity(plan, arc, least_ticks), piece;

		if (!capacity || !light)
			continue;

		piece = DIV_ROUND_UP_ULL((u64)light * capacity, later);
		later -= capacity;
		/* Neither this piece nor the rest may be too short to light. */
		if (piece < least)
			piece = light <= later ? 0 : least;
		if (piece && light - piece < least)
			piece = light <= capacity ? light : light - least;
		if (piece > capacity || (piece && piece < least))
			return false;

		arc->light[bit] = piece;
		light -= piece;
	}
	return !light;
}

/* Whether @channel's bits fit with bit 0 lit for @unit, which is 0 or at least a piece */
bool dmd_wheel_pack(const struct dmd_wheel_plan *plan, struct dmd_showing *showing, u32 channel,
		    u32 unit)
{
	u32 top = plan->bits - 1, longest = 0, count = 0, whole = 0, uncut = 0;
	u32 halvings = plan->smoothness;
	struct dmd_arc *arc = NULL;

	while ((arc = dmd_next_arc(showing, channel, arc))) {
		memset(arc->light, 0, sizeof(arc->light));
		longest = max(longest, arc->ticks);
	}
	if (!unit)
		return true;

	/* With half a turn a whole bit flickers at half the frame rate, which is easier to see. */
	if (plan->passes > 1 && !plan->frame->target->light.ungated)
		halvings += DMD_HALF_TURN_HALVINGS;

	/* The stub of a segment that a showing's end has cut would get only splinters. */
	while ((arc = dmd_next_arc(showing, channel, arc)))
		count += arc->ticks >= longest / 4;
	for (; whole < top; whole++) {
		if ((u64)unit << (whole < DMD_WHOLE_BITS ? whole : whole + halvings) >=
		    (u64)count * plan->frame->min_slot)
			break;
	}

	for (u32 bit = whole; bit--;)
		if (!dmd_place_whole(plan, showing, channel, bit, unit << bit))
			uncut |= BIT(bit);

	for (u32 bit = 0; bit <= top; bit++)
		if ((bit >= whole || uncut & BIT(bit)) &&
		    !dmd_place_pieces(plan, showing, channel, bit, unit << bit,
				      bit < top ? longest / 4 : 0))
			return false;

	while ((arc = dmd_next_arc(showing, channel, arc)))
		if (dmd_arc_room(plan, arc) < 0)
			return false;

	return true;
}

/* Returns 0 if not even the shortest fits. */
u32 dmd_wheel_longest_unit(const struct dmd_wheel_plan *plan, struct dmd_showing *showing,
			   u32 channel)
{
	u32 least = dmd_least_piece(plan->frame), fits = least - 1, too_long = 0;
	struct dmd_arc *arc = NULL;

	while ((arc = dmd_next_arc(showing, channel, arc)))
		too_long += arc->ticks;
	too_long = too_long / ((1 << plan->bits) - 1) + 1;

	while (too_long > fits + 1) {
		u32 unit = fits + (too_long - fits) / 2;

		if (dmd_wheel_pack(plan, showing, channel, unit))
			fits = unit;
		else
			too_long = unit;
	}
	return fits < least ? 0 : fits;
}
