// SPDX-License-Identifier: GPL-2.0-only
/* The part's and the board's times in ticks, and the bounds within which they are valid. */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "dmd_compiler.h"

/* The serializer's shortest load_delay */
#define DMD_MIN_LOAD_DELAY_NS	4000
/* The static time needs room for both trigger delays, and for the rest program's 128 slots. */
#define DMD_MIN_STATIC_MS		4000
#define DMD_MAX_LOAD_NS		(10 * NSEC_PER_MSEC)

/* @value * @mul / @div, where the product alone would overflow. */
static u64 dmd_scale(u64 value, u32 mul, u32 div, u32 rounding)
{
	u32 remainder;
	u64 whole = div_u64_rem(value, div, &remainder);

	return whole * mul + div_u64((u64)remainder * mul + rounding, div);
}

u64 dmd_ticks_up(const struct dmd_target *target, u64 ns)
{
	return dmd_scale(ns, target->tick_hz, NSEC_PER_SEC, NSEC_PER_SEC - 1);
}

u32 dmd_ticks_down(const struct dmd_target *target, u32 ns)
{
	return dmd_scale(ns, target->tick_hz, NSEC_PER_SEC, 0);
}

u64 dmd_ticks_nearest(const struct dmd_target *target, u64 ns)
{
	return dmd_scale(ns, target->tick_hz, NSEC_PER_SEC, NSEC_PER_SEC / 2);
}

u64 dmd_ticks_to_ns(const struct dmd_target *target, u64 ticks)
{
	return dmd_scale(ticks, NSEC_PER_SEC, target->tick_hz, target->tick_hz / 2);
}

u32 dmd_load_ticks(const struct dmd_target *target, u32 rows)
{
	u64 bits = (u64)rows * target->array.columns;
	u64 bits_per_second = 2000ULL * target->array.lanes * target->dclk_khz;

	return DIV64_U64_ROUND_UP(bits * target->tick_hz, bits_per_second);
}

u32 dmd_settle_ticks(const struct dmd_target *target)
{
	return dmd_ticks_up(target, target->array.switching_ns);
}

/* A reset that falls during a load waits for the next row cycle. */
u32 dmd_late_ticks(const struct dmd_target *target)
{
	return dmd_load_ticks(target, 1) - 1;
}

/* Whole row times, and enough even if one group is late and the next is not. */
u32 dmd_phase_ticks(const struct dmd_target *target)
{
	u32 ticks = dmd_ticks_up(target, target->array.group_reset_ns) + dmd_late_ticks(target);

	return roundup(ticks, dmd_load_ticks(target, 1));
}

/* Half the limit, which leaves the other half for a trigger's delay. */
u32 dmd_refresh_ticks(const struct dmd_target *target)
{
	u64 limit = dmd_ticks_up(target, (u64)target->array.max_static_ms * NSEC_PER_MSEC);

	return min_t(u64, limit / 2, U32_MAX);
}

u32 dmd_fetch_ticks(const struct dmd_target *target)
{
	return dmd_ticks_up(target, DMD_MIN_LOAD_DELAY_NS);
}

u32 dmd_load_delay_ticks(const struct dmd_target *target)
{
	return max(dmd_settle_ticks(target), dmd_fetch_ticks(target));
}

u32 dmd_full_slot_ticks(const struct dmd_target *target)
{
	return dmd_load_delay_ticks(target) + dmd_load_ticks(target, target->array.rows);
}

u32 dmd_pulse_ticks(const struct dmd_target *target)
{
	return max_t(u32, dmd_ticks_up(target, target->optics.min_pulse_ns), 1);
}

/* The actuator's whole move. The extra tick covers the rounding of its lead. */
u32 dmd_move_ticks(const struct dmd_target *target)
{
	return dmd_ticks_up(target, target->optics.shift_blank_ns) + 1;
}

/* The middle of the move, which video must leave dark, with the same extra tick */
u32 dmd_blank_ticks(const struct dmd_target *target)
{
	const u32 *lit_ns = target->optics.shift_lit_ns;

	return dmd_ticks_up(target, target->optics.shift_blank_ns - lit_ns[0] - lit_ns[1]) + 1;
}

/* Bounds far beyond any real board, within which none of the arithmetic overflows. */
int dmd_target_check(const struct dmd_target *target, struct dmd_program *program)
{
	const struct dmd_optics *optics = &target->optics;
	const struct dmd_array *array = &target->array;
	const u32 *share = optics->colour_share_ppm;
	const struct {
		const char *name;
		u64 value;
		u32 min, max;
	} bounds[] = {
		{ "the tick rate in Hz", target->tick_hz, 1000000, NSEC_PER_SEC },
		{ "the link clock in kHz", target->dclk_khz, 10000, 10000000 },
		{ "the number of lanes", array->lanes, 4, 256 },
		{ "the number of columns", array->columns, DMD_BLOCK_COLUMNS, DMD_MAX_COLUMNS },
		{ "the number of rows", array->rows, 1, 8192 },
		{ "the switching time in ns", array->switching_ns, 1, NSEC_PER_MSEC },
		{ "the group reset time in ns", array->group_reset_ns, 0, NSEC_PER_MSEC },
		{ "the longest static time in ms", array->max_static_ms ?: DMD_MIN_STATIC_MS,
		  DMD_MIN_STATIC_MS, 86400000 },
		{ "the shortest light pulse in ns", optics->min_pulse_ns, 0, 10 * NSEC_PER_MSEC },
		{ "the actuator's lead in ns", optics->shift_lead_ns, 0, 100 * NSEC_PER_MSEC },
		{ "the actuator's blanking in ns", optics->shift_blank_ns, 0, 100 * NSEC_PER_MSEC },
		{ "the lit part of the actuator's move in ns",
		  (u64)optics->shift_lit_ns[0] + optics->shift_lit_ns[1], 0,
		  optics->shift_blank_ns },
		/* Thirds cannot add up exactly. */
		{ "the sum of the colour shares in ppm", (u64)share[0] + share[1] + share[2],
		  DMD_PPM - 1000, DMD_PPM + 1000 },
	};
	unsigned int i;
	u64 load_ns;

	for (i = 0; i < ARRAY_SIZE(bounds); i++)
		if (bounds[i].value < bounds[i].min || bounds[i].value > bounds[i].max)
			return dmd_refuse(program, -EINVAL, "%s is %llu, not %u to %u",
					  bounds[i].name, bounds[i].value, bounds[i].min,
					  bounds[i].max);

	if (array->columns % DMD_BLOCK_COLUMNS)
		return dmd_refuse(program, -EINVAL, "%u columns are no multiple of %u",
				  array->columns, DMD_BLOCK_COLUMNS);

	load_ns = dmd_ticks_to_ns(target, dmd_load_ticks(target, array->rows));
	if (load_ns > DMD_MAX_LOAD_NS)
		return dmd_refuse(program, -EINVAL, "a plane loads in %llu ns, over %ld ns",
				  load_ns, DMD_MAX_LOAD_NS);

	if (array->group_rows && 4ULL * array->group_rows != array->rows)
		return dmd_refuse(program, -EINVAL, "four groups of %u rows do not make %u",
				  array->group_rows, array->rows);

	if (target->light.has_wheel &&
	    dmd_wheel_check(&target->light.wheel, program->why, sizeof(program->why)))
		return -EINVAL;
	return 0;
}
