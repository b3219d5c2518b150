/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An arc lamp, its ballast and its fan. No DMD's datasheet describes one, so every time and
 * every behaviour here is assumed.
 */
#ifndef VB_LAMP_H
#define VB_LAMP_H

#include "beam.h"

enum vb_lamp_signal { VB_LAMP_SIGNAL_OK, VB_LAMP_SIGNAL_LOW, VB_LAMP_SIGNAL_HIGH };

extern const char * const vb_lamp_signal_names[];

struct vb_lamp {
	/* The world */
	u64 strike_ticks, warm_up_ticks, cool_down_ticks;
	u64 igniter_ticks;	/* for which it may fire at a time */
	u64 rest_ticks;		/* that it needs after firing in vain */
	u32 failures;		/* how many of the next strikes fail */
	u32 signal;
	bool own_fan;		/* the board runs the fan, and not the CPU */
	bool stuck;		/* a lamp that burns pays no heed to its enable */

	bool behind_controller;	/* which then judges its light */

	bool fan;		/* the CPU's line */
	bool starved;		/* the watchdog of a controller's board has cut its enable */

	/* As of @seen */
	u64 seen;
	bool enabled, blown, burning;
	u64 hot_ticks;		/* of blown air that it needs before it may be struck */
	u64 fired_at;		/* of the igniter; VB_NEVER while that rests */
	u64 fires_at, lights_at, lit_at, rested_at;
	u64 strikes, ignitions, burnt_ticks;
};

void vb_lamp_init(struct vb_lamp *lamp);

/* Brings it up to the DMD's time. Due at vb_lamp_due(), and after any change. */
void vb_lamp_run(struct vb_dmd *dmd);
u64 vb_lamp_due(const struct vb_dmd *dmd);

/* Its output, which is less than full while it warms up */
u16 vb_lamp_level(const struct vb_dmd *dmd);

/* The lamp's stage of vb_beam_now() */
void vb_lamp_shine(struct vb_dmd *dmd, struct vb_beam *beam);

/* The ballast's lit output */
bool vb_lamp_says_lit(const struct vb_dmd *dmd);

/* The arc fails, and the ballast soon tries again for as long as it is enabled. */
void vb_lamp_go_out(struct vb_dmd *dmd);

/* The fan stops with the whole board, which is nobody's fault. */
void vb_lamp_cut_power(struct vb_dmd *dmd);

void vb_lamp_report(const struct vb_dmd *dmd, FILE *out);

#endif
