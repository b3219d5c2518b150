// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the account
 *
 * The serializer does not know the level of its light, and its counters start again with each
 * program. But the driver has the programs. So each reading of the registers is turned
 * into a place in the program that plays, and all up to that place is booked.
 *
 * MARKS says which entry plays. FRAME_AGE says how far it has come, unless the pass has
 * waited for a trigger. Then the entry is only known to have begun between two readings,
 * and is booked as if at the later one. That is made good when it ends. LIT_TICKS corrects
 * a run's light meanwhile, but cannot tell one held light from the next. So where an edge
 * may end a hold, the entry is dated by its time stamp.
 *
 * Time that the slots do not explain was spent in pauses: waiting for a trigger, paused by
 * the client, or with no program. A pause is dark unless a light is held, and the client's
 * pause ends a hold. FRAME_AGE leaves that one out. This builds on the host too.
 */

#include <linux/kernel.h>
#include <linux/math64.h>

#include "../sequence/dmd_compiler.h"
#include "dmd_account.h"
#include "dmd_regs.h"

/* The serializer's own clock is the better one, but it wraps, and a suspend may reset it. */
static s64 dmd_account_elapsed(const struct dmd_account *account, const struct dmd_reading *reading)
{
	const struct dmd_book *book = &account->book;
	u64 ticks = reading->cpu_ticks - account->last.cpu_ticks;
	u32 own = reading->time - account->last.time;
	/* Nothing but drift parts the clocks, which would otherwise spoil a stream's gap. */
	bool agrees = account->runs.playing && own > ticks - ticks / 128 &&
		      own < ticks + ticks / 128;

	if (dmd_has_feature(book->target, DMD_FEATURE_TIMED_START) && ticks < U32_MAX / 2 &&
	    (book->place.program || book->held || account->armed.program || agrees))
		return own;

	return ticks;
}

/* Books all the time whose use is certain. */
static void dmd_account_settle(struct dmd_book *book)
{
	struct dmd_place *place = &book->place;
	s64 doubt = 0, ahead = 0;

	if (place->program) {
		dmd_book_until(book, min(place->least, place->length));
		place->most = min(place->most, place->booked + book->unbooked);
		doubt = clamp(place->most, place->booked, place->length) - place->booked;
		/* A lead-in has been booked already, though a pause may have put it off. */
		if (place->timed && place->least < 0 && place->most == place->least)
			ahead = -place->least;
	}
	if (book->unbooked + ahead > doubt)
		dmd_book_pauses(book, book->unbooked + ahead - doubt);
	if (doubt)
		return;

	book->pauses = (struct dmd_pauses) {};
	if (!place->program || (!place->timed && !place->booked))
		dmd_book_note_pause(book, book->held);
	else if (place->booked)
		book->unbooked = 0;
}

/* How many passes the armed program has begun, by the first reading that shows it playing */
static u32 dmd_account_new_passes(const struct dmd_account *account,
				  const struct dmd_reading *reading)
{
	const struct dmd_program *old = account->book.place.program, *new = account->armed.program;
	u32 passes = new->num_entries ? reading->marks / new->num_entries + 1 : 1;

	if (!old)
		return reading->frames - account->last.frames;
	if (old->repeat)
		return reading->frames - (account->first_frame + old->repeat - 1);

	return min(passes, new->repeat ?: passes);
}

/* Books the old program to its end. Returns how many of the last @ticks are the new one's. */
static s64 dmd_account_switch(struct dmd_account *account, const struct dmd_reading *reading,
			      s64 ticks)
{
	const struct dmd_armed *armed = &account->armed;
	struct dmd_book *book = &account->book;
	const struct dmd_program *old = book->place.program;
	u32 later_passes = dmd_account_new_passes(account, reading) - 1;
	u32 first_frame = reading->frames - later_passes;
	/* If the new program has ended too, DONE may be its alone. */
	bool ran_out = reading->events & DMD_IRQ_DONE &&
		       (reading->status & DMD_STATUS_PLAYING || armed->late);
	/* A reading may fall after the old program's last entry, but before its end. */
	bool was_dry = !old && (reading->events & DMD_IRQ_DONE ||
				!(account->last.status & DMD_STATUS_PLAYING));
	bool joined;
	u64 own;

	if (old) {
		u32 entries = (first_frame - account->first_frame) * dmd_pass_entries(old);

		dmd_book_entries(book, entries - (u32)book->place.entries);
		book->place.program = NULL;
		account->runs.ended = account->ticks - ticks - book->unbooked;
		dmd_book_note_pause(book, book->held);
	}
	/* The time that is left over may be the new program's pause. */
	if (reading->status & DMD_STATUS_PAUSED)
		dmd_book_note_pause(book, 0);
	joined = armed->join && (book->held || (old && !ran_out));
	if (ran_out && !book->held)
		book->landed.rows = 0;

	if (!later_passes || !armed->program->waits) {
		own = reading->age + later_passes * armed->program->pass_ticks;
		if (later_passes && !joined)
			own += dmd_lead_in_ticks(armed->program);
		own = min_t(u64, own, ticks);

		book->unbooked += ticks - own;
		dmd_account_settle(book);
		book->pauses = (struct dmd_pauses) {};
		ticks = own;
	}
	/* A lead-in is booked whole. If it was cut short, that costs this one no light. */
	if (!old)
		book->unbooked = max_t(s64, book->unbooked, 0);

	account->first_frame = first_frame;
	account->began = book->history.ticks;
	if (!(armed->program->trigger & DMD_TRIGGER_CARRY))
		account->last.early = 0;
	dmd_runs_begin(&account->runs, book, armed->program, was_dry || ran_out,
		       account->ticks - ticks + (joined ? 0 : dmd_lead_in_ticks(armed->program)));
	dmd_book_begin(book, armed->program, armed->planes, joined);

	return ticks;
}

/* Whether the head has paused before the present entry, and shown nothing of it since */
static bool dmd_account_rests(const struct dmd_account *account, const struct dmd_reading *reading,
			      bool plays_on)
{
	return reading->status & DMD_STATUS_PAUSED ||
	       (account->book.place.paused && !plays_on && reading->lit == account->last.lit);
}

static bool dmd_may_end_hold(const struct dmd_program *program, const struct dmd_book *book)
{
	return program && program->waits && (program->holds || book->held);
}

bool dmd_account_wants_stamps(const struct dmd_account *account)
{
	const struct dmd_book *book = &account->book;

	return dmd_has_feature(book->target, DMD_FEATURE_STAMPS) &&
	       (dmd_may_end_hold(book->place.program, book) ||
		dmd_may_end_hold(account->armed.program, book));
}

/* The present entry took @stamp. All time before it that no slot explains was spent waiting. */
static void dmd_account_date(struct dmd_account *account, const struct dmd_reading *reading,
			     u32 stamp, bool played)
{
	struct dmd_book *book = &account->book;
	struct dmd_place *place = &book->place;
	s32 age = reading->time - stamp;
	s64 since = place->stamp_at + age, waited = book->unbooked - (since - place->booked);

	if (place->timed || place->dated || age < 0)
		return;

	if (waited > 0)
		dmd_book_pauses(book, waited);
	book->pauses = (struct dmd_pauses) {};
	place->least = played ? since : max(place->least, place->stamp_at);
	place->most = since;
	place->waiting = false;
	/* Waits that were neither all lit nor all dark leave an error that is not this entry's. */
	place->dated = book->total.doubt_ticks == account->settled_doubt;
	dmd_book_until(book, place->stamp_at);
}

static void dmd_account_use_stamps(struct dmd_account *account, const struct dmd_reading *reading,
				   bool played)
{
	const struct dmd_stamps *stamps = &reading->stamps;
	struct dmd_place *place = &account->book.place;

	if (!stamps->valid)
		return;

	if (stamps->count == (u32)place->entries + 1)
		dmd_account_date(account, reading, stamps->last, played);
	else if (stamps->count == (u32)place->entries && !place->timed)
		place->most = min(place->most, played ? place->stamp_at : place->booked);
}

/* Finds the place after @ticks. Unless the program has @played for all of them, that is a range. */
static void dmd_account_locate(struct dmd_account *account, const struct dmd_reading *reading,
			       s64 ticks, bool played)
{
	struct dmd_book *book = &account->book;
	struct dmd_place *place = &book->place;
	const struct dmd_program *program = place->program;
	u32 passes = reading->frames - account->first_frame;
	u32 ended = program->num_entries ? reading->marks : passes;
	s64 by_age;

	book->total.early += reading->early - account->last.early;
	place->most += ticks;
	if (played && !place->waiting && !place->paused)
		place->least += ticks;
	/* The first edge may have ended another run's light, so its wait is booked before it. */
	if (reading->stamps.valid && reading->stamps.count && !place->entries &&
	    reading->time - reading->stamps.first <= ticks)
		dmd_account_date(account, reading, reading->stamps.first, played);
	dmd_book_entries(book, ended - (u32)place->entries);
	if (!place->program) {
		/* What is left over may be a wait. The end's interrupt is then the better guide. */
		account->runs.ended = account->ticks - (program->waits ? 0 : book->unbooked);
		return;
	}

	/* After its last pass, an endless program plays on until its successor is loaded. */
	if (passes != (u32)div_u64(place->entries, dmd_pass_entries(program))) {
		place->least = min_t(s64, place->least, 0);
		return;
	}

	by_age = reading->age - (s64)place->offset;
	place->paused = dmd_account_rests(account, reading, played && !reading->stopped);
	if (place->paused) {
		place->waiting = program->slots[place->slot].flags & DMD_SLOT_WAIT;
		place->least = place->waiting ? -(s64)program->trigger_delay : min(by_age, 0LL);
		place->most = place->least;
		place->inherits = false;
		dmd_book_note_pause(book, 0);
		return;
	}

	if (reading->age != U32_MAX) {
		place->most = place->timed ? by_age : min(place->most, by_age);
		if (place->timed && played)
			place->least = by_age;
	}

	if (reading->stopped) {
		if (place->waiting && reading->slot == account->last.slot)
			place->most = place->least;
	} else if (reading->status & DMD_STATUS_WAITING) {
		place->waiting = true;
		place->least = -(s64)program->trigger_delay;
		place->most = place->least;
	} else if (played && (place->entries || by_age >= 0)) {
		place->waiting = false;
	}
	dmd_account_use_stamps(account, reading, played);
}

/*
 * The program has been cut short within the last @ticks, somewhere between what is booked and
 * the most that can be.
 */
static void dmd_account_cut(struct dmd_account *account, const struct dmd_reading *reading,
			    s64 ticks)
{
	struct dmd_book *book = &account->book;
	struct dmd_place *place = &book->place;
	s64 rest = clamp(place->most, place->booked, place->length) - place->booked;
	struct dmd_cut cut = { .lit_ticks = place->lit };
	struct dmd_tally total = book->total;
	u16 held = book->held;
	u64 lit;

	if (place->booked + rest)
		cut.full_ticks = dmd_book_entry_light(book);
	dmd_book_until(book, place->booked + rest);
	lit = book->total.lit_ticks - total.lit_ticks;
	if (place->inherits)
		cut.full_ticks = 0;

	/* From one hold to the next, the light was on wherever the place is. */
	if (reading->stopped && book->pauses.least && book->held) {
		total.lit_ticks += lit;
		cut.lit_ticks = place->lit;
		total.light += lit * min(book->pauses.least, book->held);
		total.doubt_ticks += rest - lit;
	} else {
		total.doubt_ticks += book->pauses.most ? rest : lit;
		/* An error raises the interrupt, so it most likely came just now. */
		if (reading->failed && place->timed) {
			total.lit_ticks += lit;
			cut.lit_ticks = place->lit;
		}
	}

	/* No count of the light tells when an edge led from one hold to the next. */
	if (rest && cut.full_ticks && place->program->waits && place->program->holds &&
	    !place->dated)
		cut.doubt_ticks = max(rest, ticks);
	else if (!dmd_has_feature(book->target, DMD_FEATURE_LIT_TICKS))
		cut.doubt_ticks = lit;

	book->total = total;
	book->held = max(book->held, held);
	book->pauses = (struct dmd_pauses) {};
	place->program = NULL;
	dmd_runs_stop(&account->runs, book, &cut);
}

/* Whether LIT_TICKS may have counted a run's light since the last reading, and no other */
static bool dmd_account_shows_run(const struct dmd_account *account)
{
	const struct dmd_program *program = account->book.place.program;

	return program ? program->in_run : account->book.held || account->armed.program;
}

static bool dmd_awaits_first_edge(const struct dmd_place *place)
{
	return place->program && place->waiting && !place->entries;
}

/* Whether a stop, a fault or a pause has just ended light that the mirrors alone time */
static bool dmd_account_overruns(const struct dmd_account *account,
				 const struct dmd_reading *reading, bool playing)
{
	const struct dmd_book *book = &account->book;
	const struct dmd_place *place = &book->place;
	bool ended = reading->stopped || !playing;

	if (!book->target->light.ungated || reading->status & DMD_STATUS_HOLDING)
		return false;
	if (book->held)
		return ended || reading->status & DMD_STATUS_PAUSED;
	/* Until a program's first slot has started, SLOT is that of the one before. */
	if (!ended || !place->program || place->paused ||
	    (dmd_awaits_first_edge(place) && reading->lit == account->last.lit))
		return false;

	return reading->slot < place->program->num_slots &&
	       place->program->slots[reading->slot].light_ticks;
}

/*
 * The gates shut at once, but such light goes on until zeros have been loaded. But a source that
 * has an enable may go out sooner, and after a fault the mirrors may park.
 */
static void dmd_account_overrun(struct dmd_account *account, const struct dmd_reading *reading)
{
	const struct dmd_target *target = account->book.target;
	u32 ticks = dmd_load_ticks(target, target->array.rows);
	bool sure = !reading->halted && !reading->failed &&
		    reading->status & DMD_STATUS_LINK_READY &&
		    (!target->light.has_enable || reading->status & DMD_STATUS_PAUSED);
	u32 doubt = sure ? 0 : ticks;

	account->overrun_ticks += ticks;
	account->overrun_doubt += doubt;
	dmd_runs_overrun(&account->runs, ticks, doubt);
}

struct dmd_tally dmd_account_total(const struct dmd_account *account)
{
	struct dmd_tally total = account->book.total;

	total.lit_ticks += account->overrun_ticks;
	total.light += account->overrun_ticks * DMD_LEVEL_FULL;
	total.doubt_ticks += account->overrun_doubt;

	return total;
}

void dmd_account_update(struct dmd_account *account, const struct dmd_reading *reading)
{
	bool playing = reading->status & DMD_STATUS_PLAYING && !reading->failed;
	bool holding = reading->status & DMD_STATUS_HOLDING;
	s64 ticks = dmd_account_elapsed(account, reading);
	struct dmd_book *book = &account->book;
	struct dmd_place *place = &book->place;
	bool shows_run = dmd_account_shows_run(account);
	bool stopped = reading->stopped, hands_over, overruns;
	/* A suspend may reset the count. */
	s32 dry = reading->dry - account->last.dry;

	account->ticks += ticks;
	if (dry > 0 && account->runs.playing)
		account->runs.latest.extra += dry;
	if (account->armed.program && reading->events & DMD_IRQ_SWITCH) {
		ticks = dmd_account_switch(account, reading, ticks);
		account->armed.program = NULL;
	} else if (account->armed.program && (stopped || !(reading->status & DMD_STATUS_ARMED))) {
		/* Only a head that is stopping drops or ignores a program. */
		account->armed.program = NULL;
		playing = false;
	}

	book->unbooked += ticks;
	hands_over = book->held && !reading->stamps.valid && dmd_awaits_first_edge(place);
	if (place->program)
		dmd_account_locate(account, reading, ticks, playing || stopped);
	if (hands_over && (!dmd_awaits_first_edge(place) || !(playing || stopped)))
		dmd_runs_take_over(&account->runs, ticks);

	/* A fault or a refresh has put the light out, nobody knows when. */
	if (!stopped && ((place->program && !playing) ||
			 (!holding && (!place->program || place->waiting))))
		dmd_book_note_pause(book, 0);

	dmd_account_settle(book);
	overruns = dmd_account_overruns(account, reading, playing);
	if (place->program && (stopped || !playing))
		dmd_account_cut(account, reading, ticks);
	if (overruns)
		dmd_account_overrun(account, reading);

	if (!place->program || place->waiting || place->paused) {
		account->settled_doubt = book->total.doubt_ticks;
		if (!holding)
			book->held = 0;
		book->pauses = (struct dmd_pauses) {};
		dmd_book_note_pause(book, book->held);
	}
	if ((!place->program || place->paused) && !book->held)
		book->landed.rows = 0;
	if (book->held && !place->entries && !place->booked)
		account->began = book->history.ticks;
	dmd_runs_measure(&account->runs, book, reading->lit, shows_run);
	dmd_runs_credit(&account->runs, book);
	account->last = *reading;
}

/* The counters have stood still since, so only the clocks need putting back. */
void dmd_account_halt(struct dmd_account *account, const struct dmd_reading *reading, u64 cpu_ticks)
{
	const struct dmd_program *playing = account->book.place.program;
	const struct dmd_program *armed = account->armed.program;
	u64 ago = reading->cpu_ticks - cpu_ticks;
	struct dmd_reading then = *reading;

	if (cpu_ticks <= account->last.cpu_ticks || ago >= reading->age ||
	    ago >= reading->time - account->last.time)
		return;

	then.cpu_ticks = cpu_ticks;
	then.time -= ago;
	if (then.age != U32_MAX)
		then.age -= ago;
	/* The head may have stopped by itself before that, or taken an edge unseen. */
	then.stopped = !reading->failed && reading->status & DMD_STATUS_LINK_READY &&
		       !(playing && playing->waits) && !(armed && armed->waits);
	dmd_account_update(account, &then);
}

void dmd_account_arm(struct dmd_account *account, const struct dmd_program *program, u32 planes,
		     bool join, u32 slot)
{
	const struct dmd_place *place = &account->book.place;
	const struct dmd_program *old = place->program;

	account->armed = (struct dmd_armed) {
		.program = program,
		.planes = planes,
		.join = join,
		.late = old && !place->waiting && !place->paused && slot == old->num_slots - 1 &&
			place->entries + 1 == (u64)old->repeat * old->num_entries,
	};
}

u32 dmd_account_least_ppm(const struct dmd_account *account, struct dmd_account_look *look)
{
	const struct dmd_book *book = &account->book;
	u64 ticks = account->ticks - look->ticks;
	u32 ppm = dmd_history_darkest_ppm(&book->history,
					  book->history.ticks - look->history_ticks);

	/* The history leaves out the darkness between triggers, and does not reach far. */
	if (book->total.edges != look->total.edges || ticks > dmd_window_ticks(&book->history) ||
	    book->total.doubt_ticks != look->total.doubt_ticks)
		ppm = min(ppm, dmd_light_ppm(book->total.light - look->total.light, ticks));

	*look = (struct dmd_account_look) { account->ticks, book->history.ticks, book->total };

	return ppm;
}

/* @account has been zeroed. */
void dmd_account_init(struct dmd_account *account, const struct dmd_target *target)
{
	account->book.target = target;
	account->book.history.bin_ticks = target->tick_hz / DMD_DEMAND_WINDOW_HZ / DMD_WINDOW_BINS;
	dmd_book_note_pause(&account->book, 0);
}
