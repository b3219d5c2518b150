// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the sequencer
 *
 * This arms the two banks in turn, stops them, and follows what the serializer's
 * sequencer does with them. dmd_sequencer_service() brings that view up to date
 * and reports it to the listener. The interrupt calls it, but so does everything that
 * needs the present state, which is why a lost interrupt does no harm.
 */

#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/dmd/supervisor.h>

#include "dmd_sequencer.h"
#include "dmd_trace.h"

/* The interface promises 1 ms. */
#define DMD_STOP_MS		20
/* Longer than the wait for a timed start, its lead-in and its first frame */
#define DMD_ORIGIN_MS		1000
/* Leaving a pause takes up to three loads and two switching times. */
#define DMD_LEAVE_PAUSE_SLOTS	3

static bool dmd_sequencer_runs(const struct dmd_sequencer *sequencer, enum dmd_job_kind kind)
{
	return sequencer->state == DMD_PLAY_RUNNING &&
	       dmd_job_is(sequencer->banks[sequencer->front].job, kind);
}

static void dmd_sequencer_note_change(struct dmd_sequencer *sequencer)
{
	const struct dmd_job *one = sequencer->banks[0].job, *other = sequencer->banks[1].job;

	/* A sequence is involved, or video whose light may be less than that before it. */
	sequencer->change_pending |= dmd_job_is(one, DMD_JOB_PATTERNS) ||
				     dmd_job_is(other, DMD_JOB_PATTERNS) ||
				     (one && other && one != other);
}

static void dmd_sequencer_notify(struct dmd_sequencer *sequencer)
{
	const struct dmd_engine_event event = {
		.video = dmd_sequencer_runs(sequencer, DMD_JOB_VIDEO),
		.armed = sequencer->armed,
		.sequence = sequencer->change_pending,
		.exposure = sequencer->exposure_pending,
	};

	sequencer->change_pending = false;
	sequencer->exposure_pending = false;
	sequencer->listener->handle_event(sequencer->listener, &event);
}

static bool dmd_sequencer_is_busy(const struct dmd_sequencer *sequencer)
{
	return sequencer->state == DMD_PLAY_RUNNING || sequencer->state == DMD_PLAY_HOLDING;
}

static void dmd_sequencer_set_state(struct dmd_sequencer *sequencer, enum dmd_play_state state)
{
	if (!dmd_sequencer_is_busy(sequencer))
		sequencer->busy_since = ktime_get();
	sequencer->state = state;
	sequencer->changes++;
	dmd_sequencer_note_change(sequencer);
}

static void dmd_sequencer_swap(struct dmd_sequencer *sequencer, enum dmd_play_state state)
{
	sequencer->front = !sequencer->front;
	sequencer->armed = false;
	sequencer->marks = 0;
	sequencer->early = 0;
	dmd_sequencer_set_state(sequencer, state);
}

/* The armed bank has been latched. @done: a program has ended since the last look. */
static void dmd_sequencer_latch(struct dmd_sequencer *sequencer, bool done)
{
	const struct dmd_job *old = sequencer->banks[sequencer->front].job;
	const struct dmd_job *job = sequencer->banks[!sequencer->front].job;

	if (!job->program.follow)
		sequencer->gaps = 0;
	else if (sequencer->late && dmd_job_is(old, DMD_JOB_PATTERNS) && !old->program.holds)
		sequencer->gaps += done || sequencer->state == DMD_PLAY_DONE;

	dmd_epilogue_latch(&sequencer->epilogue, &sequencer->account, &job->program);
	dmd_sequencer_swap(sequencer, DMD_PLAY_RUNNING);
	trace_dmd_latch(sequencer->io->index, sequencer->front);
}

/* Notices if the front bank plays no more. */
static void dmd_sequencer_check_end(struct dmd_sequencer *sequencer, u32 status)
{
	const struct dmd_program *program = &sequencer->banks[sequencer->front].job->program;
	u64 entries = (u64)program->repeat * program->num_entries;
	bool done = entries && sequencer->account.book.place.entries == entries;

	if (status & DMD_STATUS_PLAYING && !done)
		return;

	if (status & DMD_STATUS_HOLDING)
		dmd_sequencer_set_state(sequencer, DMD_PLAY_HOLDING);
	else
		dmd_sequencer_set_state(sequencer, done ? DMD_PLAY_DONE : sequencer->cut_state);

	if (done && !sequencer->armed)
		dmd_epilogue_begin(&sequencer->epilogue, &sequencer->account, sequencer->io,
				   program,
				   dmd_program_address(sequencer->target, sequencer->front));
}

static u64 dmd_sequencer_ns_to_ticks(const struct dmd_sequencer *sequencer, u64 ns)
{
	return mul_u64_u32_div(ns, sequencer->target->tick_hz, NSEC_PER_SEC);
}

/* @stopped is as in &dmd_reading. Returns the events that it has dealt with. */
static u32 dmd_sequencer_read(struct dmd_sequencer *sequencer, bool stopped)
{
	u64 halted_ns = atomic64_xchg(&sequencer->halted_ns, 0);
	struct dmd_reading reading = { .stopped = stopped };
	u32 status, events, raised;

	lockdep_assert_held(&sequencer->lock);

	dmd_reading_take(&reading, sequencer->io);
	reading.cpu_ticks = dmd_sequencer_ns_to_ticks(sequencer, ktime_get_ns());
	reading.halted = READ_ONCE(sequencer->port->halted);
	if (sequencer->target->light.ungated)
		reading.slot = dmd_read(sequencer->io, DMD_SLOT);
	raised = reading.events;
	dmd_epilogue_hide(&sequencer->epilogue, &sequencer->account, &reading);
	if (dmd_account_wants_stamps(&sequencer->account))
		dmd_reading_add_stamps(&reading, sequencer->io);
	if (halted_ns)
		dmd_account_halt(&sequencer->account, &reading,
				 dmd_sequencer_ns_to_ticks(sequencer, halted_ns));
	dmd_account_update(&sequencer->account, &reading);
	if (dmd_times_update(&sequencer->times, &sequencer->account, sequencer->armed))
		sequencer->exposure_pending = true;
	status = reading.status;
	events = reading.events;

	if (sequencer->armed && events & DMD_IRQ_SWITCH)
		dmd_sequencer_latch(sequencer, events & DMD_IRQ_DONE);

	if (events & DMD_IRQ_PAUSED)
		dmd_sequencer_set_state(sequencer, sequencer->state);

	if (sequencer->state == DMD_PLAY_RUNNING) {
		if (dmd_sequencer_runs(sequencer, DMD_JOB_PATTERNS)) {
			sequencer->marks = reading.marks;
			sequencer->early = reading.early;
		}
		dmd_sequencer_check_end(sequencer, status);
	} else if (sequencer->state == DMD_PLAY_HOLDING && !(status & DMD_STATUS_HOLDING)) {
		dmd_sequencer_set_state(sequencer, sequencer->cut_state);
	}

	if (sequencer->armed && !(status & DMD_STATUS_ARMED))
		dmd_sequencer_swap(sequencer, sequencer->cut_state);

	dmd_sequencer_notify(sequencer);

	if (events & (DMD_IRQ_ERROR | DMD_IRQ_LOCK))
		dmd_supervisor_alert(sequencer->supervisor);

	return raised;
}

static u32 dmd_sequencer_update(struct dmd_sequencer *sequencer)
{
	u32 active = DMD_STATUS_PLAYING | DMD_STATUS_HOLDING | DMD_STATUS_ARMED;

	/*
	 * A fault wakes many readers, and each would keep the thread that powers down off
	 * its CPU. Once the head is known to have stopped, there is nothing more to read.
	 * The listener is still told, since its timer comes this way to make vblanks.
	 */
	if (READ_ONCE(sequencer->port->halted) && !sequencer->armed &&
	    !(sequencer->account.last.status & active) &&
	    !dmd_read(sequencer->io, DMD_IRQ_STATUS)) {
		dmd_sequencer_notify(sequencer);
		return 0;
	}

	return dmd_sequencer_read(sequencer, false);
}

bool dmd_sequencer_service(struct dmd_sequencer *sequencer)
{
	unsigned long flags;
	u32 events;

	spin_lock_irqsave(&sequencer->lock, flags);
	events = dmd_sequencer_update(sequencer);
	spin_unlock_irqrestore(&sequencer->lock, flags);

	return events;
}

ktime_t dmd_sequencer_busy_since(struct dmd_sequencer *sequencer)
{
	ktime_t since = KTIME_MAX;
	unsigned long flags;

	spin_lock_irqsave(&sequencer->lock, flags);
	/* A head that does nothing may be suspended, and must not be read. */
	if (dmd_sequencer_is_busy(sequencer))
		dmd_sequencer_update(sequencer);
	if (dmd_sequencer_is_busy(sequencer) && !dmd_sequencer_runs(sequencer, DMD_JOB_REST) &&
	    !(sequencer->account.last.status & DMD_STATUS_PAUSED))
		since = sequencer->busy_since;
	spin_unlock_irqrestore(&sequencer->lock, flags);

	return since;
}

void dmd_sequencer_get_status(struct dmd_sequencer *sequencer, struct dmd_play_status *status)
{
	const struct dmd_account *account = &sequencer->account;
	const struct dmd_bank *front, *back;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	front = &sequencer->banks[sequencer->front];
	back = &sequencer->banks[!sequencer->front];
	*status = (struct dmd_play_status) {
		.job = dmd_job_get(front->job),
		.queued = sequencer->armed ? dmd_job_get(back->job) : NULL,
		.planes = front->planes,
		.state = sequencer->state,
		.pauses = sequencer->pause,
		.marks = sequencer->marks,
		.early = sequencer->early,
		.gaps = sequencer->gaps,
		.changes = sequencer->changes,
		.total = dmd_account_total(account),
		.ticks = account->ticks,
		.held = account->book.held,
		.overlaps = dmd_account_overlaps(account),
		.landed = account->book.landed,
		.lost = account->book.lost,
		.epilogue_due = sequencer->epilogue.due && !sequencer->armed,
		.epilogue_plays = sequencer->epilogue.plays,
		.trusted = front->job &&
			   dmd_epilogue_trusts(&sequencer->epilogue, account, &front->job->program),
	};
	if (sequencer->state == DMD_PLAY_RUNNING && account->last.status & DMD_STATUS_WAITING)
		status->state = DMD_PLAY_WAITING;
	if (sequencer->state == DMD_PLAY_RUNNING && account->last.status & DMD_STATUS_PAUSED)
		status->state = DMD_PLAY_PAUSED;
	spin_unlock_irq(&sequencer->lock);
}

void dmd_sequencer_put_status(struct dmd_play_status *status)
{
	dmd_job_put(status->job);
	dmd_job_put(status->queued);
}

void dmd_sequencer_get_run(struct dmd_sequencer *sequencer, bool previous, struct dmd_run *run)
{
	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	dmd_runs_get(&sequencer->account.runs, &sequencer->account.book, previous, run);
	dmd_times_locate(&sequencer->times, previous, run);
	spin_unlock_irq(&sequencer->lock);
}

u32 dmd_sequencer_get_times(struct dmd_sequencer *sequencer, u64 index, struct drm_dmd_time *times,
			    u32 room)
{
	u32 count;

	spin_lock_irq(&sequencer->lock);
	count = dmd_times_get(&sequencer->times, index, times, room);
	spin_unlock_irq(&sequencer->lock);

	return count;
}

int dmd_sequencer_wake_at(struct dmd_sequencer *sequencer, u64 index, bool ended)
{
	if (!dmd_has_feature(sequencer->target, DMD_FEATURE_STAMPS))
		return -EOPNOTSUPP;
	if (index == U64_MAX)
		return -EINVAL;

	spin_lock_irq(&sequencer->lock);
	dmd_times_wish(&sequencer->times, index, ended);
	dmd_sequencer_update(sequencer);
	spin_unlock_irq(&sequencer->lock);

	return 0;
}

bool dmd_sequencer_frame_start(struct dmd_sequencer *sequencer, u64 ticks, u32 *time)
{
	const struct dmd_job *job = NULL;
	bool found;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	if (sequencer->armed || sequencer->state == DMD_PLAY_RUNNING)
		job = sequencer->banks[sequencer->front ^ sequencer->armed].job;
	found = dmd_job_is(job, DMD_JOB_VIDEO) && job->program.pass_ticks == ticks;
	if (found)
		*time = ktime_before(ktime_get(), sequencer->origin_until) ? sequencer->origin :
			dmd_read(sequencer->io, DMD_FRAME_TIME);
	spin_unlock_irq(&sequencer->lock);

	return found;
}

u16 dmd_sequencer_held_level(struct dmd_sequencer *sequencer)
{
	u16 level;

	spin_lock_irq(&sequencer->lock);
	level = sequencer->account.book.held;
	spin_unlock_irq(&sequencer->lock);

	return level;
}

struct dmd_job *dmd_sequencer_copy_account(struct dmd_sequencer *sequencer,
					   struct dmd_account *copy)
{
	struct dmd_job *job;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	*copy = sequencer->account;
	job = dmd_job_get(sequencer->banks[sequencer->front].job);
	spin_unlock_irq(&sequencer->lock);

	return job;
}

u32 dmd_sequencer_least_ppm(struct dmd_sequencer *sequencer, struct dmd_account_look *look)
{
	u32 ppm;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	ppm = dmd_account_least_ppm(&sequencer->account, look);
	spin_unlock_irq(&sequencer->lock);

	return ppm;
}

void dmd_sequencer_lose(struct dmd_sequencer *sequencer, const struct dmd_slot *landed)
{
	struct dmd_book *book = &sequencer->account.book;

	spin_lock_irq(&sequencer->lock);
	book->lost |= book->landed.address == landed->address;
	spin_unlock_irq(&sequencer->lock);
}

/* A reading on either side tells the account when the edge came. */
void dmd_sequencer_trigger(struct dmd_sequencer *sequencer)
{
	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	dmd_write(sequencer->io, DMD_COMMAND, DMD_COMMAND_TRIGGER);
	if (!(sequencer->account.last.status & DMD_STATUS_PLAYING) &&
	    (!dmd_has_feature(sequencer->target, DMD_FEATURE_CARRY_EDGES) ||
	     sequencer->epilogue.plays))
		sequencer->account.runs.latest.extra++;
	dmd_sequencer_update(sequencer);
	spin_unlock_irq(&sequencer->lock);
}

/* An epilogue is no part of what the client pauses. */
static void dmd_sequencer_set_pause(struct dmd_sequencer *sequencer, u32 where)
{
	sequencer->pause = where;
	dmd_assign(sequencer->io, DMD_IRQ_ENABLE, DMD_IRQ_PAUSED, where);
	dmd_write(sequencer->io, DMD_PAUSE, sequencer->epilogue.plays ? 0 : where);
}

/* With a reading on either side, the account misses no pause, however short. */
void dmd_sequencer_pause(struct dmd_sequencer *sequencer, u32 where)
{
	u64 leave_ns = dmd_sequencer_ticks_to_ns(sequencer, DMD_LEAVE_PAUSE_SLOTS *
						 (u64)dmd_full_slot_ticks(sequencer->target));
	bool paused;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	dmd_sequencer_set_pause(sequencer, where);
	dmd_sequencer_update(sequencer);
	paused = sequencer->account.last.status & DMD_STATUS_PAUSED;
	spin_unlock_irq(&sequencer->lock);

	/* After the commit, the state must not be that of a pause which is being left. */
	if (paused && where != DMD_PAUSE_AT_MARK) {
		fsleep(div_u64(leave_ns, NSEC_PER_USEC) + 1);
		dmd_sequencer_service(sequencer);
	}
}

bool dmd_sequencer_plays_patterns(struct dmd_sequencer *sequencer)
{
	struct dmd_play_status status;
	bool plays;

	dmd_sequencer_get_status(sequencer, &status);
	plays = (dmd_is_playing(&status) && dmd_job_is(status.job, DMD_JOB_PATTERNS)) ||
		dmd_job_is(status.queued, DMD_JOB_PATTERNS);
	dmd_sequencer_put_status(&status);

	return plays;
}

bool dmd_sequencer_is_armed(struct dmd_sequencer *sequencer)
{
	bool armed;

	spin_lock_irq(&sequencer->lock);
	armed = sequencer->armed;
	spin_unlock_irq(&sequencer->lock);

	return armed;
}

/* Returns the bank. From the third frame of video on, it has this job already. */
struct dmd_bank *dmd_sequencer_set_back(struct dmd_sequencer *sequencer, struct dmd_job *job,
					u32 planes)
{
	struct dmd_bank *back = &sequencer->banks[!sequencer->front];
	struct dmd_job *old = back->job;

	if (old == job && back->planes == planes)
		return back;

	spin_lock_irq(&sequencer->lock);
	*back = (struct dmd_bank) { .job = dmd_job_get(job), .planes = planes };
	spin_unlock_irq(&sequencer->lock);
	dmd_job_put(old);

	return back;
}

/* @join: the rows outside the new program's are clear, as long as the old one plays. */
void dmd_sequencer_arm_prepare(struct dmd_sequencer *sequencer, bool join, bool timed)
{
	const struct dmd_program *program = &sequencer->banks[!sequencer->front].job->program;
	struct dmd_io *io = sequencer->io;

	sequencer->epilogue.due = false;
	dmd_write(io, DMD_NEXT_ADDRESS, dmd_program_address(sequencer->target, !sequencer->front));
	dmd_write(io, DMD_NEXT_SLOTS, program->num_slots);
	dmd_write(io, DMD_NEXT_LOOP, program->loop);
	dmd_write(io, DMD_NEXT_REPEAT, program->repeat);
	dmd_write(io, DMD_NEXT_TRIGGER, program->trigger | (join ? DMD_NEXT_JOIN : 0) |
		  (timed ? DMD_NEXT_TIMED : 0));
	dmd_write(io, DMD_NEXT_DELAY, program->trigger_delay);
	if (sequencer->pause)
		dmd_sequencer_set_pause(sequencer, program->follow ? sequencer->pause : 0);
	sequencer->join = join;
	dmd_sequencer_update(sequencer);
}

/* A halted head is parked, and ignores ARM, unless its light is ungated. */
static void dmd_sequencer_write_arm(struct dmd_sequencer *sequencer)
{
	bool ungated = sequencer->target->light.ungated;

	if (!ungated || !READ_ONCE(sequencer->port->halted))
		dmd_write(sequencer->io, DMD_COMMAND, DMD_COMMAND_ARM);
	if (!ungated)
		return;

	/* Either a halt's own STOP comes after the ARM, or its flag is seen here. */
	mb();
	if (READ_ONCE(sequencer->port->halted))
		dmd_write(sequencer->io, DMD_COMMAND, DMD_COMMAND_STOP);
}

void dmd_sequencer_arm_commit(struct dmd_sequencer *sequencer, const u32 *loop_time)
{
	const struct dmd_bank *back = &sequencer->banks[!sequencer->front];
	const struct dmd_program *program = &back->job->program;
	const struct dmd_job *old = sequencer->banks[sequencer->front].job;
	struct dmd_io *io = sequencer->io;
	u32 slot;

	if (loop_time) {
		dmd_write(io, DMD_NEXT_START, *loop_time - dmd_lead_in_ticks(program));
		sequencer->origin = *loop_time;
		sequencer->origin_until = ktime_add_ms(ktime_get(), DMD_ORIGIN_MS);
	}

	dmd_sequencer_write_arm(sequencer);
	sequencer->armed = true;
	sequencer->epilogue.due = program->epilogue_slots;
	slot = dmd_read(io, DMD_SLOT);
	dmd_account_arm(&sequencer->account, program, back->planes, sequencer->join, slot);
	/* What follows a program is chosen as its last slot starts. */
	sequencer->late = program->follow && (sequencer->state != DMD_PLAY_RUNNING ||
					      slot == old->program.num_slots - 1);
	dmd_sequencer_note_change(sequencer);
}

void dmd_sequencer_arm(struct dmd_sequencer *sequencer, bool join)
{
	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_arm_prepare(sequencer, join, false);
	dmd_sequencer_arm_commit(sequencer, NULL);
	/* A parked head ignores ARM, and no interrupt would report that. */
	dmd_sequencer_update(sequencer);
	spin_unlock_irq(&sequencer->lock);
}

static int dmd_sequencer_halt(struct dmd_sequencer *sequencer, u32 command,
			      enum dmd_play_state state)
{
	int ret;

	spin_lock_irq(&sequencer->lock);
	sequencer->epilogue.due = false;
	dmd_sequencer_update(sequencer);
	sequencer->cut_state = state;
	dmd_write(sequencer->io, DMD_COMMAND, command);
	dmd_sequencer_read(sequencer, true);
	spin_unlock_irq(&sequencer->lock);

	ret = dmd_poll(sequencer->io, DMD_STATUS, DMD_STATUS_PLAYING | DMD_STATUS_ARMED, 0,
		       DMD_STOP_MS);
	if (ret)
		dev_err_ratelimited(sequencer->io->dev, "head %u: the sequencer does not stop\n",
				    sequencer->io->index);

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	sequencer->cut_state = DMD_PLAY_FAULT;
	spin_unlock_irq(&sequencer->lock);

	return ret;
}

/* Makes way for another program: light off at once, and the store no longer read. */
int dmd_sequencer_stop(struct dmd_sequencer *sequencer)
{
	return dmd_sequencer_halt(sequencer, DMD_COMMAND_STOP, DMD_PLAY_NONE);
}

void dmd_sequencer_drop_epilogue(struct dmd_sequencer *sequencer)
{
	bool plays;

	spin_lock_irq(&sequencer->lock);
	sequencer->epilogue.due = false;
	plays = sequencer->epilogue.plays;
	spin_unlock_irq(&sequencer->lock);

	if (plays)
		dmd_sequencer_stop(sequencer);
}

/* As a stop, but a light that is held stays on until the next program's first reset. */
int dmd_sequencer_cut(struct dmd_sequencer *sequencer)
{
	if (!dmd_has_feature(sequencer->target, DMD_FEATURE_HOLD))
		return dmd_sequencer_stop(sequencer);

	return dmd_sequencer_halt(sequencer, DMD_COMMAND_CUT, DMD_PLAY_NONE);
}

/* It counts as a change, since video that fails has no state that could wake anyone. */
void dmd_sequencer_set_failure(struct dmd_sequencer *sequencer, enum dmd_failure failure)
{
	spin_lock_irq(&sequencer->lock);
	if (sequencer->failure != failure) {
		WRITE_ONCE(sequencer->failure, failure);
		sequencer->changes++;
		sequencer->change_pending = true;
		dmd_sequencer_notify(sequencer);
	}
	spin_unlock_irq(&sequencer->lock);
}

/* Stops, and reports that @job, which will not be played, has failed. */
void dmd_sequencer_fail(struct dmd_sequencer *sequencer, struct dmd_job *job)
{
	if (READ_ONCE(sequencer->failure) == DMD_FAILURE_NONE)
		dmd_sequencer_set_failure(sequencer, DMD_FAILURE_START);
	dmd_sequencer_stop(sequencer);
	dmd_sequencer_set_back(sequencer, job, 0)->uploaded = false;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_swap(sequencer, DMD_PLAY_FAULT);
	dmd_sequencer_notify(sequencer);
	spin_unlock_irq(&sequencer->lock);
}

/* Stops with nothing to follow. A sequence that had an end has then failed to reach it. */
void dmd_sequencer_shut(struct dmd_sequencer *sequencer)
{
	bool finite = false;

	spin_lock_irq(&sequencer->lock);
	for (unsigned int i = 0; i < DMD_BANKS; i++) {
		struct dmd_bank *bank = &sequencer->banks[i];

		if (bank->job && (i == sequencer->front ? sequencer->state != DMD_PLAY_HOLDING :
							  sequencer->armed))
			finite |= bank->job->program.repeat != 0;
		/* The store may not keep its content while the DMD is off. */
		bank->uploaded = false;
	}
	spin_unlock_irq(&sequencer->lock);

	dmd_sequencer_halt(sequencer, DMD_COMMAND_STOP, finite ? DMD_PLAY_FAULT : DMD_PLAY_NONE);
	if (sequencer->pause)
		dmd_sequencer_pause(sequencer, 0);
}

void dmd_sequencer_init(struct dmd_sequencer *sequencer, struct dmd_io *io,
			const struct dmd_target *target, struct dmd_supervisor *supervisor,
			const struct dmd_port *port, struct dmd_listener *listener)
{
	sequencer->io = io;
	sequencer->target = target;
	sequencer->supervisor = supervisor;
	sequencer->port = port;
	sequencer->listener = listener;
	dmd_account_init(&sequencer->account, target);
	spin_lock_init(&sequencer->lock);
	sequencer->cut_state = DMD_PLAY_FAULT;
}

void dmd_sequencer_release(struct dmd_sequencer *sequencer)
{
	dmd_times_release(&sequencer->times);
	for (unsigned int i = 0; i < DMD_BANKS; i++)
		dmd_job_put(sequencer->banks[i].job);
}
