/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_FORECAST_H
#define DMD_FORECAST_H

#include "dmd_account.h"

/**
 * struct dmd_forecast - room to work out a forecast, which is too much for the stack
 * @account: the caller copies the head's account here, and the forecast uses it up
 * @tail: the most light that the last bins before the new program may contain, by their number
 */
struct dmd_forecast {
	struct dmd_account account;
	u64 tail[DMD_WINDOW_BINS];
};

/*
 * The light of the brightest window that has both @next's light and earlier light in it, or 0.
 * @next begins when the playing program ends, or at once if none plays.
 */
u32 dmd_forecast_overlap_ppm(struct dmd_forecast *forecast, const struct dmd_program *next);

#endif
