// SPDX-License-Identifier: GPL-2.0-only
#include "dmd.h"

const char * const vb_source_names[] = { "gated", "constant", "wheel", "lamp" };

/* Each thing in the light's way changes the beam in turn, and may bring its end forward. */
struct vb_beam vb_beam_now(struct vb_dmd *dmd)
{
	struct vb_optics *optics = &dmd->optics;
	struct vb_beam beam = { dmd->gates, dmd->level, VB_NEVER };

	if (vb_optics_ungated(optics))
		beam = (struct vb_beam){ VB_WHITE, VB_FULL_LEVEL, VB_NEVER };
	if (!vb_optics_enabled(optics))
		beam.level = 0;
	vb_lamp_shine(dmd, &beam);
	return beam;
}
