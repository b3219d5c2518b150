/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DEMAND_H
#define DMD_DEMAND_H

#include <linux/dmd/supervisor.h>
#include <linux/mutex.h>

#include "dmd_forecast.h"
#include "dmd_sequencer.h"

/**
 * struct dmd_demand - the light that the supervisor expects of a head
 * @sequencer: what makes the light
 * @lock: guards the rest
 * @announced: what was last reported to the supervisor
 * @reserved: that is for a job that has yet to be armed, and is not to be taken back
 * @overlap_ppm: the overlap of the job that was reserved last, until it has passed
 * @earlier_ppm: that of the job before, while the last one is queued behind it
 * @forecast: room for working out an overlap
 */
struct dmd_demand {
	struct dmd_sequencer *sequencer;
	struct mutex lock; /* see above */
	struct dmd_light_demand announced;
	bool reserved;
	u32 overlap_ppm;
	u32 earlier_ppm;
	struct dmd_forecast forecast;
};

/**
 * struct dmd_overlap - a new job's light, together with the light before it
 * @ppm: lit share times level, over the worst 100 ms that have some of both
 * @why: if the array cannot take that, the reason
 */
struct dmd_overlap {
	u32 ppm;
	char why[96];
};

struct dmd_light_demand dmd_demand_of(const struct dmd_job *job, const struct dmd_job *other);

void dmd_demand_init(struct dmd_demand *demand, struct dmd_sequencer *sequencer);
bool dmd_demand_has_room(struct dmd_demand *demand, const struct dmd_job *job,
			 struct dmd_overlap *overlap);
int dmd_demand_reserve(struct dmd_demand *demand, struct dmd_job *job, struct dmd_job *playing,
		       u32 overlap_ppm);
void dmd_demand_confirm(struct dmd_demand *demand);
bool dmd_demand_update(struct dmd_demand *demand, struct dmd_play_status *status);
void dmd_demand_drop(struct dmd_demand *demand);

#endif
