// SPDX-License-Identifier: GPL-2.0-only
/* Reports light to the supervisor before it comes, and when it has gone. */

#include <linux/cleanup.h>
#include <linux/delay.h>

#include "dmd_demand.h"

/* The most light that @job and @other, either of which may be NULL, ask for. */
struct dmd_light_demand dmd_demand_of(const struct dmd_job *job, const struct dmd_job *other)
{
	const struct dmd_job *jobs[] = { job, other };
	struct dmd_light_demand light = {};

	for (unsigned int i = 0; i < ARRAY_SIZE(jobs); i++) {
		if (!jobs[i])
			continue;

		light.mean_ppm = max(light.mean_ppm, jobs[i]->program.mean_ppm);
		light.peak_level = max(light.peak_level, jobs[i]->program.peak_level);
		light.exact |= jobs[i]->kind == DMD_JOB_PATTERNS;
	}

	return light;
}

/* Likewise, or that of a hold that earlier programs have left lit, if that is more. */
static struct dmd_light_demand dmd_demand_now(struct dmd_demand *demand, const struct dmd_job *job,
					      const struct dmd_job *other)
{
	struct dmd_light_demand light = dmd_demand_of(job, other);
	u16 level = dmd_sequencer_lingering_level(demand->sequencer);

	light.mean_ppm = max_t(u32, light.mean_ppm,
			       DIV_ROUND_UP_ULL((u64)level * DMD_PPM, DMD_LEVEL_FULL));
	light.peak_level = max(light.peak_level, level);
	light.exact |= level > 0;

	return light;
}

static int dmd_demand_announce(struct dmd_demand *demand, struct dmd_light_demand light)
{
	lockdep_assert_held(&demand->lock);

	demand->announced = light;

	return dmd_supervisor_set_demand(demand->sequencer->supervisor, &light);
}

/* Adds to @light what sequences that were cut short have given beyond their rating. */
static bool dmd_demand_add_excess(struct dmd_demand *demand, struct dmd_light_demand *light)
{
	u32 ppm = light->exact ? dmd_excess_ppm(&demand->sequencer->excess) : 0;

	light->mean_ppm = min_t(u32, light->mean_ppm + ppm, DMD_PPM);

	return ppm;
}

/*
 * Reports the light of @job, and of what is still @playing, to the supervisor. After 0
 * the caller arms @job, and then calls dmd_demand_confirm().
 */
int dmd_demand_reserve(struct dmd_demand *demand, struct dmd_job *job, struct dmd_job *playing)
{
	struct dmd_supervisor *supervisor = demand->sequencer->supervisor;
	struct dmd_light_demand light;
	char why[1];
	int ret = 0;

	/* Only an array that has no room for the excess has to wait until that has passed. */
	for (;;) {
		light = dmd_demand_now(demand, job, playing);
		if (!dmd_demand_add_excess(demand, &light) ||
		    !dmd_supervisor_check_demand(supervisor, &light, why, sizeof(why)))
			break;
		fsleep(DMD_EXCESS_STEP_MS * USEC_PER_MSEC / 2);
	}

	guard(mutex)(&demand->lock);

	/* One frame of video is as bright as another. */
	if (job != playing || job->kind != DMD_JOB_VIDEO)
		ret = dmd_demand_announce(demand, light);
	demand->reserved = !ret;

	return ret;
}

void dmd_demand_confirm(struct dmd_demand *demand)
{
	guard(mutex)(&demand->lock);
	demand->reserved = false;
}

/**
 * dmd_demand_update() - take back the demand of a sequence that has ended
 * @demand: whose
 * @status: set to the sequencer's status that was used; the caller puts it
 *
 * Return: whether a sequence still plays or is queued.
 */
bool dmd_demand_update(struct dmd_demand *demand, struct dmd_play_status *status)
{
	const struct dmd_light_demand *announced = &demand->announced;
	struct dmd_light_demand light;

	mutex_lock(&demand->lock);
	dmd_sequencer_get_status(demand->sequencer, status);
	light = dmd_demand_now(demand, dmd_is_playing(status) ? status->job : NULL, status->queued);
	dmd_demand_add_excess(demand, &light);
	if (announced->exact && !demand->reserved &&
	    (light.mean_ppm != announced->mean_ppm || light.peak_level != announced->peak_level))
		dmd_demand_announce(demand, light);
	light.exact |= demand->reserved && announced->exact;
	mutex_unlock(&demand->lock);

	return light.exact;
}

/* The sequencer has been stopped. */
void dmd_demand_drop(struct dmd_demand *demand)
{
	mutex_lock(&demand->lock);
	dmd_demand_announce(demand, dmd_demand_of(NULL, NULL));
	mutex_unlock(&demand->lock);
}

void dmd_demand_init(struct dmd_demand *demand, struct dmd_sequencer *sequencer)
{
	demand->sequencer = sequencer;
	mutex_init(&demand->lock);
}
