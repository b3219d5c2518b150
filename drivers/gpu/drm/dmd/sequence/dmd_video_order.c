// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: The order of the pieces
 *
 * The order costs no light. dmd_video_contour.c gives each colour's own, and this file deals
 * the colours into one another. That decides the flicker, which is the light's component at
 * the frame rate. Each bit adds a phasor to it, which is 0 if its pieces are evenly spaced.
 *
 * Each piece in turn is then slid past its neighbours, and left where flicker and false
 * contours together cost least.
 */

#include <linux/kernel.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "dmd_video.h"

#define DMD_ORDER_ROUNDS	2
/* With this, a contour of 8 codes costs about as much as a mid grey's flicker of 0.15. */
#define DMD_CONTOUR_WEIGHT	4
/* Angles are in 65536ths of a turn. */
#define DMD_QUARTER_TURN	0x4000

/* Flicker is the easier to see the brighter a grey is. These go by its highest bit, of ten. */
static const u8 dmd_flicker_weight[DMD_VIDEO_MAX_DEPTH] = { 0, 0, 0, 0, 1, 8, 32, 64, 64, 64 };

struct dmd_phasor {
	s32 x, y;
};

/**
 * struct dmd_order - the search for an order
 * @bits: the plan, whose order is being changed
 * @turn: the angle of a tick, times 2^32
 * @first: the first piece that may move
 * @last: the last
 * @phasor: of each bit, for values of ten planes, times 4096
 * @contour: each segment's cost in false contours
 * @flicker: each segment's cost in flicker
 */
struct dmd_order {
	struct dmd_bit_plan *bits;
	u64 turn;
	u32 first;
	u32 last;
	struct dmd_phasor phasor[DMD_MAX_SEGMENTS][DMD_VIDEO_MAX_DEPTH];
	u64 contour[DMD_MAX_SEGMENTS];
	u64 flicker[DMD_MAX_SEGMENTS];
};

/* Times 4096, to a thousandth: a parabola, corrected by its own square */
static s32 dmd_sine(u16 angle)
{
	u32 into = angle % (2 * DMD_QUARTER_TURN);
	u32 arch = into * (2 * DMD_QUARTER_TURN - into) >> 16;
	s32 sine = arch * (3174 + (922 * arch >> 12)) >> 12;

	return angle < 2 * DMD_QUARTER_TURN ? sine : -sine;
}

static u32 dmd_piece_ticks(const struct dmd_bit_plan *bits, struct dmd_piece_id piece)
{
	return dmd_slot_ticks(bits->frame, dmd_piece_light(bits, piece.segment, piece.bit));
}

/* Adds @piece, whose slot begins at @start, to its bit's phasor; or takes it away. */
static void dmd_order_count(struct dmd_order *order, struct dmd_piece_id piece, u32 start, s32 sign)
{
	const struct dmd_bit_plan *bits = order->bits;
	struct dmd_phasor *phasor = &order->phasor[piece.segment][piece.bit];
	u32 middle = start + dmd_piece_light(bits, piece.segment, piece.bit) / 2;
	s32 weight = sign * (s32)(dmd_piece_units(bits, piece.segment, piece.bit) <<
				  (DMD_VIDEO_MAX_DEPTH - bits->depth));
	u16 angle = middle * order->turn >> 32;

	phasor->x += weight * dmd_sine(angle + DMD_QUARTER_TURN);
	phasor->y += weight * dmd_sine(angle);
}

static u64 dmd_square(s32 x, s32 y)
{
	return (s64)x * x + (s64)y * y;
}

/* From the mean square over the greys with each highest bit, whose lower bits are half on */
static u64 dmd_flicker_cost(const struct dmd_order *order, u32 segment)
{
	u32 level = DMD_VIDEO_MAX_DEPTH - order->bits->depth;
	const struct dmd_phasor *phasor = order->phasor[segment];
	const u8 *cuts = order->bits->cuts[segment];
	struct dmd_phasor lower = {};
	u64 spread = 0, cost = 0;

	for (; level < DMD_VIDEO_MAX_DEPTH; level++, phasor++) {
		u64 power = dmd_square(2 * phasor->x + lower.x, 2 * phasor->y + lower.y) + spread;
		/* A bit in one piece flickers wherever it is, so little is spent on that. */
		u32 weight = *cuts++ ? dmd_flicker_weight[level] : !!dmd_flicker_weight[level];
		u32 error = power * weight >> (2 * level + 16);

		cost += (u64)error * error;
		lower.x += phasor->x;
		lower.y += phasor->y;
		spread += dmd_square(phasor->x, phasor->y);
	}
	return cost;
}

static void dmd_order_rate(struct dmd_order *order, u32 segment)
{
	const struct dmd_bit_plan *bits = order->bits;

	order->contour[segment] = DMD_CONTOUR_WEIGHT *
				  dmd_contour_cost(bits, segment, bits->depth, bits->order,
						   bits->slots);
	order->flicker[segment] = dmd_flicker_cost(order, segment);
}

static u64 dmd_order_cost(const struct dmd_order *order)
{
	u64 cost = 0;

	for (u32 i = 0; i < DMD_MAX_SEGMENTS; i++)
		cost += order->contour[i] + order->flicker[i];
	return cost;
}

/**
 * struct dmd_slide - a piece that is being moved
 * @at: its place in the order
 * @start: when its slot begins
 */
struct dmd_slide {
	u32 at;
	u32 start;
};

/* Moves a piece past a neighbour, which it returns. That leaves the costs out of date. */
static struct dmd_piece_id dmd_order_step(struct dmd_order *order, struct dmd_slide *slide,
					  bool later)
{
	struct dmd_piece_id *piece = &order->bits->order[slide->at];
	struct dmd_piece_id *place = later ? piece + 1 : piece - 1, moved = *piece, other = *place;
	u32 ticks = dmd_piece_ticks(order->bits, moved), by = dmd_piece_ticks(order->bits, other);
	u32 start = later ? slide->start + by : slide->start - by;

	dmd_order_count(order, moved, slide->start, -1);
	dmd_order_count(order, other, later ? slide->start + ticks : start, -1);
	dmd_order_count(order, moved, start, 1);
	dmd_order_count(order, other, later ? slide->start : start + ticks, 1);

	*piece = other;
	*place = moved;
	slide->at = place - order->bits->order;
	slide->start = start;
	return other;
}

static void dmd_order_move(struct dmd_order *order, struct dmd_slide *slide, u32 to)
{
	while (slide->at != to)
		dmd_order_step(order, slide, slide->at < to);

	for (u32 i = 0; i < order->bits->colours->num_segments; i++)
		order->flicker[i] = dmd_flicker_cost(order, i);
	dmd_order_rate(order, order->bits->order[to].segment);
}

/* Finds a piece's best place, within half the distance between the pieces of its bit. */
static void dmd_order_sift(struct dmd_order *order, struct dmd_slide slide)
{
	struct dmd_piece_id piece = order->bits->order[slide.at];
	u32 reach = order->bits->slots / 2 >> order->bits->cuts[piece.segment][piece.bit];
	u32 end = min(slide.at + reach, order->last), best = slide.at;
	u64 least = dmd_order_cost(order);

	dmd_order_move(order, &slide, max(slide.at, order->first + reach) - reach);
	for (;;) {
		struct dmd_piece_id other;

		if (dmd_order_cost(order) < least) {
			least = dmd_order_cost(order);
			best = slide.at;
		}
		if (slide.at == end)
			break;

		other = dmd_order_step(order, &slide, true);
		if (other.segment == piece.segment) {
			dmd_order_rate(order, piece.segment);
		} else {
			order->flicker[piece.segment] = dmd_flicker_cost(order, piece.segment);
			order->flicker[other.segment] = dmd_flicker_cost(order, other.segment);
		}
	}
	dmd_order_move(order, &slide, best);
}

/*
 * The shortest pieces stay at the ends. The last slot chooses the next frame, so it should
 * begin late; and light that falls near an actuator's move should be the least that there is.
 */
static bool dmd_order_ends(struct dmd_order *order, struct dmd_piece_id piece)
{
	struct dmd_bit_plan *bits = order->bits;
	u32 ends = bits->frame->subframes > 1 ? DMD_WHOLE_BITS : 1;
	u32 last = bits->colours->num_segments - 1;

	if (piece.segment == last && piece.bit < (last ? ends : 1)) {
		bits->order[bits->slots - 1 - piece.bit] = piece;
		order->last--;
	} else if (!piece.segment && piece.bit < (last ? ends : 2)) {
		bits->order[piece.bit - !last] = piece;
		order->first++;
	} else {
		return false;
	}
	return true;
}

/* Spreads each colour's pieces over the subframe, in their own order. */
static void dmd_order_deal(struct dmd_order *order, bool draft)
{
	struct { u32 next, end, done, ticks; } hands[DMD_MAX_SEGMENTS] = {}, *hand;
	struct dmd_piece_id pieces[DMD_MAX_PIECES];
	struct dmd_bit_plan *bits = order->bits;
	u32 segments = bits->colours->num_segments, count = 0;

	order->last = bits->slots - 1;
	for (u32 i = 0; i < segments; i++) {
		u32 end = count + dmd_contour_order(bits, i, draft, pieces + count);

		hands[i].next = count;
		for (u32 at = count; at < end; at++) {
			if (dmd_order_ends(order, pieces[at]))
				continue;
			hands[i].ticks += dmd_piece_ticks(bits, pieces[at]);
			pieces[count++] = pieces[at];
		}
		hands[i].end = count;
	}

	for (u32 at = order->first; at <= order->last; at++) {
		u64 soonest = U64_MAX;

		hand = hands;
		for (u32 i = 0; i < segments; i++) {
			u64 due;

			if (hands[i].next == hands[i].end)
				continue;
			due = hands[i].done + dmd_piece_ticks(bits, pieces[hands[i].next]) / 2;
			due = div_u64(due << 16, hands[i].ticks);
			if (due < soonest) {
				soonest = due;
				hand = &hands[i];
			}
		}
		bits->order[at] = pieces[hand->next++];
		hand->done += dmd_piece_ticks(bits, bits->order[at]);
	}
}

void dmd_order_pieces(struct dmd_bit_plan *bits, bool draft)
{
	u32 subframe = bits->frame->ticks / bits->frame->subframes, start = 0;
	struct dmd_order order = { .bits = bits, .turn = div_u64(1ULL << 48, subframe) };

	dmd_order_deal(&order, draft);
	if (draft)
		return;

	for (u32 i = 0; i < bits->slots; i++) {
		dmd_order_count(&order, bits->order[i], start, 1);
		start += dmd_piece_ticks(bits, bits->order[i]);
	}
	for (u32 i = 0; i < bits->colours->num_segments; i++)
		dmd_order_rate(&order, i);

	for (u32 round = 0; round < DMD_ORDER_ROUNDS; round++) {
		for (struct dmd_slide slide = {}; slide.at <= order.last; slide.at++) {
			if (slide.at >= order.first)
				dmd_order_sift(&order, slide);
			slide.start += dmd_piece_ticks(bits, bits->order[slide.at]);
		}
	}
}
