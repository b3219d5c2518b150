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
#include <linux/dmd/supervisor.h>

#include "dmd_sequencer.h"
#include "dmd_trace.h"

/* The interface promises 1 ms. */
#define DMD_STOP_MS		20
/* Longer than the wait for a timed start, its lead-in and its first frame */
#define DMD_ORIGIN_MS		1000

static bool dmd_sequencer_runs(const struct dmd_sequencer *sequencer, enum dmd_job_kind kind)
{
	return sequencer->state == DMD_PLAY_RUNNING &&
	       dmd_job_is(sequencer->banks[sequencer->front].job, kind);
}

static void dmd_sequencer_note_change(struct dmd_sequencer *sequencer)
{
	sequencer->change_pending |= dmd_job_is(sequencer->banks[0].job, DMD_JOB_PATTERNS) ||
			     dmd_job_is(sequencer->banks[1].job, DMD_JOB_PATTERNS);
}

static void dmd_sequencer_notify(struct dmd_sequencer *sequencer)
{
	const struct dmd_engine_event event = {
		.video = dmd_sequencer_runs(sequencer, DMD_JOB_VIDEO),
		.armed = sequencer->armed,
		.sequence = sequencer->change_pending,
	};

	sequencer->change_pending = false;
	sequencer->listener->handle_event(sequencer->listener, &event);
}

static void dmd_sequencer_set_state(struct dmd_sequencer *sequencer, enum dmd_play_state state)
{
	sequencer->state = state;
	sequencer->steady &= state == DMD_PLAY_RUNNING;
	sequencer->changes++;
	dmd_sequencer_note_change(sequencer);
}

static void dmd_sequencer_swap(struct dmd_sequencer *sequencer, enum dmd_play_state state)
{
	const struct dmd_job *old = sequencer->banks[sequencer->front].job;

	if (old && old->program.holds)
		sequencer->lingering = max(sequencer->lingering, old->program.peak_level);

	sequencer->front = !sequencer->front;
	sequencer->steady &= sequencer->banks[0].job == sequencer->banks[1].job;
	sequencer->armed = false;
	sequencer->marks = 0;
	sequencer->early = 0;
	dmd_sequencer_set_state(sequencer, state);
}

static void dmd_sequencer_read_counters(struct dmd_sequencer *sequencer)
{
	if (dmd_job_is(sequencer->banks[sequencer->front].job, DMD_JOB_PATTERNS)) {
		sequencer->marks = dmd_read(sequencer->io, DMD_MARKS);
		sequencer->early = dmd_read(sequencer->io, DMD_EARLY);
	}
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

	if (job->kind == DMD_JOB_PATTERNS) {
		ktime_t now = ktime_get();
		u32 age = dmd_read(sequencer->io, DMD_FRAME_AGE);

		sequencer->since = now - dmd_sequencer_ticks_to_ns(sequencer, age);
	}

	dmd_sequencer_swap(sequencer, DMD_PLAY_RUNNING);
	trace_dmd_latch(sequencer->io->index, sequencer->front);
}

/* The front bank plays no more. */
static void dmd_sequencer_end(struct dmd_sequencer *sequencer, bool done)
{
	if (dmd_read(sequencer->io, DMD_STATUS) & DMD_STATUS_HOLDING)
		dmd_sequencer_set_state(sequencer, DMD_PLAY_HOLDING);
	else
		dmd_sequencer_set_state(sequencer, done ? DMD_PLAY_DONE : sequencer->cut_state);
}

/* Returns the events that it has dealt with. */
static u32 dmd_sequencer_update(struct dmd_sequencer *sequencer)
{
	/* In this order, whatever STATUS shows has left its event too. */
	u32 status = dmd_read(sequencer->io, DMD_STATUS);
	u32 events = dmd_read(sequencer->io, DMD_IRQ_STATUS);

	lockdep_assert_held(&sequencer->lock);

	if (events)
		dmd_write(sequencer->io, DMD_IRQ_STATUS, events);

	if (sequencer->armed && events & DMD_IRQ_SWITCH) {
		dmd_sequencer_latch(sequencer, events & DMD_IRQ_DONE);
		/* DONE may be this program's or the one's before; ask again. */
		status = dmd_read(sequencer->io, DMD_STATUS);
		events |= dmd_read(sequencer->io, DMD_IRQ_STATUS) & DMD_IRQ_DONE;
	}

	if (sequencer->state == DMD_PLAY_RUNNING) {
		dmd_sequencer_read_counters(sequencer);
		if (!(status & DMD_STATUS_PLAYING) ||
		    (events & DMD_IRQ_DONE && !(events & DMD_IRQ_SWITCH)))
			dmd_sequencer_end(sequencer, events & DMD_IRQ_DONE);
	} else if (sequencer->state == DMD_PLAY_HOLDING && !(status & DMD_STATUS_HOLDING)) {
		dmd_sequencer_set_state(sequencer, sequencer->cut_state);
	}

	if (sequencer->armed && !(status & DMD_STATUS_ARMED))
		dmd_sequencer_swap(sequencer, sequencer->cut_state);

	/* A program that begins with a wait leaves the hold lit until its first entry. */
	if (!(status & DMD_STATUS_HOLDING) || sequencer->marks)
		sequencer->lingering = 0;

	dmd_sequencer_notify(sequencer);

	if (events & DMD_IRQ_ERROR)
		dmd_supervisor_alert(sequencer->supervisor);

	return events;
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

void dmd_sequencer_get_status(struct dmd_sequencer *sequencer, struct dmd_play_status *status)
{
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
		.marks = sequencer->marks,
		.early = sequencer->early,
		.gaps = sequencer->gaps,
		.changes = sequencer->changes,
	};
	if (sequencer->state == DMD_PLAY_RUNNING &&
	    dmd_read(sequencer->io, DMD_STATUS) & DMD_STATUS_WAITING)
		status->state = DMD_PLAY_WAITING;
	spin_unlock_irq(&sequencer->lock);
}

void dmd_sequencer_put_status(struct dmd_play_status *status)
{
	dmd_job_put(status->job);
	dmd_job_put(status->queued);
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

u16 dmd_sequencer_lingering_level(struct dmd_sequencer *sequencer)
{
	u16 level;

	spin_lock_irq(&sequencer->lock);
	level = sequencer->lingering;
	spin_unlock_irq(&sequencer->lock);

	return level;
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

	dmd_write(io, DMD_NEXT_ADDRESS, dmd_program_address(sequencer->target, !sequencer->front));
	dmd_write(io, DMD_NEXT_SLOTS, program->num_slots);
	dmd_write(io, DMD_NEXT_LOOP, program->loop);
	dmd_write(io, DMD_NEXT_REPEAT, program->repeat);
	dmd_write(io, DMD_NEXT_TRIGGER, program->trigger | (join ? DMD_NEXT_JOIN : 0) |
		  (timed ? DMD_NEXT_TIMED : 0));
	dmd_write(io, DMD_NEXT_DELAY, program->trigger_delay);
	dmd_sequencer_update(sequencer);
}

void dmd_sequencer_arm_commit(struct dmd_sequencer *sequencer, const u32 *loop_time)
{
	const struct dmd_program *program = &sequencer->banks[!sequencer->front].job->program;
	const struct dmd_job *old = sequencer->banks[sequencer->front].job;
	struct dmd_io *io = sequencer->io;

	if (loop_time) {
		dmd_write(io, DMD_NEXT_START, *loop_time - dmd_lead_in_ticks(program));
		sequencer->origin = *loop_time;
		sequencer->origin_until = ktime_add_ms(ktime_get(), DMD_ORIGIN_MS);
	}

	dmd_write(io, DMD_COMMAND, DMD_COMMAND_ARM);
	sequencer->armed = true;
	/* What follows a program is chosen as its last slot starts. */
	sequencer->late = program->follow && (sequencer->state != DMD_PLAY_RUNNING ||
					      dmd_read(io, DMD_SLOT) == old->program.num_slots - 1);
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
	const struct dmd_job *cut = NULL;
	int ret;

	spin_lock_irq(&sequencer->lock);
	dmd_sequencer_update(sequencer);
	if (dmd_sequencer_runs(sequencer, DMD_JOB_PATTERNS))
		cut = sequencer->banks[sequencer->front].job;
	sequencer->cut_state = state;
	dmd_write(sequencer->io, DMD_COMMAND, command);
	spin_unlock_irq(&sequencer->lock);

	if (cut)
		dmd_excess_add(&sequencer->excess, &cut->program, sequencer->target->tick_hz,
			       ktime_get() - sequencer->since);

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

/* Likewise, but a light that is held stays on until the next program's first reset. */
int dmd_sequencer_cut(struct dmd_sequencer *sequencer)
{
	if (!dmd_has_feature(sequencer->target, DMD_FEATURE_HOLD))
		return dmd_sequencer_stop(sequencer);

	return dmd_sequencer_halt(sequencer, DMD_COMMAND_CUT, DMD_PLAY_NONE);
}

/* Stops, and reports that @job, which will not be played, has failed. */
void dmd_sequencer_fail(struct dmd_sequencer *sequencer, struct dmd_job *job)
{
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
}

void dmd_sequencer_init(struct dmd_sequencer *sequencer, struct dmd_io *io,
			const struct dmd_target *target, struct dmd_supervisor *supervisor,
			struct dmd_listener *listener)
{
	sequencer->io = io;
	sequencer->target = target;
	sequencer->supervisor = supervisor;
	sequencer->listener = listener;
	spin_lock_init(&sequencer->excess.lock);
	spin_lock_init(&sequencer->lock);
	sequencer->cut_state = DMD_PLAY_FAULT;
}

void dmd_sequencer_release(struct dmd_sequencer *sequencer)
{
	for (unsigned int i = 0; i < DMD_BANKS; i++)
		dmd_job_put(sequencer->banks[i].job);
}
