// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "camera.h"

#define MOST_PULSES	4096

struct pulse {
	struct vb_flash flash;
	u8 *bits;			/* of the rows that are kept */
};

struct vb_waveform {
	u32 columns, rows;
	struct vb_region region;
	u32 first_row, end_row;		/* that can reach the region, shifted or not */
	u32 count, positions;
	struct pulse *pulses;
	bool overflowed, ended, doubled;
	u64 start, ticks;
};

struct vb_waveform *vb_waveform_new(u32 columns, u32 rows, struct vb_region region)
{
	struct vb_waveform *waveform = vb_zalloc(sizeof(*waveform));

	waveform->columns = columns;
	waveform->rows = rows;
	waveform->region = region;
	waveform->first_row = region.y ? (region.y - 1) / 2 : 0;
	waveform->end_row = region.width ? vb_min(region.y + region.height, rows) : rows;
	return waveform;
}

void vb_waveform_restart(struct vb_waveform *waveform)
{
	while (waveform->count)
		free(waveform->pulses[--waveform->count].bits);
	waveform->positions = 0;
}

void vb_waveform_free(struct vb_waveform *waveform)
{
	if (!waveform)
		return;
	vb_waveform_restart(waveform);
	free(waveform->pulses);
	free(waveform);
}

static u8 *copy_rows(const struct vb_waveform *waveform, const struct vb_plane *mirrors)
{
	u32 first = waveform->first_row, row_bytes = mirrors->row_bytes;
	u8 *bits = vb_zalloc((waveform->end_row - first) * row_bytes);
	u8 scratch[VB_MAX_ROW_BYTES];

	for (u32 i = 0; i < mirrors->count; i++) {
		const struct vb_span *span = &mirrors->spans[i];
		u32 end = vb_min(span->first + span->rows, waveform->end_row);

		for (u32 row = vb_max(span->first, first); row < end; row++)
			memcpy(bits + (row - first) * row_bytes,
			       vb_span_row(span, row, row_bytes, scratch), row_bytes);
	}
	return bits;
}

void vb_waveform_add(struct vb_waveform *waveform, const struct vb_plane *mirrors,
		     const struct vb_flash *flash)
{
	u32 count = waveform->count;

	if (count && vb_flash_extend(&waveform->pulses[count - 1].flash, flash))
		return;
	if (count == MOST_PULSES) {
		waveform->overflowed = true;
		return;
	}
	waveform->pulses = vb_grow(waveform->pulses, count, sizeof(*waveform->pulses));
	waveform->pulses[count] = (struct pulse){ *flash, copy_rows(waveform, mirrors) };
	waveform->count++;
	waveform->positions |= VB_BIT(flash->position);
}

void vb_waveform_end(struct vb_waveform *waveform, u64 start, u64 ticks)
{
	waveform->ended = true;
	waveform->start = start;
	waveform->ticks = ticks;
	waveform->doubled = waveform->positions & (waveform->positions - 1);
	if (!waveform->region.width) {
		waveform->region.width = waveform->columns << waveform->doubled;
		waveform->region.height = waveform->rows << waveform->doubled;
	}
}

bool vb_waveform_has_ended(const struct vb_waveform *waveform)
{
	return waveform->ended;
}

bool vb_waveform_fits(const struct vb_waveform *waveform, FILE *why)
{
	if (waveform->overflowed)
		fprintf(why, "the frame has more than %d pulses", MOST_PULSES);
	return !waveform->overflowed;
}

/* Adds @weight to each of the region's pixels in its row @y that is lit, @right pixels further. */
static void add_row(const struct vb_waveform *waveform, const struct pulse *pulse, u32 y, s32 right,
		    float weight, float *sum, u32 step)
{
	u32 doubled = waveform->doubled, position = pulse->flash.position;
	/* Off the array's edge these wrap, and so fail the bounds below. */
	u32 left = waveform->region.x + right - (doubled & position);
	u32 row = (waveform->region.y + y - (doubled & (position / 2))) >> doubled;
	const u8 *bits;

	if (row >= waveform->end_row)
		return;
	bits = pulse->bits + (row - waveform->first_row) * (waveform->columns / 8);
	for (u32 x = 0; x < waveform->region.width; x++) {
		u32 column = (left + x) >> doubled;

		if (column < waveform->columns)
			sum[x * step] += weight * (bits[column / 8] >> (7 - column % 8) & 1);
	}
}

static void write_pulse(const struct vb_waveform *waveform, const struct pulse *pulse, FILE *out)
{
	static const char * const names[VB_CHANNELS] = { "red", "green", "blue" };
	const struct vb_region *region = &waveform->region;
	const struct vb_flash *flash = &pulse->flash;
	float *on = vb_zalloc(region->width * sizeof(*on));

	fprintf(out, "{\"start_ns\": %llu, \"lit_ns\": %llu, \"light\": [",
		(flash->start - waveform->start) * VB_TICK_NS, flash->ticks * VB_TICK_NS);
	for (u32 i = 0; i < VB_CHANNELS; i++) {
		if (flash->gates & VB_BIT(i))
			fprintf(out, "%s\"%s\"", flash->gates % VB_BIT(i) ? ", " : "", names[i]);
	}
	fputs("], ", out);
	if (flash->level != 0xffff)
		fprintf(out, "\"level\": %g, ", flash->level / 65535.0);

	for (u32 y = 0; y < region->height; y++)
		add_row(waveform, pulse, y, 0, 1, on, 1);
	fputs("\"on\": [", out);
	for (u32 x = 0; x < region->width; x++)
		fprintf(out, "%s%g", x ? ", " : "", (double)on[x] / region->height);
	fputs("]}", out);
	free(on);
}

void vb_waveform_write(const struct vb_waveform *waveform, FILE *out)
{
	fprintf(out, "{\"frame_ns\": %llu,\n \"pulses\": [", waveform->ticks * VB_TICK_NS);
	for (u32 i = 0; i < waveform->count; i++) {
		fputs(i ? ",\n  " : "", out);
		write_pulse(waveform, &waveform->pulses[i], out);
	}
	fputs("]}\n", out);
}

/* A pixel of the eye overlaps one of the screen by 1 - |distance|. This is the integral of that. */
static double overlap_until(double distance)
{
	double d = fmin(fmax(distance, -1), 1);

	return 0.5 + d - d * fabs(d) / 2;
}

static void sweep(const struct vb_waveform *waveform, const struct pulse *pulse, double speed,
		  double light, struct vb_image *image, u32 channel)
{
	double from = speed * (pulse->flash.start - waveform->start) / waveform->ticks;
	double to = from + speed * pulse->flash.ticks / waveform->ticks;

	for (s32 right = floor(fmin(from, to)); right <= ceil(fmax(from, to)); right++) {
		double share = overlap_until(to - right) - overlap_until(from - right);

		share = fabs(to - from) < 0.000001 ? 1 - fabs(from - right) : share / (to - from);
		for (u32 y = 0; y < image->height; y++)
			add_row(waveform, pulse, y, right, light * share,
				image->pixels + y * image->width * VB_CHANNELS + channel,
				VB_CHANNELS);
	}
}

struct vb_image *vb_waveform_follow(const struct vb_waveform *waveform, double speed)
{
	const struct pulse *end = waveform->pulses + waveform->count, *pulse;
	struct vb_region region = waveform->region;
	struct vb_image *image = vb_image_new(region.width, region.height, VB_CHANNELS);

	for (u32 channel = 0; channel < VB_CHANNELS; channel++) {
		u64 ticks = 0;

		for (pulse = waveform->pulses; pulse < end; pulse++)
			ticks += pulse->flash.gates & VB_BIT(channel) ? pulse->flash.ticks : 0;
		for (pulse = waveform->pulses; pulse < end; pulse++) {
			double light = pulse->flash.ticks *
				       (vb_flash_level(&pulse->flash, channel) / 65535.0);

			if (pulse->flash.gates & VB_BIT(channel))
				sweep(waveform, pulse, speed, light / ticks, image, channel);
		}
	}
	return image;
}
