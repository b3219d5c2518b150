/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How long each mirror is on behind a display controller. The controller is taken to give
 * each colour a segment of every frame, and to make the light that the camera sees.
 */
#ifndef VB_LANDING_H
#define VB_LANDING_H

#include "controller.h"
#include "soc.h"

struct vb_landing {
	struct vb_image *shown;		/* the share of a frame; NULL while not recording */
	double *on_ticks;
	u64 ticks, since;
	u32 buffer;			/* that @shown is of */
	bool running, has_video;	/* then */

	/* The world; blue has the rest. */
	double red_share, green_share;
};

void vb_landing_init(struct vb_landing *landing);
void vb_landing_record(struct vb_landing *landing, const struct vb_datasheet *part, bool on);

/* Due after each change of the controller or the LCDIF. With @now, it books all time so far. */
void vb_landing_run(struct vb_landing *landing, const struct vb_controller *controller,
		    const struct vb_lcdif *lcdif, const struct vb_bus *bus,
		    const struct vb_dmd *dmd, bool now);

/* The share of the recorded running time for which each mirror was on */
struct vb_image *vb_landing_develop(const struct vb_landing *landing);

#endif
