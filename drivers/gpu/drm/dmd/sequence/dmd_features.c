// SPDX-License-Identifier: GPL-2.0-only
/* The only code that interprets the serializer's minor version. */

#include <linux/kernel.h>

#include "dmd_features.h"

/* What each minor version adds. None takes anything away. */
static const u32 dmd_features_added[] = {
	[1] = DMD_FEATURE_TIMED_START | DMD_FEATURE_HOLD | DMD_FEATURE_SOFTWARE_TRIGGER,
	[2] = DMD_FEATURE_PAUSE | DMD_FEATURE_IN_LEVEL | DMD_FEATURE_SOURCE |
	      DMD_FEATURE_CARRY_EDGES | DMD_FEATURE_LIT_TICKS | DMD_FEATURE_STORE_BASE |
	      DMD_FEATURE_STAMPS | DMD_FEATURE_IDLE | DMD_FEATURE_DARK | DMD_FEATURE_WHEEL,
};

u32 dmd_features_of(u32 minor)
{
	u32 features = 0;

	for (u32 i = 0; i <= minor && i < ARRAY_SIZE(dmd_features_added); i++)
		features |= dmd_features_added[i];

	return features;
}
