// SPDX-License-Identifier: GPL-2.0-only
/**
 * DOC: Wear
 *
 * Each mirror has an exponential average of its landed duty cycle, over the time
 * for which the mirrors run. Rows are sampled in turn from what the serializer
 * shows, and a sample stands for the time since that row's last.
 *
 * Behind a controller whole pictures come instead, and some time has none. The map
 * takes such time as 50/50, and its share of the average is kept beside the map.
 * Each mirror is rated as if it had spent that share on the side to which it leans,
 * which bounds its true duty cycle whatever was shown.
 */

#include <linux/bits.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/random.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/timekeeping.h>

#include "dmd_wear.h"

/* A sample is followed by this many times its own duration without one: 0.5% of a core. */
#define DMD_WEAR_PAUSE_FACTOR	200

/* Limits a burst of samples to about 2 ms. */
#define DMD_WEAR_MAX_CREDIT_NS	(400 * NSEC_PER_MSEC)

/* More samples than this in the averaging time would add nothing. */
#define DMD_WEAR_SWEEPS		256
#define DMD_WEAR_MIN_SWEEP_MS	1000
#define DMD_WEAR_MAX_SWEEP_MS	(10 * 60 * 1000)

/* Shares of the average are in units of 2^-32. */
#define DMD_WEAR_WHOLE		BIT_ULL(32)

static u16 dmd_wear_worse(u16 a, u16 b)
{
	return abs(b - DMD_WEAR_EVEN) > abs(a - DMD_WEAR_EVEN) ? b : a;
}

static void dmd_wear_rate_row(struct dmd_wear *wear, unsigned int row)
{
	const u16 *mirrors = wear->map + row * wear->columns;
	u16 least = DMD_WEAR_EVEN, most = DMD_WEAR_EVEN;
	unsigned int i;

	for (i = 0; i < wear->columns; i++) {
		least = min(least, mirrors[i]);
		most = max(most, mirrors[i]);
	}
	wear->row_state[row].worst = dmd_wear_worse(least, most);
}

static void dmd_wear_rate_array(struct dmd_wear *wear)
{
	unsigned int row;

	wear->worst = DMD_WEAR_EVEN;
	for (row = 0; row < wear->rows; row++)
		wear->worst = dmd_wear_worse(wear->worst, wear->row_state[row].worst);
}

int dmd_wear_init(struct dmd_wear *wear, const struct dmd_array *array, u32 averaging_s)
{
	unsigned int row;

	*wear = (struct dmd_wear) {
		.columns = array->columns,
		.rows = array->rows,
		.averaging_ms = (u64)averaging_s * MSEC_PER_SEC,
		.worst = DMD_WEAR_EVEN,
		/* Or a device that never runs for a whole sweep would neglect the last rows. */
		.next_row = get_random_u32() % array->rows,
	};
	wear->sweep_ms = clamp_t(u64, div_u64(wear->averaging_ms, DMD_WEAR_SWEEPS),
				 DMD_WEAR_MIN_SWEEP_MS, DMD_WEAR_MAX_SWEEP_MS);

	wear->map = kvmalloc_array(dmd_wear_mirrors(wear), sizeof(*wear->map), GFP_KERNEL);
	wear->row_state = kcalloc(wear->rows, sizeof(*wear->row_state), GFP_KERNEL);
	wear->sample = kmalloc(wear->columns, GFP_KERNEL);
	if (!wear->map || !wear->row_state || !wear->sample)
		return -ENOMEM;

	memset16(wear->map, DMD_WEAR_EVEN, wear->columns);
	for (row = 0; row < wear->rows; row++) {
		if (row)
			memcpy(wear->map + row * wear->columns, wear->map,
			       wear->columns * sizeof(*wear->map));
		wear->row_state[row].worst = DMD_WEAR_EVEN;
	}

	return 0;
}

void dmd_wear_release(struct dmd_wear *wear)
{
	kvfree(wear->staged.data);
	kfree(wear->sample);
	kfree(wear->row_state);
	kvfree(wear->map);
}

/* The share of the last @ms in the average: 1 - exp(-t / T) is close to t / (T + t / 2). */
static u64 dmd_wear_weight(const struct dmd_wear *wear, u32 ms)
{
	return min(div64_u64((u64)ms << 32, wear->averaging_ms + ms / 2), DMD_WEAR_WHOLE);
}

static void dmd_wear_blend_row(struct dmd_wear *wear, unsigned int row, const u8 *duty, s64 weight)
{
	/* A step is often less than the map's last bit. Rounding at random keeps its mean. */
	u32 dither = get_random_u32();
	u16 *mirrors = wear->map + row * wear->columns;
	unsigned int i;

	for (i = 0; i < wear->columns; i++) {
		int shown = duty ? duty[i] * (DMD_WEAR_ON / U8_MAX) : DMD_WEAR_EVEN;

		mirrors[i] += ((shown - mirrors[i]) * weight + dither) >> 32;
	}
}

void dmd_wear_add(struct dmd_wear *wear, unsigned int row, const u8 *duty, u32 ms)
{
	dmd_wear_blend_row(wear, row, duty, dmd_wear_weight(wear, ms));
	dmd_wear_rate_row(wear, row);
	dmd_wear_rate_array(wear);
}

/* What is left of @share after newer time of @weight */
static u64 dmd_wear_fade(u64 share, u64 weight)
{
	return weight ? share * (DMD_WEAR_WHOLE - weight) >> 32 : share;
}

void dmd_wear_add_picture(struct dmd_wear *wear, const u8 *duty, u32 ms)
{
	u64 weight = dmd_wear_weight(wear, ms);
	unsigned int row;

	for (row = 0; row < wear->rows; row++) {
		if (wear->overdue)
			dmd_wear_blend_row(wear, row, NULL, wear->overdue);
		dmd_wear_blend_row(wear, row, duty + row * wear->columns, weight);
		dmd_wear_rate_row(wear, row);
		cond_resched();
	}
	dmd_wear_rate_array(wear);

	wear->overdue = 0;
	wear->unknown = dmd_wear_fade(wear->unknown, weight);
}

void dmd_wear_add_unknown(struct dmd_wear *wear, u32 ms)
{
	u64 weight = dmd_wear_weight(wear, ms);

	wear->overdue = DMD_WEAR_WHOLE - dmd_wear_fade(DMD_WEAR_WHOLE - wear->overdue, weight);
	wear->unknown = DMD_WEAR_WHOLE - dmd_wear_fade(DMD_WEAR_WHOLE - wear->unknown, weight);
}

void dmd_wear_forget(struct dmd_wear *wear, u32 landed_ppm)
{
	wear->overdue = DMD_WEAR_WHOLE;
	wear->unknown = DMD_WEAR_WHOLE;
	wear->unknown_lean = DMD_WEAR_EVEN - div_u64((u64)landed_ppm * 2 * DMD_WEAR_EVEN, DMD_PPM);
}

u32 dmd_wear_unknown_ppm(const struct dmd_wear *wear)
{
	return wear->unknown * DMD_PPM >> 32;
}

/* The most one-sided duty that a mirror can have, whose word in the map is @duty */
static u16 dmd_wear_bound(const struct dmd_wear *wear, u16 duty)
{
	u32 lean = (abs(duty - DMD_WEAR_EVEN) * (DMD_WEAR_WHOLE - wear->overdue) +
		    wear->unknown_lean * wear->unknown + DMD_WEAR_WHOLE / 2) >> 32;

	if (duty > DMD_WEAR_EVEN)
		return min_t(u32, DMD_WEAR_EVEN + lean, DMD_WEAR_ON);

	return DMD_WEAR_EVEN - min_t(u32, lean, DMD_WEAR_EVEN);
}

static bool dmd_wear_sample_row(struct dmd_wear *wear, struct dmd_port *port)
{
	struct dmd_wear_row *state = &wear->row_state[wear->next_row];
	int ret = port->ops->sample(port, wear->next_row, wear->sample);

	if (ret && ret != -ENODATA)
		return false;

	if (ret && wear->idles_off) {
		memset(wear->sample, 0, wear->columns);
		ret = 0;
	}

	/* The least weight makes up for the part of a sweep that a reboot loses. */
	dmd_wear_add(wear, wear->next_row, ret ? NULL : wear->sample,
		     max(wear->clock_ms - state->sampled_ms, wear->sweep_ms));
	state->sampled_ms = wear->clock_ms;
	wear->next_row = (wear->next_row + 1) % wear->rows;

	return !wear->next_row;
}

bool dmd_wear_run(struct dmd_wear *wear, struct dmd_port *port, u32 ms)
{
	u64 row_ns = div_u64((u64)wear->sweep_ms * NSEC_PER_MSEC, wear->rows);
	bool swept = false;

	wear->clock_ms += ms;
	wear->credit_ns = min_t(s64, wear->credit_ns + (s64)ms * NSEC_PER_MSEC,
				DMD_WEAR_MAX_CREDIT_NS);

	while (wear->credit_ns > 0) {
		u64 start_ns = ktime_get_ns();

		swept |= dmd_wear_sample_row(wear, port);
		wear->credit_ns -= max(row_ns, (ktime_get_ns() - start_ns) * DMD_WEAR_PAUSE_FACTOR);
	}

	return swept;
}

u32 dmd_wear_worst_ppm(const struct dmd_wear *wear)
{
	u16 worst = dmd_wear_bound(wear, wear->worst);

	if (worst == DMD_WEAR_ON)
		return DMD_PPM;

	return div_u64((u64)worst * DMD_PPM, 2 * DMD_WEAR_EVEN);
}

u8 *dmd_wear_inverse(const struct dmd_wear *wear)
{
	size_t i, mirrors = dmd_wear_mirrors(wear);
	u8 *duty = kvmalloc(mirrors, GFP_KERNEL);

	if (!duty)
		return NULL;

	for (i = 0; i < mirrors; i++)
		duty[i] = U8_MAX - (wear->map[i] >> 8);

	return duty;
}

ssize_t dmd_wear_read(const struct dmd_wear *wear, u8 *buf, loff_t offset, size_t count)
{
	size_t i, size = dmd_wear_mirrors(wear) * sizeof(*wear->map);

	if (offset >= size)
		return 0;

	count = min_t(size_t, count, size - offset);
	for (i = 0; i < count; i++) {
		size_t byte = offset + i;
		u16 duty = wear->map[byte / 2];

		buf[i] = (wear->unknown ? dmd_wear_bound(wear, duty) : duty) >> (byte % 2 * 8);
	}

	return count;
}

static void dmd_wear_commit(struct dmd_wear *wear)
{
	size_t i, mirrors = dmd_wear_mirrors(wear);
	unsigned int row;

	kvfree(wear->map);
	wear->map = wear->staged.data;
	wear->staged.data = NULL;
	wear->overdue = 0;
	wear->unknown = 0;

	for (i = 0; i < mirrors; i++)
		le16_to_cpus(&wear->map[i]);
	for (row = 0; row < wear->rows; row++)
		dmd_wear_rate_row(wear, row);
	dmd_wear_rate_array(wear);
}

ssize_t dmd_wear_write(struct dmd_wear *wear, const void *writer, const u8 *buf, loff_t offset,
		       size_t count)
{
	size_t size = dmd_wear_mirrors(wear) * sizeof(*wear->map);
	int ret = dmd_stage(&wear->staged, size, writer, buf, offset, count);

	if (ret < 0)
		return ret;
	if (ret)
		dmd_wear_commit(wear);

	return count;
}
