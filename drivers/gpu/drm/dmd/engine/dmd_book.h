/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_BOOK_H
#define DMD_BOOK_H

#include "../sequence/dmd_sequence.h"
#include "dmd_history.h"

/**
 * struct dmd_tally - what a head has shown since the driver was bound
 * @lit_ticks: for how long its programs have had a gate open, whatever the master level
 * @light: that time, weighted by the slots' power. It wraps round.
 * @doubt_ticks: by how much @lit_ticks may be wrong for good, since the serializer records
 *	the time of neither a trigger edge nor a fault
 * @exposures: entries that have ended
 * @edges: trigger edges that have begun an entry
 * @early: early edges, but for those between a program's last reading and its successor
 */
struct dmd_tally {
	u64 lit_ticks;
	u64 light;
	u64 doubt_ticks;
	u64 exposures;
	u64 edges;
	u64 early;
};

/**
 * struct dmd_place - how far a program has come. A pass of video counts as one entry.
 * @program: the program, or NULL if none plays
 * @planes: where its planes lie
 * @entries: how many entries have ended
 * @offset: from the start of the pass to that of the present entry, without waits
 * @length: of that entry
 * @stamp_at: from its start to its stamp
 * @dated: that stamp has told when it began
 * @timed: neither it nor an earlier one of this pass has a wait
 * @waiting: it has one, whose edge is not known to have come
 * @paused: the head had paused before it at the last reading
 * @least: it began at least this long ago; negative if its start is yet to come
 * @most: and at most this long ago
 * @booked: how much of it has been booked
 * @slot: the slot at that point
 * @into: how much of that has been booked
 * @lit: how much of the entry's booked time was lit
 * @inherits: the light that is on is still that of the entry before, and no part of @lit
 * @has_reset: the program's first reset has been booked
 * @lit_before: the book's lit time at that reset
 */
struct dmd_place {
	const struct dmd_program *program;
	u32 planes;
	u64 entries;
	u64 offset;
	s64 length;
	s64 stamp_at;
	bool dated;
	bool timed;
	bool waiting;
	bool paused;
	s64 least;
	s64 most;
	s64 booked;
	u32 slot;
	u32 into;
	u64 lit;
	bool inherits;
	bool has_reset;
	u64 lit_before;
};

/**
 * struct dmd_pauses - the times outside any slot, since the place was last known exactly
 * @any: there has been one
 * @least: the lowest power that was held during any of them
 * @most: the highest
 * @scattered: slots have been booked since the first
 * @brightest: the highest power of those slots
 */
struct dmd_pauses {
	bool any;
	u16 least;
	u16 most;
	bool scattered;
	u16 brightest;
};

/**
 * struct dmd_book - the light that has been booked, up to a place in a program
 * @target: the head
 * @total: all of it
 * @place: that place
 * @unbooked: time that has passed, and has not been booked yet
 * @pauses: where it may have gone, besides slots
 * @held: the &dmd_slot.power of the hold that is lit, or 0
 * @static_ticks: since the last reset
 * @opens: from that reset until the hold's light comes on
 * @landed: the slot whose rows the mirrors show, with its address in the store. It has no
 *	rows if they idle.
 * @lost: those rows have been overwritten since
 * @waited: for how long the present entry is known to have waited, if its wait idles
 * @short_waits: by how much such waits have been too short for their complements, in all
 * @history: the recent light. Where its time is in doubt, it is put as close to the
 *	present as it can be, and darkness is left out.
 */
struct dmd_book {
	const struct dmd_target *target;
	struct dmd_tally total;
	struct dmd_place place;
	s64 unbooked;
	struct dmd_pauses pauses;
	u16 held;
	u64 static_ticks;
	u32 opens;
	struct dmd_slot landed;
	bool lost;
	u64 waited;
	u64 short_waits;
	struct dmd_history history;
};

static inline u32 dmd_pass_entries(const struct dmd_program *program)
{
	return program->num_entries ?: 1;
}

/* Books @program's lead-in, unless it has @joined another, and goes to its first entry. */
void dmd_book_begin(struct dmd_book *book, const struct dmd_program *program, u32 planes,
		    bool joined);
/* Books the present entry up to @ticks from its start. */
void dmd_book_until(struct dmd_book *book, s64 ticks);
/* All the light of the present entry, or S64_MAX if it is held */
s64 dmd_book_entry_light(const struct dmd_book *book);
/* Books the rest of @count entries. The last of a finite program ends it. */
void dmd_book_entries(struct dmd_book *book, u64 count);
/* Notes that there is a pause here, with the light held at @level. */
void dmd_book_note_pause(struct dmd_book *book, u16 level);
/* Books @ticks as spent in the pauses that have been noted. */
void dmd_book_pauses(struct dmd_book *book, u64 ticks);

#endif
