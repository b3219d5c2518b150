// SPDX-License-Identifier: GPL-2.0-only
/* Sources that are not linear, with the curves that an integrator would measure. */

#include <math.h>

#include "rig.h"

static void measure(struct dmd_drive_curve *curve, double threshold, double droop)
{
	curve->count = DMD_DRIVE_MAX_POINTS;
	for (u32 i = 0; i < curve->count; i++) {
		double x = (double)i / (curve->count - 1);

		curve->points[i].light_ppm = lround(DMD_PPM * x * (1 - droop * x) / (1 - droop));
		curve->points[i].drive_ppm = lround(DMD_PPM * (threshold + (1 - threshold) * x));
	}
}

void rig_fit_curves(struct rig *rig, double threshold, double droop)
{
	struct vb_emitter *emitter = &vb_board_dmd(rig->board, 0)->emitter;
	struct dmd_config *config = &rig->config;

	config->has_curves = !rig_is_controller(rig);
	for (int i = 0; i < VB_CHANNELS; i++) {
		emitter->threshold[i] = config->has_curves ? threshold * (i + 1) : threshold;
		emitter->droop[i] = config->has_curves ? droop / (i + 1) : droop;
		measure(config->has_curves ? &config->curves[i] : &config->pwm_curve,
			emitter->threshold[i], emitter->droop[i]);
	}
}
