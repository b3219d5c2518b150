/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DEMAND_H
#define DMD_DEMAND_H

#include <linux/dmd/supervisor.h>
#include <linux/mutex.h>

#include "dmd_sequencer.h"

/**
 * struct dmd_demand - the light that the supervisor expects of a head
 * @sequencer: what makes the light
 * @lock: guards the rest
 * @announced: what was last reported to the supervisor
 * @reserved: that is for a job that has yet to be armed, and is not to be taken back
 */
struct dmd_demand {
	struct dmd_sequencer *sequencer;
	struct mutex lock; /* see above */
	struct dmd_light_demand announced;
	bool reserved;
};

struct dmd_light_demand dmd_demand_of(const struct dmd_job *job, const struct dmd_job *other);

void dmd_demand_init(struct dmd_demand *demand, struct dmd_sequencer *sequencer);
int dmd_demand_reserve(struct dmd_demand *demand, struct dmd_job *job, struct dmd_job *playing);
void dmd_demand_confirm(struct dmd_demand *demand);
bool dmd_demand_update(struct dmd_demand *demand, struct dmd_play_status *status);
void dmd_demand_drop(struct dmd_demand *demand);

#endif
