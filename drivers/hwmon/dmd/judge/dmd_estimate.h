/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_ESTIMATE_H
#define DMD_ESTIMATE_H

#include "dmd_wear.h"

/* A sample stands for at most this much running time. */
#define DMD_ESTIMATE_STALE_MS	(5 * 60 * 1000)

/* Why the picture is not known. The sampler reports those from DMD_OBSTACLE_NO_SAMPLES on. */
enum dmd_obstacle {
	DMD_OBSTACLE_NONE,
	DMD_OBSTACLE_NO_SHARES,
	DMD_OBSTACLE_NO_SAMPLES,
	DMD_OBSTACLE_NO_CONNECTOR,
	DMD_OBSTACLE_NO_MASTER,
	DMD_OBSTACLE_NO_PICTURE,
	DMD_OBSTACLE_TILED,
	DMD_OBSTACLE_PROTECTED,
	DMD_OBSTACLE_COVERED,
	DMD_OBSTACLE_FORMAT,
	DMD_OBSTACLE_SHAPE,
};

/**
 * struct dmd_estimate - the samples that user space takes of a controller's picture
 * @obstacle: why the last attempt gave none
 * @pending_ms: running time since that attempt, for which the next will stand
 * @sample: one that is being written, a byte for each mirror
 */
struct dmd_estimate {
	enum dmd_obstacle obstacle;
	u32 pending_ms;
	struct dmd_staging sample;
};

/* Makes all of @wear's past unknown. Unknown time counts as @landed_ppm on the lesser side. */
void dmd_estimate_init(struct dmd_estimate *estimate, struct dmd_wear *wear, u32 landed_ppm);
void dmd_estimate_release(struct dmd_estimate *estimate);

/* The mirrors have run for @ms more. */
void dmd_estimate_run(struct dmd_estimate *estimate, struct dmd_wear *wear, u32 ms);

/* An attempt has given no sample. */
void dmd_estimate_fail(struct dmd_estimate *estimate, struct dmd_wear *wear,
		       enum dmd_obstacle obstacle);

/* A sample is written as a map is: see dmd_wear_write(). */
ssize_t dmd_estimate_write(struct dmd_estimate *estimate, struct dmd_wear *wear,
			   const void *writer, const u8 *buf, loff_t offset, size_t count);

#endif
