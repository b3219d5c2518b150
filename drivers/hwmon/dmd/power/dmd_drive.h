/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_DRIVE_H
#define DMD_DRIVE_H

#include <linux/dmd/supervisor.h>

#define DMD_DRIVE_MAX_POINTS	32

/**
 * struct dmd_drive_curve - the drive that a source needs for each amount of light
 * @count: how many @points it has. With none, light is proportional to drive.
 * @points: joined by straight lines
 * @points.light_ppm: a share of the source's full light
 * @points.drive_ppm: the share of the greatest drive that gives it
 */
struct dmd_drive_curve {
	unsigned int count;
	struct dmd_drive_point {
		u32 light_ppm;
		u32 drive_ppm;
	} points[DMD_DRIVE_MAX_POINTS];
};

/* Whether the calls below can take @curve, which has at least one point; if not, @why. */
bool dmd_drive_check(const struct dmd_drive_curve *curve, char *why, size_t why_size);

/* Both are of DMD_LEVEL_FULL. A @level of 0, and no other, has no drive. */
u16 dmd_drive_for(const struct dmd_drive_curve *curve, u16 level);
u16 dmd_drive_gives(const struct dmd_drive_curve *curve, u16 drive);

/* For &dmd_source_ops.set_curve */
void dmd_drive_tabulate(const struct dmd_drive_curve *curve, u16 drives[DMD_CURVE_SPANS + 1]);

#endif
