// SPDX-License-Identifier: GPL-2.0-only
/* Walks through a program as the sequencer does, and adds up its light. Builds on the host too. */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "dmd_book.h"

static void dmd_book_land(struct dmd_book *book, const struct dmd_slot *slot)
{
	if (!slot->rows)
		return;

	book->landed = *slot;
	book->landed.address += book->place.planes;
	book->lost = false;
}

static void dmd_book_start_slot(struct dmd_book *book, const struct dmd_slot *slot)
{
	book->total.edges += !!(slot->flags & DMD_SLOT_WAIT);
	book->short_waits += slot->idle_start - min_t(u64, slot->idle_start, book->waited);
	if (!(slot->flags & (DMD_SLOT_RESET_GLOBAL | DMD_SLOT_RESET_GROUPS)))
		return;

	if (!book->place.has_reset)
		book->place.lit_before = book->total.lit_ticks;
	book->place.has_reset = true;
	book->place.inherits = false;
	book->held = slot->flags & DMD_SLOT_HOLD ? slot->power : 0;
	book->static_ticks = 0;
	book->opens = slot->light_start;
	dmd_book_land(book, slot);
}

/* Books the ticks @from to @to of @slot. */
static void dmd_book_slot(struct dmd_book *book, const struct dmd_slot *slot, u32 from, u32 to)
{
	u32 opens = slot->light_start, closes = opens + slot->light_ticks;
	u16 level = slot->power;

	if (!from)
		dmd_book_start_slot(book, slot);
	if (book->held) {
		level = book->held;
		opens = slot->flags & DMD_SLOT_HOLD ? opens : 0;
		closes = slot->length;
	}
	opens = clamp(opens, from, to);
	closes = level ? clamp(closes, opens, to) : opens;

	dmd_history_add(&book->history, 0, opens - from);
	dmd_history_add(&book->history, level, closes - opens);
	dmd_history_add(&book->history, 0, to - closes);
	book->place.lit += book->place.inherits ? 0 : closes - opens;
	book->total.lit_ticks += closes - opens;
	book->total.light += (u64)(closes - opens) * level;
	book->static_ticks += to - from;
	book->unbooked -= to - from;

	if (book->pauses.any) {
		book->pauses.scattered = true;
		book->pauses.brightest = max(book->pauses.brightest, level);
	}
}

void dmd_book_until(struct dmd_book *book, s64 ticks)
{
	struct dmd_place *place = &book->place;

	while (place->booked < ticks) {
		const struct dmd_slot *slot = &place->program->slots[place->slot];
		u32 part = min_t(s64, ticks - place->booked, slot->length - place->into);

		dmd_book_slot(book, slot, place->into, place->into + part);
		place->booked += part;
		place->into += part;
		if (place->into == slot->length) {
			place->slot++;
			place->into = 0;
		}
	}
}

s64 dmd_book_entry_light(const struct dmd_book *book)
{
	const struct dmd_place *place = &book->place;
	s64 left = place->length - place->booked, lit = place->lit;
	u32 into = place->into;

	if (book->held && !place->inherits)
		return S64_MAX;

	for (u32 i = place->slot; left > 0; i++, into = 0) {
		const struct dmd_slot *slot = &place->program->slots[i];
		u32 closes = slot->light_start + slot->light_ticks;

		if (slot->level && slot->flags & DMD_SLOT_HOLD)
			return S64_MAX;
		if (slot->level && slot->light_ticks && into < closes)
			lit += closes - max(into, slot->light_start);
		left -= slot->length - into;
	}

	return lit;
}

/* The entry that begins at the place's slot becomes the present one. */
static void dmd_book_enter(struct dmd_book *book)
{
	struct dmd_place *place = &book->place;
	const struct dmd_program *program = place->program;

	book->waited = 0;
	place->booked = 0;
	place->lit = 0;
	place->paused = false;
	place->inherits = book->held;
	place->length = 0;
	place->dated = false;
	for (u32 i = place->slot; i < program->num_slots; i++) {
		if (program->slots[i].flags & DMD_SLOT_STAMP)
			place->stamp_at = place->length + program->slots[i].light_start;
		place->length += program->slots[i].length;
		if (program->slots[i].flags & DMD_SLOT_MARK)
			break;
	}

	place->waiting = program->slots[place->slot].flags & DMD_SLOT_WAIT;
	if (place->waiting) {
		place->timed = false;
		place->least = -(s64)program->trigger_delay;
		place->most -= program->trigger_delay;
		dmd_book_note_pause(book, book->held);
	}
}

void dmd_book_begin(struct dmd_book *book, const struct dmd_program *program, u32 planes,
		    bool joined)
{
	s64 lead_in = joined ? 0 : dmd_lead_in_ticks(program);

	book->place = (struct dmd_place) {
		.program = program, .planes = planes, .slot = program->loop, .timed = true,
		.offset = lead_in, .least = -lead_in, .most = -lead_in,
	};
	for (u32 i = 0; lead_in && i < program->loop; i++)
		dmd_book_slot(book, &program->slots[i], 0, program->slots[i].length);
	dmd_book_enter(book);
}

static void dmd_place_pass(struct dmd_place *place, s64 ticks)
{
	place->least = max_t(s64, place->least - ticks, 0);
	place->most -= ticks;
}

/* Returns whether another pass begins. */
static bool dmd_book_entry(struct dmd_book *book)
{
	struct dmd_place *place = &book->place;
	const struct dmd_program *program = place->program;
	bool wraps;

	dmd_book_until(book, place->length);
	book->total.exposures += !!program->num_entries;
	if (++place->entries == (u64)program->repeat * dmd_pass_entries(program)) {
		place->program = NULL;
		dmd_book_note_pause(book, book->held);
		return false;
	}

	dmd_place_pass(place, place->length);
	place->offset += place->length;
	wraps = place->slot == program->num_slots;
	if (wraps) {
		place->slot = program->loop;
		place->offset = 0;
		place->timed = true;
	}
	dmd_book_enter(book);

	return wraps;
}

/* Books @passes more like the one since @before, but not in the history. */
static void dmd_book_repeat(struct dmd_book *book, const struct dmd_tally *before, u64 passes)
{
	const struct dmd_program *program = book->place.program;
	struct dmd_tally *total = &book->total;

	total->lit_ticks += passes * (total->lit_ticks - before->lit_ticks);
	total->light += passes * (total->light - before->light);
	total->exposures += passes * (total->exposures - before->exposures);
	total->edges += passes * (total->edges - before->edges);
	book->unbooked -= passes * program->pass_ticks;
	book->place.entries += passes * dmd_pass_entries(program);
	dmd_place_pass(&book->place, passes * program->pass_ticks);
}

/* However many there are, it walks through only two passes and those that fill the history. */
void dmd_book_entries(struct dmd_book *book, u64 count)
{
	const struct dmd_program *program = book->place.program;
	u64 span = (u64)book->history.bin_ticks * DMD_HISTORY_BINS;
	u64 kept = div64_u64(span, program->pass_ticks) + 1, passes;
	struct dmd_tally before = {};
	bool measured = false;

	while (count-- && book->place.program) {
		if (!dmd_book_entry(book))
			continue;

		passes = count > kept ? div_u64(count, dmd_pass_entries(program)) : 0;
		if (measured && passes > kept) {
			dmd_book_repeat(book, &before, passes - kept);
			count -= (passes - kept) * dmd_pass_entries(program);
		}
		before = book->total;
		measured = true;
	}
}

void dmd_book_note_pause(struct dmd_book *book, u16 level)
{
	struct dmd_pauses *pauses = &book->pauses;

	pauses->least = pauses->any ? min(pauses->least, level) : level;
	pauses->most = max(pauses->most, level);
	pauses->any = true;
}

/* Returns for how long resets shut the gates in a pause: the one before it, and refreshes. */
static u64 dmd_book_resets(struct dmd_book *book, u64 ticks)
{
	u64 shut = book->opens - min_t(u64, book->opens, book->static_ticks), count;
	u32 period = dmd_refresh_ticks(book->target);
	const struct dmd_place *place = &book->place;

	/* A pause that is found late came before the present entry, and so before its reset. */
	if (place->program && place->booked)
		shut = 0;

	book->static_ticks += ticks;
	if (!period || book->static_ticks < period)
		return min(shut, ticks);

	count = div64_u64_rem(book->static_ticks, period, &book->static_ticks);
	book->opens = 0;
	if (place->program && place->waiting)
		dmd_book_land(book, &place->program->slots[place->slot]);

	return min(shut + count * dmd_settle_ticks(book->target), ticks);
}

/* A wait that idles keeps what is landed only until its idle_start. */
static void dmd_book_idle(struct dmd_book *book, u64 ticks)
{
	const struct dmd_place *place = &book->place;

	if (!place->program || !place->program->idles || !place->waiting || place->booked)
		return;

	book->waited += ticks;
	if (book->waited >= place->program->slots[place->slot].idle_start)
		book->landed.rows = 0;
}

void dmd_book_pauses(struct dmd_book *book, u64 ticks)
{
	const struct dmd_pauses *pauses = &book->pauses;
	u64 lit;

	/* Without a pause, this is only the drift between two clocks. */
	book->unbooked -= ticks;
	if (!pauses->any)
		return;

	dmd_book_idle(book, ticks);
	lit = ticks - dmd_book_resets(book, ticks);
	if (pauses->least) {
		book->total.lit_ticks += lit;
		book->total.light += lit * pauses->least;
	} else if (pauses->most) {
		book->total.doubt_ticks += ticks;
	}

	/* A pause that may have come before some slots must not make their light look older. */
	if (pauses->most || !pauses->scattered)
		dmd_history_add(&book->history, max(pauses->most, pauses->brightest), ticks);
}
