/* SPDX-License-Identifier: GPL-2.0-only */
/* The way from the source to the array: how much light of which colour falls on it. */
#ifndef VB_BEAM_H
#define VB_BEAM_H

#include "blade.h"

#define VB_WHITE	7
#define VB_FULL_LEVEL	0xffff

enum vb_source { VB_SOURCE_GATED, VB_SOURCE_CONSTANT, VB_SOURCE_WHEEL, VB_SOURCE_LAMP };

enum vb_shutter { VB_SHUTTER_NONE, VB_SHUTTER_OK, VB_SHUTTER_STUCK_OPEN, VB_SHUTTER_STUCK_CLOSED };

extern const char * const vb_source_names[];

struct vb_beam {
	u8 colours;		/* red is bit 0 */
	u16 level;
	u64 until;		/* it does not change by itself before then */
	s32 tint[3];		/* by how much each colour's own level is above @level */
};

struct vb_optics {
	/* The world */
	u32 source;
	bool has_enable;
	u32 shutter;

	struct vb_blade glow, blade;	/* of the source, and of the shutter */
	bool enable, open;	/* the CPU's lines */
	bool forbidden;		/* the serializer's permit output is low */
};

/* Whether the source shines whatever the serializer's gates do */
static inline bool vb_optics_ungated(const struct vb_optics *optics)
{
	return optics->source == VB_SOURCE_CONSTANT || optics->source == VB_SOURCE_LAMP;
}

/* Whether the source is told to shine */
static inline bool vb_optics_enabled(const struct vb_optics *optics)
{
	return !optics->has_enable || (optics->enable && !optics->forbidden);
}

void vb_optics_init(struct vb_optics *optics);
void vb_optics_pass(struct vb_optics *optics, u64 ticks);

/* Whether the enable and the shutter let any light through */
bool vb_optics_passes(const struct vb_optics *optics);
bool vb_optics_shutter_closed(const struct vb_optics *optics);
bool vb_optics_travelling(const struct vb_optics *optics);

/* When the source or the shutter gets to where it is going, or VB_NEVER */
u64 vb_optics_due(const struct vb_optics *optics, u64 now);

void vb_optics_report(const struct vb_optics *optics, FILE *out);

struct vb_dmd;

/* What falls on the array now */
struct vb_beam vb_beam_now(struct vb_dmd *dmd);

#endif
