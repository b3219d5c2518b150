// SPDX-License-Identifier: GPL-2.0-only
/* Every figure here is assumed. */
#include <math.h>
#include <string.h>

#include "dmd.h"

#define TIME_CONSTANT_TICKS	(10 * VB_TICK_HZ)
#define NO_FAN_FACTOR		3

/* How long software gets to notice a temperature that was set by hand, and a fan that stands */
#define STEP_EXCUSE_TICKS	(2500 * VB_MS)
#define FAN_EXCUSE_TICKS	(5000 * VB_MS)

void vb_emitter_init(struct vb_dmd *dmd)
{
	dmd->emitter = (struct vb_emitter){
		.forced_celsius = NAN, .rise_celsius = 20, .max_celsius = 1000, .stalled_share = 1,
		.celsius = dmd->heat.ambient_celsius,
	};
	/* The table is undefined until it is written. */
	memset(dmd->curve.entries, 0x5a, sizeof(dmd->curve.entries));
}

u16 vb_curve_drive(const struct vb_curve *curve, u32 channel, u16 level)
{
	u32 entry = curve->entries[64 * channel + (level >> 10)];

	if (!curve->on || !level)
		return level;
	return (entry & 0xffff) + ((entry >> 16) * (level & 1023) >> 10);
}

/* Of full light. Full drive gives that, whatever the threshold and the droop. */
static double light_share(const struct vb_emitter *emitter, u32 channel, u16 drive)
{
	double threshold = emitter->threshold[channel], droop = emitter->droop[channel];
	double above = fmax((double)drive / VB_FULL_LEVEL - threshold, 0) / (1 - threshold);

	return above * (1 - droop * above) / (1 - droop);
}

static bool is_straight(const struct vb_dmd *dmd)
{
	for (u32 channel = 0; channel < VB_CHANNELS; channel++) {
		if (dmd->emitter.threshold[channel] || dmd->emitter.droop[channel])
			return false;
	}
	return !dmd->curve.on;
}

void vb_emitter_shine(const struct vb_dmd *dmd, struct vb_beam *beam)
{
	double light[VB_CHANNELS] = {}, sum = 0;

	if (!beam->colours || is_straight(dmd))
		return;
	for (u32 channel = 0; channel < VB_CHANNELS; channel++) {
		u16 drive = vb_curve_drive(&dmd->curve, channel, beam->level);

		if (beam->colours & VB_BIT(channel))
			light[channel] = VB_FULL_LEVEL * light_share(&dmd->emitter, channel, drive);
		sum += light[channel];
	}
	beam->level = lround(sum / __builtin_popcount(beam->colours));
	for (u32 channel = 0; channel < VB_CHANNELS; channel++) {
		if (beam->colours & VB_BIT(channel))
			beam->tint[channel] = lround(light[channel]) - beam->level;
	}
}

void vb_emitter_force(struct vb_dmd *dmd)
{
	struct vb_emitter *emitter = &dmd->emitter;

	if (isnan(emitter->forced_celsius))
		return;
	emitter->celsius = emitter->forced_celsius;
	emitter->excused_until = dmd->now + STEP_EXCUSE_TICKS;
}

void vb_emitter_step(struct vb_dmd *dmd, bool lit)
{
	struct vb_emitter *emitter = &dmd->emitter;
	const struct vb_heat *heat = &dmd->heat;
	double share = heat->light_watts ? heat->mean_open_watts / heat->light_watts : 0;
	double settled = heat->ambient_celsius +
			 share * emitter->rise_celsius * (heat->fan_failed ? NO_FAN_FACTOR : 1);
	bool uncooled = heat->fan_failed && share > emitter->stalled_share;

	if (isnan(emitter->forced_celsius))
		emitter->celsius += (settled - emitter->celsius) * VB_HEAT_STEP /
				    (VB_HEAT_STEP + TIME_CONSTANT_TICKS);
	if (lit && emitter->celsius > emitter->max_celsius && dmd->now > emitter->excused_until)
		vb_break(&dmd->rules, VB_RULE_SOURCE_HOT, dmd->now,
			 "the source shines at %.1f C; its limit is %.0f C", emitter->celsius,
			 emitter->max_celsius);

	emitter->uncooled_ticks = uncooled ? emitter->uncooled_ticks + VB_HEAT_STEP : 0;
	if (emitter->uncooled_ticks > FAN_EXCUSE_TICKS)
		vb_break(&dmd->rules, VB_RULE_SOURCE_UNCOOLED, dmd->now,
			 "the source has given %.0f%% of its light for %.0f s with no fan",
			 100 * share, vb_us(FAN_EXCUSE_TICKS) / 1e6);
}
