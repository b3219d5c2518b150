/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_SEQUENCER_H
#define DMD_SEQUENCER_H

#include <linux/atomic.h>
#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/spinlock.h>

#include "dmd_account.h"
#include "dmd_epilogue.h"
#include "dmd_io.h"
#include "dmd_job.h"
#include "dmd_times.h"

#define DMD_BANKS	2

struct dmd_port;
struct dmd_supervisor;

enum dmd_play_state {
	DMD_PLAY_NONE,
	DMD_PLAY_RUNNING,
	DMD_PLAY_WAITING,
	DMD_PLAY_PAUSED,
	DMD_PLAY_HOLDING,
	DMD_PLAY_DONE,
	DMD_PLAY_FAULT,
};

/**
 * enum dmd_failure - why the mirrors do not show what was last committed
 * @DMD_FAILURE_NONE: they do, or the supervisor knows why not
 * @DMD_FAILURE_UPLOAD: its upload failed or stalled, which many DMA drivers do not tell apart
 * @DMD_FAILURE_START: the head could not start it
 * @DMD_FAILURE_SUSPEND: a suspend has ended it
 */
enum dmd_failure {
	DMD_FAILURE_NONE,
	DMD_FAILURE_UPLOAD,
	DMD_FAILURE_START,
	DMD_FAILURE_SUSPEND,
};

/**
 * struct dmd_bank - a program in the store
 * @job: what it is
 * @planes: where its planes lie
 * @uploaded: it did arrive in the store
 */
struct dmd_bank {
	struct dmd_job *job;
	u32 planes;
	bool uploaded;
};

/**
 * struct dmd_engine_event - what the engine reports to the KMS objects after reading a head's state
 * @video: video is playing, so frames come by themselves
 * @armed: a bank still waits to be latched
 * @sequence: a sequence has been queued, has begun or has ended since the last event
 * @exposure: one that user space waits for may have begun or ended
 */
struct dmd_engine_event {
	bool video;
	bool armed;
	bool sequence;
	bool exposure;
};

/**
 * struct dmd_listener - the only way up from the engine
 * @handle_event: called in any context, under &dmd_sequencer.lock
 * @redraw: as in &struct dmd_port_ops
 */
struct dmd_listener {
	void (*handle_event)(struct dmd_listener *listener, const struct dmd_engine_event *event);
	void (*redraw)(struct dmd_listener *listener);
};

/**
 * struct dmd_sequencer - the driver's view of a head's sequencer
 * @io: the head
 * @target: its limits
 * @supervisor: is alerted when the head stops by itself
 * @port: says whether the supervisor has halted the head
 * @listener: handles the events
 * @lock: guards all that follows. Only the holder of &dmd_engine.lock changes
 *	@banks, so it reads them unlocked.
 * @banks: the two programs
 * @front: the bank that plays, or played last
 * @armed: the other bank waits to be latched
 * @state: of @front; never DMD_PLAY_WAITING or DMD_PLAY_PAUSED
 * @pause: what the client wants in the register PAUSE
 * @cut_state: what becomes of a program that ends early; a fault, unless the
 *	driver is stopping it
 * @failure: of the last commit. It may be read without the lock.
 * @marks: MARKS, as last seen for @front
 * @early: EARLY, likewise
 * @gaps: sequences that were to follow but came too late, since the last that was not
 * @late: the armed one may have
 * @join: the program that is being armed has JOIN
 * @origin: the TIME at which the last timed program begins its loop
 * @origin_until: until then FRAME_TIME may not be that of a later pass
 * @beat: a recent TIME at which a colour wheel that turns had a beat
 * @busy_since: when it last began to play after having nothing to show
 * @changes: counts changes of @front and @state
 * @change_pending: the next event is to report a change of sequence
 * @exposure_pending: and an exposure that is waited for
 * @account: all that the head has shown
 * @times: and when
 * @epilogue: what it shows in the dark after a sequence
 * @halted_ns: when the supervisor halted the head, until the next reading. It needs no lock.
 */
struct dmd_sequencer {
	struct dmd_io *io;
	const struct dmd_target *target;
	struct dmd_supervisor *supervisor;
	const struct dmd_port *port;
	struct dmd_listener *listener;
	spinlock_t lock; /* see above */
	struct dmd_bank banks[DMD_BANKS];
	unsigned int front;
	bool armed;
	enum dmd_play_state state;
	u32 pause;
	enum dmd_play_state cut_state;
	enum dmd_failure failure;
	u32 marks;
	u32 early;
	u32 gaps;
	bool late;
	bool join;
	u32 origin;
	ktime_t origin_until;
	u32 beat;
	ktime_t busy_since;
	unsigned int changes;
	bool change_pending;
	bool exposure_pending;
	struct dmd_account account;
	struct dmd_times times;
	struct dmd_epilogue epilogue;
	atomic64_t halted_ns;
};

/**
 * struct dmd_play_status - one moment of the sequencer
 * @job: what plays or played last, or NULL
 * @queued: what is armed, or NULL
 * @planes: where @job's planes lie
 * @state: of @job
 * @pauses: it is to pause, or has done so
 * @marks: its exposures so far
 * @early: its early trigger edges so far
 * @gaps: as in &dmd_sequencer
 * @changes: differs between two moments if the mirrors' work has changed
 * @total: the account's totals
 * @ticks: when they were read, by the account's clock
 * @held: the &dmd_slot.power of a hold that is lit, whichever program began it, or 0
 * @overlaps: see dmd_account_overlaps()
 * @landed: as in &dmd_book
 * @lost: likewise
 * @epilogue_due: @job is to end with its epilogue
 * @epilogue_plays: it has ended, and that plays
 * @trusted: see dmd_epilogue_trusts()
 */
struct dmd_play_status {
	struct dmd_job *job;
	struct dmd_job *queued;
	u32 planes;
	enum dmd_play_state state;
	bool pauses;
	u32 marks;
	u32 early;
	u32 gaps;
	unsigned int changes;
	struct dmd_tally total;
	u64 ticks;
	u16 held;
	bool overlaps;
	struct dmd_slot landed;
	bool lost;
	bool epilogue_due;
	bool epilogue_plays;
	bool trusted;
};

/* The store begins with the banks' programs; planes have the rest. */
static inline u32 dmd_program_address(const struct dmd_target *target, unsigned int bank)
{
	return bank * target->max_slots * DMD_SLOT_BYTES;
}

static inline bool dmd_is_playing(const struct dmd_play_status *status)
{
	return status->state == DMD_PLAY_RUNNING || status->state == DMD_PLAY_WAITING ||
	       status->state == DMD_PLAY_PAUSED || status->state == DMD_PLAY_HOLDING;
}

static inline u64 dmd_sequencer_ticks_to_ns(const struct dmd_sequencer *sequencer, u64 ticks)
{
	return mul_u64_u32_div(ticks, NSEC_PER_SEC, sequencer->target->tick_hz);
}

void dmd_sequencer_init(struct dmd_sequencer *sequencer, struct dmd_io *io,
			const struct dmd_target *target, struct dmd_supervisor *supervisor,
			const struct dmd_port *port, struct dmd_listener *listener);
void dmd_sequencer_release(struct dmd_sequencer *sequencer);

/* Any context. Returns whether the head had raised an interrupt. */
bool dmd_sequencer_service(struct dmd_sequencer *sequencer);

/* Any context. Returns KTIME_MAX if no light is on, and none can come without a commit. */
ktime_t dmd_sequencer_busy_since(struct dmd_sequencer *sequencer);

/* Any context. It only notes the time, since other heads may be waiting to be halted. */
static inline void dmd_sequencer_note_halt(struct dmd_sequencer *sequencer, u64 ns)
{
	atomic64_cmpxchg(&sequencer->halted_ns, 0, ns);
}

/* Any thread. The status keeps references until it is put. */
void dmd_sequencer_get_status(struct dmd_sequencer *sequencer, struct dmd_play_status *status);
void dmd_sequencer_put_status(struct dmd_play_status *status);
void dmd_sequencer_get_run(struct dmd_sequencer *sequencer, bool previous, struct dmd_run *run);
/* As dmd_times_get() and dmd_times_wish() */
u32 dmd_sequencer_get_times(struct dmd_sequencer *sequencer, u64 index, struct drm_dmd_time *times,
			    u32 room);
int dmd_sequencer_wake_at(struct dmd_sequencer *sequencer, u64 index, bool ended);
/* Whether a sequence plays, waits, holds or is queued */
bool dmd_sequencer_plays_patterns(struct dmd_sequencer *sequencer);
u16 dmd_sequencer_held_level(struct dmd_sequencer *sequencer);
/* Returns the job that @copy may point into, which the caller puts. */
struct dmd_job *dmd_sequencer_copy_account(struct dmd_sequencer *sequencer,
					   struct dmd_account *copy);
/* See &dmd_gate_ops.get_least_ppm. */
u32 dmd_sequencer_least_ppm(struct dmd_sequencer *sequencer, struct dmd_account_look *look);
/* If video with frames of @ticks plays or is armed, gives the TIME at which one begins. */
bool dmd_sequencer_frame_start(struct dmd_sequencer *sequencer, u64 ticks, u32 *time);
void dmd_sequencer_trigger(struct dmd_sequencer *sequencer);
/* @where is DMD_PAUSE_AT_*, or 0 to go on. It lasts until a job that does not follow. */
void dmd_sequencer_pause(struct dmd_sequencer *sequencer, u32 where);
void dmd_sequencer_set_failure(struct dmd_sequencer *sequencer, enum dmd_failure failure);

/* Under &dmd_engine.lock. The back bank may be set only while it is not armed. */
bool dmd_sequencer_is_armed(struct dmd_sequencer *sequencer);
struct dmd_bank *dmd_sequencer_set_back(struct dmd_sequencer *sequencer, struct dmd_job *job,
					u32 planes);
/* The rows of @landed are about to be overwritten. */
void dmd_sequencer_lose(struct dmd_sequencer *sequencer, const struct dmd_slot *landed);
void dmd_sequencer_arm(struct dmd_sequencer *sequencer, bool join);
void dmd_sequencer_fail(struct dmd_sequencer *sequencer, struct dmd_job *job);
/* Before a job is uploaded, since that may overwrite the planes of the last one */
void dmd_sequencer_drop_epilogue(struct dmd_sequencer *sequencer);
int dmd_sequencer_stop(struct dmd_sequencer *sequencer);
int dmd_sequencer_cut(struct dmd_sequencer *sequencer);
void dmd_sequencer_shut(struct dmd_sequencer *sequencer);

/*
 * Arming in two steps, of which the second is quick, under &dmd_sequencer.lock too.
 * @loop_time is the TIME at which a @timed program begins its loop. Service it afterwards.
 */
void dmd_sequencer_arm_prepare(struct dmd_sequencer *sequencer, bool join, bool timed);
void dmd_sequencer_arm_commit(struct dmd_sequencer *sequencer, const u32 *loop_time);

#endif
