// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "heat.h"

/* The cooler: how far the example's load lifts the ceramic, and what its fan does to that. */
#define FULL_LOAD_RISE_CELSIUS	10.0
#define FAN_BOOST_FACTOR	0.6

/*
 * No ceramic changes its temperature in an instant, and no software could follow
 * one that did. After such a step it gets this long to read its sensor.
 */
#define STEP_EXCUSE_TICKS	(1500 * VB_MS)

/* The datasheet speaks of a UV or IR source. How much of its light makes it one is assumed. */
#define UV_IR_SOURCE_SHARE	0.01

void vb_heat_init(struct vb_heat *heat, const struct vb_datasheet *part, struct vb_rules *rules)
{
	/* The spectrum and the optics are those of the datasheets' worked examples. */
	*heat = (struct vb_heat){
		.part = part, .rules = rules,
		.ambient_celsius = 25, .ceramic_celsius = 25, .array_celsius = 25,
		.forced_celsius = NAN,
		.time_constant_ticks = 20 * VB_TICK_HZ, .fan_failed_factor = 8,
		.light_watts = part->example_watts,
		.source_share = { 1, 1, 1 }, .sources_together = true,
		.share = { part->example_uv_share, 0.99977, 0.00006, 0.281, 0.032 },
		.uv_395_share = 0.00005,
		.overfill = 0.163, .aperture_share = 0.00312, .aperture_lit_share = 0.25,
		.next_step = VB_HEAT_STEP,
	};
}

void vb_heat_force(struct vb_heat *heat, u64 now)
{
	if (isnan(heat->forced_celsius))
		return;
	heat->array_celsius += heat->forced_celsius - heat->ceramic_celsius;
	heat->ceramic_celsius = heat->forced_celsius;
	heat->excused_until = now + STEP_EXCUSE_TICKS;
}

void vb_heat_absorb(struct vb_heat *heat, u64 now, u64 ticks, u8 gates, u16 level)
{
	double share = !gates;

	for (size_t source = 0; source < VB_COUNT(heat->source_share); source++)
		share += gates & VB_BIT(source) ? heat->source_share[source] : 0;
	heat->dose += ticks * level;
	heat->energy += ticks * level * fmin(share, 1);

	if (gates & (gates - 1) && !heat->sources_together)
		vb_break(heat->rules, VB_RULE_LIGHT_SUPPLY, now,
			 "%d sources are on together; the supply runs one at a time",
			 __builtin_popcount(gates));
}

static void judge_light(struct vb_heat *heat, const char *what, double value, double limit,
			const char *unit)
{
	if (limit && value > limit)
		vb_break(heat->rules, VB_RULE_POWER_DENSITY, heat->next_step,
			 "%s light is %.4g %s over 100 ms; the limit is %.4g", what, value, unit,
			 limit);
}

static void judge_array(struct vb_heat *heat, enum vb_rule rule, double min, double max)
{
	if ((heat->array_celsius < min || heat->array_celsius > max) &&
	    heat->next_step > heat->excused_until)
		vb_break(heat->rules, rule, heat->next_step,
			 "the array is lit at %.2f C; its limits are %.0f and %.0f C",
			 heat->array_celsius, min, max);
}

/* A lamp's limits count the light between 395 and 410 nm as visible. */
static double band_share(const struct vb_heat *heat, enum vb_band band, bool lamp)
{
	if (lamp && band == VB_UV)
		return heat->uv_395_share;
	if (lamp && band == VB_VISIBLE)
		return heat->share[VB_VISIBLE] + heat->share[VB_UV] - heat->uv_395_share;
	return heat->share[band];
}

static void judge(struct vb_heat *heat)
{
	static const char * const bands[VB_BANDS] = {
		"ultraviolet", "visible", "infrared", "410-475 nm", "410-440 nm",
	};
	const struct vb_datasheet *part = heat->part;
	double array_cm2 = part->columns * part->rows * pow(part->pitch_um / 10000, 2);
	double per_cm2 = (1 - heat->overfill) / array_cm2, density = heat->mean_watts * per_cm2;
	bool lamp = heat->lamp && part->lamp_watts_per_cm2[VB_VISIBLE];
	const double *limits = lamp ? part->lamp_watts_per_cm2 : part->watts_per_cm2;
	bool violet = heat->violet && part->violet_watts;
	double min = violet ? part->violet_min_celsius : part->min_celsius;
	double max = violet ? part->violet_max_celsius : part->max_celsius;

	/* Any one source may be where all of a narrow band's light comes from. */
	for (int band = 0; band < VB_BANDS; band++)
		judge_light(heat, bands[band],
			    fmin(heat->mean_open_watts * band_share(heat, band, lamp) * per_cm2,
				 density), limits[band], "W/cm2");
	if (part->aperture_cm2)
		judge_light(heat, "the aperture's", heat->mean_watts * heat->aperture_share /
			    (part->aperture_cm2 * heat->aperture_lit_share),
			    part->aperture_watts_per_cm2, "W/cm2");
	if (violet) {
		judge_light(heat, "400-420 nm", density, part->violet_watts_per_cm2, "W/cm2");
		judge_light(heat, "400-420 nm", heat->mean_watts, part->violet_watts, "W");
	}

	heat->hottest_lit_celsius = fmax(heat->hottest_lit_celsius, heat->array_celsius);
	judge_array(heat, VB_RULE_TEMPERATURE, min, max);
	if (part->uv_ir_max_celsius && heat->share[VB_UV] + heat->share[VB_IR] > UV_IR_SOURCE_SHARE)
		judge_array(heat, VB_RULE_UV_IR_TEMPERATURE, part->uv_ir_min_celsius,
			    part->uv_ir_max_celsius);
}

static double cooler_celsius_per_watt(const struct vb_heat *heat)
{
	const struct vb_datasheet *part = heat->part;
	double normal = FULL_LOAD_RISE_CELSIUS /
			(part->electrical_watts + part->absorptivity * part->example_watts);

	if (heat->fan_failed)
		return normal * heat->fan_failed_factor;
	return heat->fan_boost ? normal * FAN_BOOST_FACTOR : normal;
}

void vb_heat_step(struct vb_heat *heat, bool powered)
{
	const struct vb_datasheet *part = heat->part;
	double watts, settled, energy = 0;
	double full = 65535.0 * VB_HEAT_STEP * VB_HEAT_STEPS;
	u64 dose = 0;

	heat->doses[heat->next_step / VB_HEAT_STEP % VB_HEAT_STEPS] = heat->dose;
	heat->energies[heat->next_step / VB_HEAT_STEP % VB_HEAT_STEPS] = heat->energy;
	for (int i = 0; i < VB_HEAT_STEPS; i++) {
		dose += heat->doses[i];
		energy += heat->energies[i];
	}
	heat->mean_open_watts = heat->light_watts * dose / full;
	heat->mean_watts = heat->light_watts * energy / full;
	watts = (powered ? part->electrical_watts : 0) + part->absorptivity * heat->mean_watts;

	settled = heat->ambient_celsius + watts * cooler_celsius_per_watt(heat);
	if (isnan(heat->forced_celsius))
		heat->ceramic_celsius += (settled - heat->ceramic_celsius) * VB_HEAT_STEP /
					 (VB_HEAT_STEP + heat->time_constant_ticks);
	heat->array_celsius = heat->ceramic_celsius + watts * part->celsius_per_watt;

	if (heat->dose)
		judge(heat);
	heat->dose = 0;
	heat->energy = 0;
	heat->next_step += VB_HEAT_STEP;
}
