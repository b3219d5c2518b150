// SPDX-License-Identifier: GPL-2.0-only
/* Builds a head's engine, and decides how one job takes over from another. */

#include <linux/bitfield.h>
#include <linux/cleanup.h>
#include <linux/delay.h>
#include <linux/sizes.h>

#include "dmd_engine.h"
#include "dmd_sync.h"

/* Slot times need a microsecond's resolution, and the watchdog a few seconds' range. */
#define DMD_MIN_TICK_HZ		1000000
#define DMD_MAX_TICK_HZ		400000000

/* A sequence whose pass is longer than this is cut short by the next, and a still one sooner. */
#define DMD_MAX_PASS_US		100000
#define DMD_MAX_STILL_PASS_US	100

/* How often a job that waits for earlier light to pass looks again */
#define DMD_ROOM_POLL_US	2000

/* Whether a commit can wait for the end of @program's pass. */
static bool dmd_ends_soon(const struct dmd_target *target, const struct dmd_program *program)
{
	u32 most_us = program->still ? DMD_MAX_STILL_PASS_US : DMD_MAX_PASS_US;

	return !program->repeat && !program->waits &&
	       program->pass_ticks < (u64)target->tick_hz / USEC_PER_SEC * most_us;
}

static void dmd_engine_set_paused(struct dmd_engine *engine, struct dmd_job *job)
{
	struct dmd_job *old = engine->paused;

	engine->paused = dmd_job_get(job);
	dmd_job_put(old);
}

static int dmd_cut_short(struct dmd_sequencer *sequencer, const struct dmd_program *program)
{
	int ret;

	if (!dmd_program_may_linger(program))
		return dmd_sequencer_stop(sequencer);

	ret = dmd_sequencer_cut(sequencer);
	udelay(DIV_ROUND_UP((u32)program->hold_ns, NSEC_PER_USEC));

	return ret;
}

/*
 * If the array has no room for @job on top of the light so far, it waits in the dark until
 * there is, which takes a window at most. One that is to @keep_time was checked at its commit.
 */
static int dmd_engine_await_room(struct dmd_engine *engine, struct dmd_job *job, bool keep_time,
				 struct dmd_sync_head *head, struct dmd_overlap *overlap)
{
	int ret;

	if (dmd_demand_has_room(&engine->demand, job, overlap) || keep_time)
		return 0;

	head->follows = false;
	head->joins = false;
	/* One that follows finds the head dark already, and a stop would lose its kept edges. */
	ret = job->program.follow ? 0 : dmd_sequencer_stop(&engine->sequencer);
	while (!ret && !dmd_demand_has_room(&engine->demand, job, overlap))
		fsleep(DMD_ROOM_POLL_US);

	return ret;
}

/*
 * Makes way for @request's job: an old one with no end to wait for is stopped. So is one
 * that would keep a sequence from starting with @others. Returns whether to arm.
 */
static bool dmd_engine_make_way(struct dmd_arm_request *request, bool others,
				struct dmd_sync_head *head)
{
	struct dmd_engine *engine = request->engine;
	struct dmd_sequencer *sequencer = &engine->sequencer;
	const struct dmd_program *program = &request->job->program;
	bool video = request->job->kind == DMD_JOB_VIDEO, alike, strands;
	struct dmd_overlap overlap = {};
	struct dmd_play_status old;
	int ret = 0;

	if (program->wheel.turn) {
		WRITE_ONCE(engine->lit_ppm, program->lit_ppm);
		dmd_sync_turn_wheel(engine->serializer, sequencer, &program->wheel);
	}

	/* The frame stays in the store until there is light for it. */
	if (engine->paused && video) {
		dmd_engine_set_paused(engine, request->job);
		return false;
	}
	dmd_engine_set_paused(engine, NULL);

	*head = (struct dmd_sync_head) { .sequencer = sequencer, .program = program };
	request->start = DMD_START_SOON;
	dmd_sequencer_get_status(sequencer, &old);
	alike = dmd_is_playing(&old) && old.job->kind == request->job->kind;
	head->joins = alike && dmd_program_continues(&old.job->program, program);
	strands = alike && dmd_program_strands_pulse(&old.job->program, program);

	if (!alike) {
		ret = dmd_is_playing(&old) ? dmd_sequencer_stop(sequencer) : 0;
	} else if (dmd_program_waits_dark(program) && (old.held || old.job->program.holds)) {
		head->joins = false;
		ret = dmd_sequencer_stop(sequencer);
	} else if (old.state == DMD_PLAY_HOLDING) {
		/* The next program is taken at once, and the light stays until its first reset. */
		ret = strands ? dmd_sequencer_cut(sequencer) : 0;
	} else if (dmd_ends_soon(&engine->target, &old.job->program) && !strands && !old.pauses &&
		   (video || !others || program->follow)) {
		head->follows = true;
	} else if (program->follow) {
		head->follows = true;
		request->start = DMD_START_QUEUED;
	} else {
		ret = dmd_cut_short(sequencer, &old.job->program);
		/* That may have left half a plane in the cells, which a wait would come to land. */
		head->joins &= !!program->slots[program->loop].rows;
	}

	if (!ret && !(alike && video))
		ret = dmd_engine_await_room(engine, request->job, alike && program->follow, head,
					    &overlap);
	if (!ret)
		ret = dmd_demand_reserve(&engine->demand, request->job,
					 head->follows ? old.job : NULL, overlap.ppm);
	if (ret) {
		dmd_sequencer_fail(sequencer, request->job);
		request->start = DMD_START_NEVER;
	}
	dmd_sequencer_put_status(&old);

	/* No gate would hide its first frames. Its demand stands, as that of any paused video. */
	if (!ret && video && engine->target.light.ungated && READ_ONCE(engine->idle)) {
		dmd_sequencer_stop(sequencer);
		dmd_engine_set_paused(engine, request->job);
		dmd_demand_confirm(&engine->demand);
		request->start = DMD_START_NEVER;
		return false;
	}

	return !ret;
}

/* Arms the jobs of one commit, by rising head, so that they begin together where they can. */
void dmd_engine_arm(struct dmd_arm_request *requests, unsigned int count)
{
	struct dmd_serializer *serializer = requests->engine->serializer;
	bool can_sync = dmd_has_feature(&requests->engine->target, DMD_FEATURE_TIMED_START);
	struct dmd_sync_head heads[DMD_MAX_HEADS];
	unsigned int sequences = 0, ready = 0;
	struct dmd_arm_request *request;

	for (request = requests; request < requests + count; request++)
		sequences += dmd_job_is(request->job, DMD_JOB_PATTERNS);

	for (request = requests; request < requests + count; request++) {
		request->start = DMD_START_NEVER;
		if (request->job)
			ready += dmd_engine_make_way(request, can_sync && sequences > 1,
						     &heads[ready]);
	}

	dmd_sync_arm(serializer, heads, ready);

	for (request = requests; request < requests + count; request++) {
		if (request->start == DMD_START_NEVER)
			continue;

		dmd_demand_confirm(&request->engine->demand);
		/* Video that begins after all has been dark for a while */
		if (request->job->kind == DMD_JOB_VIDEO && READ_ONCE(request->engine->idle))
			queue_work(system_highpri_wq, &request->engine->idle_work);
	}
}

static void dmd_engine_pause(struct dmd_engine *engine)
{
	struct dmd_play_status status;
	struct dmd_job *job;

	dmd_sequencer_get_status(&engine->sequencer, &status);
	job = status.queued;
	if (!job && dmd_is_playing(&status))
		job = status.job;
	if (dmd_job_is(job, DMD_JOB_VIDEO)) {
		dmd_sequencer_stop(&engine->sequencer);
		dmd_engine_set_paused(engine, job);
	}
	dmd_sequencer_put_status(&status);
}

/* Whether light may be falling on the mirrors, so that they must neither idle 50/50 nor rest */
bool dmd_engine_is_dark(struct dmd_engine *engine)
{
	return engine->target.light.ungated && dmd_read(engine->io, DMD_CONTROL) & DMD_CONTROL_DARK;
}

static void dmd_engine_idle_work(struct work_struct *work)
{
	struct dmd_engine *engine = container_of(work, struct dmd_engine, idle_work);
	struct dmd_job *job = NULL;

	guard(mutex)(&engine->lock);

	if (!engine->enabled && READ_ONCE(engine->unparked) && dmd_engine_is_dark(engine))
		dmd_store_clear(&engine->store);

	if (READ_ONCE(engine->idle)) {
		if (engine->enabled)
			dmd_engine_pause(engine);
		return;
	}

	swap(job, engine->paused);
	if (job && !dmd_store_put_again(&engine->store, job))
		dmd_engine_arm(&(struct dmd_arm_request) { engine, job }, 1);
	dmd_job_put(job);
}

/* As black as a black picture, without its heat and its wear. */
void dmd_engine_blank(struct dmd_engine *engine)
{
	dmd_engine_set_paused(engine, NULL);
	dmd_store_clear(&engine->store);
	dmd_demand_drop(&engine->demand);
}

/* The store may not keep its content while the DMD is off, so after a fault all is sent again. */
bool dmd_engine_can_upload(struct dmd_engine *engine)
{
	/* Pairs with dmd_port_unpark(), which has set the flag below. */
	if (!engine->enabled || !smp_load_acquire(&engine->unparked))
		return false;

	if (READ_ONCE(engine->store_lost)) {
		WRITE_ONCE(engine->store_lost, false);
		dmd_engine_set_paused(engine, NULL);
		dmd_store_clear(&engine->store);
	}

	return true;
}

/* Either way the mirrors are left idle: before, they may still have been resting. */
void dmd_engine_set_enabled(struct dmd_engine *engine, bool enabled)
{
	guard(mutex)(&engine->lock);

	dmd_engine_set_paused(engine, NULL);
	dmd_store_clear(&engine->store);
	engine->enabled = enabled;
}

/* The bitstream fixes the geometry and the link: a wrong one could harm the DMD. */
static int dmd_check_link(struct dmd_io *io, const struct dmd_target *target, const char *part)
{
	const struct dmd_array *array = &target->array;
	u32 geometry = dmd_read(io, DMD_GEOMETRY);
	const struct {
		const char *name;
		u32 value, min, max;
	} checks[] = {
		{ "columns", FIELD_GET(DMD_GEOMETRY_COLUMNS, geometry),
		  array->columns, array->columns },
		{ "rows", FIELD_GET(DMD_GEOMETRY_ROWS, geometry), array->rows, array->rows },
		{ "LINK_LANES", dmd_read(io, DMD_LINK_LANES), array->lanes, array->lanes },
		{ "LINK_KHZ", target->dclk_khz, max(array->dclk_min_khz, 1U),
		  array->dclk_max_khz },
		{ "GROUP_ROWS", dmd_read(io, DMD_GROUP_ROWS),
		  array->group_rows, array->group_rows },
		{ "TICK_HZ", target->tick_hz, DMD_MIN_TICK_HZ, DMD_MAX_TICK_HZ },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(checks); i++)
		if (checks[i].value < checks[i].min || checks[i].value > checks[i].max)
			return dev_err_probe(io->dev, -EINVAL,
					     "head %u is built with %s = %u, %s needs %u to %u\n",
					     io->index, checks[i].name, checks[i].value, part,
					     checks[i].min, checks[i].max);

	return 0;
}

int dmd_engine_init(struct dmd_engine *engine, struct dmd_serializer *serializer,
		    unsigned int index, struct dmd_supervisor *supervisor,
		    const struct dmd_optics *optics, struct dmd_listener *listener)
{
	const struct dmd_part *part = dmd_supervisor_part(supervisor);
	struct dmd_target *target = &engine->target;
	struct dmd_io *io = &serializer->io[index];
	u32 store_bytes;
	int ret;

	store_bytes = min_t(u32, dmd_read(io, DMD_STORE_KIB), U32_MAX / SZ_1K) * SZ_1K;
	*target = (struct dmd_target) {
		.array = part->array,
		.optics = *optics,
		.light = *dmd_supervisor_light(supervisor),
		.tick_hz = serializer->tick_hz,
		.dclk_khz = dmd_read(io, DMD_LINK_KHZ),
		.features = serializer->features,
	};
	/* Programs may have an eighth of a small store. */
	target->max_slots = min(serializer->max_slots,
				store_bytes / 8 / DMD_BANKS / DMD_SLOT_BYTES);
	target->store_bytes = store_bytes - dmd_program_address(target, DMD_BANKS);

	engine->serializer = serializer;
	engine->io = io;
	engine->supervisor = supervisor;
	mutex_init(&engine->lock);
	INIT_WORK(&engine->idle_work, dmd_engine_idle_work);
	dmd_sequencer_init(&engine->sequencer, io, target, supervisor, &engine->control.port,
			   listener);
	dmd_demand_init(&engine->demand, &engine->sequencer);
	serializer->sequencers[index] = &engine->sequencer;

	ret = dmd_check_link(io, target, part->name);
	if (ret)
		return ret;

	if (target->light.ungated && !dmd_has_feature(target, DMD_FEATURE_DARK))
		return dev_err_probe(io->dev, -EINVAL,
				     "head %u: a light that the mirrors alone time needs serializer 1.2, this is 1.%u, whose idle mirrors would pass half of it\n",
				     index, serializer->minor);

	if (target->light.has_wheel && !dmd_has_feature(target, DMD_FEATURE_WHEEL))
		return dev_err_probe(io->dev, -EINVAL,
				     "head %u: a colour wheel needs serializer 1.2, this is 1.%u, which cannot lock it\n",
				     index, serializer->minor);

	ret = dmd_times_init(&engine->sequencer.times, io, target);
	if (ret)
		return ret;

	return dmd_store_init(&engine->store, &engine->sequencer, serializer->slice_wq);
}

/* With the card, which may outlive the hardware */
void dmd_engine_release(struct dmd_engine *engine)
{
	dmd_store_release(&engine->store);
	dmd_sequencer_release(&engine->sequencer);
}
