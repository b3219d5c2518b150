// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Wear behind a controller
 *
 * User space says now and then what the mirrors show, but the clock is kept here.
 * Running time for which no sample comes is unknown, so a sampler that fails,
 * hangs or was never installed cannot raise the temperature limit.
 */

#include <linux/slab.h>

#include "dmd_estimate.h"

void dmd_estimate_init(struct dmd_estimate *estimate, struct dmd_wear *wear, u32 landed_ppm)
{
	*estimate = (struct dmd_estimate) { .obstacle = DMD_OBSTACLE_NO_SAMPLES };
	dmd_wear_forget(wear, landed_ppm);
}

void dmd_estimate_release(struct dmd_estimate *estimate)
{
	kvfree(estimate->sample.data);
}

void dmd_estimate_fail(struct dmd_estimate *estimate, struct dmd_wear *wear,
		       enum dmd_obstacle obstacle)
{
	dmd_wear_add_unknown(wear, estimate->pending_ms);
	estimate->pending_ms = 0;
	estimate->obstacle = obstacle;
}

void dmd_estimate_run(struct dmd_estimate *estimate, struct dmd_wear *wear, u32 ms)
{
	estimate->pending_ms += ms;
	if (estimate->obstacle == DMD_OBSTACLE_NO_SAMPLES ||
	    estimate->pending_ms > DMD_ESTIMATE_STALE_MS)
		dmd_estimate_fail(estimate, wear, DMD_OBSTACLE_NO_SAMPLES);
}

ssize_t dmd_estimate_write(struct dmd_estimate *estimate, struct dmd_wear *wear,
			   const void *writer, const u8 *buf, loff_t offset, size_t count)
{
	int ret = dmd_stage(&estimate->sample, dmd_wear_mirrors(wear), writer, buf, offset, count);

	if (ret < 0)
		return ret;
	if (ret) {
		dmd_wear_add_picture(wear, estimate->sample.data, estimate->pending_ms);
		estimate->pending_ms = 0;
		estimate->obstacle = DMD_OBSTACLE_NONE;
	}

	return count;
}
