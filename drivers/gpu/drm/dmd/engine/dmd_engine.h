/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ENGINE_H
#define DMD_ENGINE_H

#include "dmd_control.h"
#include "dmd_demand.h"
#include "dmd_serializer.h"
#include "dmd_store.h"

/**
 * struct dmd_engine - one head's hardware. It knows nothing of DRM.
 * @serializer: what it shares with the other heads
 * @io: the registers
 * @target: what the compiler must know about the head and its DMD
 * @supervisor: the DMD's
 * @control: what the supervisor switches
 * @look: the account as the supervisor last saw it
 * @unparked: the mirrors run
 * @store_lost: the DMD has been powered up since the last upload
 * @idle: the supervisor wants 50/50 in the place of video
 * @lit_ppm: the lit share of the latest video
 * @idle_work: brings that about, or ends it
 * @parked_work: brings @sequencer up to date after the mirrors have parked
 * @lock: held by whatever changes the store or the banks; guards the next three
 * @paused: the video that @idle keeps from playing, or NULL
 * @enabled: the DMD is wanted on, so jobs may be armed unless a fault has parked it
 * @store: what the store contains
 * @demand: what the supervisor knows of the light
 * @sequencer: what is playing
 */
struct dmd_engine {
	struct dmd_serializer *serializer;
	struct dmd_io *io;
	struct dmd_target target;
	struct dmd_supervisor *supervisor;
	struct dmd_control control;
	struct dmd_account_look look;
	bool unparked;
	bool store_lost;
	bool idle;
	u32 lit_ppm;
	struct work_struct idle_work;
	struct work_struct parked_work;
	struct mutex lock; /* see above */
	struct dmd_job *paused;
	bool enabled;
	struct dmd_store store;
	struct dmd_demand demand;
	struct dmd_sequencer sequencer;
};

/**
 * enum dmd_start - what has become of a job
 * @DMD_START_NEVER: it was not armed
 * @DMD_START_SOON: it is armed, and its latch is worth waiting for
 * @DMD_START_QUEUED: it is armed behind a sequence that may take any time
 */
enum dmd_start {
	DMD_START_NEVER,
	DMD_START_SOON,
	DMD_START_QUEUED,
};

/**
 * struct dmd_arm_request - a job that is to take over on one head
 * @engine: the head
 * @job: what its back bank contains; NULL if there is nothing to arm
 * @start: the result
 */
struct dmd_arm_request {
	struct dmd_engine *engine;
	struct dmd_job *job;
	enum dmd_start start;
};

int dmd_engine_init(struct dmd_engine *engine, struct dmd_serializer *serializer,
		    unsigned int index, struct dmd_supervisor *supervisor,
		    const struct dmd_optics *optics, struct dmd_listener *listener);
void dmd_engine_release(struct dmd_engine *engine);

void dmd_engine_set_enabled(struct dmd_engine *engine, bool enabled);

/* Under &dmd_engine.lock */
bool dmd_engine_can_upload(struct dmd_engine *engine);
void dmd_engine_arm(struct dmd_arm_request *requests, unsigned int count);
bool dmd_engine_is_dark(struct dmd_engine *engine);
void dmd_engine_blank(struct dmd_engine *engine);

#endif
