/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef SCHEDULE_MEASURES_H
#define SCHEDULE_MEASURES_H

#include "sequence_check.h"

/* The worst of the colours, on a grey ramp as wide as the array */
struct measures {
	double contour;		/* in sRGB codes, wherever in a column the eye begins */
	double contour_back;	/* the same if the ramp falls */
	double flicker_64;	/* for the greys from that code, at the lowest rate from 48 Hz */
	double flicker_96;
	double slow_flicker;	/* for any grey, at any rate below that */
};

double srgb_code(double light);
struct measures measure_schedule(const struct dmd_target *target,
				 const struct dmd_program *program);

#endif
