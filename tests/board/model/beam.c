// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "dmd.h"

/* Assumed, for a small shutter with a solenoid */
#define SHUTTER_TICKS	(8 * VB_MS)

const char * const vb_source_names[] = { "gated", "constant", "wheel", "lamp" };

void vb_optics_init(struct vb_optics *optics)
{
	optics->blade = (struct vb_blade){ SHUTTER_TICKS, SHUTTER_TICKS };
}

/* A shutter that is to stick does so once it has set out that way. */
static bool shutter_opens(const struct vb_optics *optics)
{
	bool told = optics->open && !optics->forbidden;

	switch (optics->shutter) {
	case VB_SHUTTER_OK:
		return told;
	case VB_SHUTTER_STUCK_OPEN:
		return told || optics->blade.open > 0;
	case VB_SHUTTER_STUCK_CLOSED:
		return told && optics->blade.open == 1;
	default:
		return true;
	}
}

static u64 glow_left(const struct vb_optics *optics)
{
	return vb_blade_ticks_left(&optics->glow, vb_optics_enabled(optics));
}

static u64 shutter_left(const struct vb_optics *optics)
{
	return optics->shutter ? vb_blade_ticks_left(&optics->blade, shutter_opens(optics)) : 0;
}

void vb_optics_pass(struct vb_optics *optics, u64 ticks)
{
	if (optics->has_enable)
		vb_blade_travel(&optics->glow, vb_optics_enabled(optics), ticks);
	if (optics->shutter)
		vb_blade_travel(&optics->blade, shutter_opens(optics), ticks);
}

bool vb_optics_shutter_closed(const struct vb_optics *optics)
{
	return !shutter_opens(optics) && !shutter_left(optics);
}

bool vb_optics_passes(const struct vb_optics *optics)
{
	return (vb_optics_enabled(optics) || glow_left(optics)) &&
	       !vb_optics_shutter_closed(optics);
}

bool vb_optics_travelling(const struct vb_optics *optics)
{
	return glow_left(optics) || shutter_left(optics);
}

u64 vb_optics_due(const struct vb_optics *optics, u64 now)
{
	return vb_sooner(vb_sooner(VB_NEVER, now + glow_left(optics), now),
			 now + shutter_left(optics), now);
}

void vb_optics_report(const struct vb_optics *optics, FILE *out)
{
	static const char * const states[2][2] = { { "closed", "closing" }, { "open", "opening" } };

	fprintf(out, "\"source\": \"%s\", \"enabled\": %s, \"shutter\": \"%s\"",
		vb_source_names[optics->source], vb_json_bool(vb_optics_enabled(optics)),
		optics->shutter ? states[shutter_opens(optics)][!!shutter_left(optics)] : "none");
}

static void dim(struct vb_beam *beam, const struct vb_blade *blade, bool opens, u64 now)
{
	u64 ticks = beam->until - now;
	double share = vb_blade_share(blade, opens, &ticks);

	beam->level = lround(beam->level * share);
	for (size_t channel = 0; channel < VB_COUNT(beam->tint); channel++)
		beam->tint[channel] *= share;
	beam->until = now + ticks;
}

/* Each thing in the light's way changes the beam in turn, and may bring its end forward. */
struct vb_beam vb_beam_now(struct vb_dmd *dmd)
{
	struct vb_optics *optics = &dmd->optics;
	struct vb_beam beam = { dmd->gates, dmd->level, VB_NEVER };

	if (vb_optics_ungated(optics))
		beam = (struct vb_beam){ VB_WHITE, VB_FULL_LEVEL, VB_NEVER };
	else
		vb_emitter_shine(dmd, &beam);
	if (optics->has_enable)
		dim(&beam, &optics->glow, vb_optics_enabled(optics), dmd->now);
	vb_lamp_shine(dmd, &beam);
	if (optics->shutter)
		dim(&beam, &optics->blade, shutter_opens(optics), dmd->now);
	vb_wheel_filter(&dmd->wheel, dmd->now, &beam);
	return beam;
}
