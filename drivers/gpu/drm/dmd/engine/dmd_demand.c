// SPDX-License-Identifier: GPL-2.0-only
/* Reports light to the supervisor before it comes, and when it has gone. */

#include <linux/cleanup.h>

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

/* Likewise, or more for their overlaps, or for a hold that has been left lit at @level. */
static struct dmd_light_demand dmd_demand_now(struct dmd_demand *demand, const struct dmd_job *job,
					      const struct dmd_job *other, u16 level)
{
	struct dmd_light_demand light = dmd_demand_of(job, other);

	light.mean_ppm = max3(light.mean_ppm, demand->overlap_ppm, demand->earlier_ppm);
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

/**
 * dmd_demand_has_room() - whether a job's light may come on top of the light before it
 * @demand: whose
 * @job: it is to follow what plays, or to begin now if nothing does
 * @overlap: set to the two together
 *
 * Video counts as undimmed here, since it is dimmed only for its own light.
 *
 * Return: false if the array is too warm for that.
 */
bool dmd_demand_has_room(struct dmd_demand *demand, const struct dmd_job *job,
			 struct dmd_overlap *overlap)
{
	struct dmd_light_demand light = { .peak_level = 1, .exact = true };
	struct dmd_job *playing;
	u32 granted = 0;

	guard(mutex)(&demand->lock);

	playing = dmd_sequencer_copy_account(demand->sequencer, &demand->forecast.account);
	overlap->ppm = dmd_forecast_overlap_ppm(&demand->forecast, &job->program);
	dmd_job_put(playing);

	/* The supervisor has accepted this much already, and keeps watch on it. */
	if (job->kind == DMD_JOB_PATTERNS)
		granted = max(job->program.mean_ppm,
			      demand->announced.exact ? demand->announced.mean_ppm : 0);
	light.mean_ppm = overlap->ppm;

	return overlap->ppm <= granted ||
	       !dmd_supervisor_check_demand(demand->sequencer->supervisor, &light, overlap->why,
					    sizeof(overlap->why));
}

/*
 * Reports the light of @job, and of what is still @playing, to the supervisor. After 0
 * the caller arms @job, and then calls dmd_demand_confirm().
 */
int dmd_demand_reserve(struct dmd_demand *demand, struct dmd_job *job, struct dmd_job *playing,
		       u32 overlap_ppm)
{
	u16 held = dmd_sequencer_held_level(demand->sequencer);
	int ret = 0;

	guard(mutex)(&demand->lock);

	demand->earlier_ppm = playing ? demand->overlap_ppm : 0;
	demand->overlap_ppm = job->kind == DMD_JOB_PATTERNS ? overlap_ppm : 0;

	/* One frame of a program is as bright as another. */
	if (job != playing || job->kind != DMD_JOB_VIDEO)
		ret = dmd_demand_announce(demand, dmd_demand_now(demand, job, playing, held));
	demand->reserved = !ret;

	return ret;
}

void dmd_demand_confirm(struct dmd_demand *demand)
{
	guard(mutex)(&demand->lock);
	demand->reserved = false;
}

/**
 * dmd_demand_update() - take back the demand of a program that has ended
 * @demand: whose
 * @status: set to the sequencer's status that was used; the caller puts it
 *
 * Return: whether a sequence still plays or is queued.
 */
bool dmd_demand_update(struct dmd_demand *demand, struct dmd_play_status *status)
{
	const struct dmd_light_demand *announced = &demand->announced;
	struct dmd_light_demand light;
	bool video;

	mutex_lock(&demand->lock);
	dmd_sequencer_get_status(demand->sequencer, status);
	if (!demand->reserved && !status->queued) {
		demand->earlier_ppm = 0;
		if (!dmd_is_playing(status) || !status->overlaps)
			demand->overlap_ppm = 0;
	}
	light = dmd_demand_now(demand, dmd_is_playing(status) ? status->job : NULL, status->queued,
			       status->held);
	/* Video that has only paused keeps its demand, which is what brings it back. */
	video = dmd_is_playing(status) && status->job->kind == DMD_JOB_VIDEO;
	if ((announced->exact || video) && !demand->reserved &&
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
