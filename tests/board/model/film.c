// SPDX-License-Identifier: GPL-2.0-only
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "film.h"

#define PENDING		509
#define MOST_PENDING	384

struct pending {
	struct vb_span span;
	u32 position, channel;
	double weight;
};

struct vb_film {
	u32 columns, rows;
	struct vb_region region;
	u64 ticks[VB_CHANNELS];
	u32 positions;
	float *sum[VB_POSITIONS][VB_CHANNELS];
	float bits[256][8];
	u32 count;
	struct pending pending[PENDING];	/* a hash table */
};

struct vb_film *vb_film_new(u32 columns, u32 rows, struct vb_region region)
{
	struct vb_film *film = vb_zalloc(sizeof(*film));

	film->columns = columns;
	film->rows = rows;
	film->region = region;
	for (int byte = 0; byte < 256; byte++) {
		for (int bit = 0; bit < 8; bit++)
			film->bits[byte][bit] = byte >> (7 - bit) & 1;
	}
	return film;
}

void vb_film_free(struct vb_film *film)
{
	for (int i = 0; film && i < VB_POSITIONS * VB_CHANNELS; i++)
		free(film->sum[i / VB_CHANNELS][i % VB_CHANNELS]);
	free(film);
}

static void add_eight(float *restrict sum, const float *restrict bits, float weight)
{
	for (int i = 0; i < 8; i++)
		sum[i] += bits[i] * weight;
}

/* Whether @row can reach the region, with or without pixel shift. */
static bool matters(const struct vb_region *region, u32 row)
{
	u32 end = region->y + region->height;

	return !region->width || (row >= region->y && row < end) ||
	       (2 * row + 2 >= region->y && 2 * row < end);
}

static void add(struct vb_film *film, const struct pending *entry)
{
	float **sum = &film->sum[entry->position][entry->channel];
	const struct vb_span *span = &entry->span;
	u32 row_bytes = film->columns / 8;
	u8 scratch[VB_MAX_ROW_BYTES];
	float weight = entry->weight;

	if (!*sum)
		*sum = vb_zalloc(sizeof(float) * film->columns * film->rows);
	for (u32 row = span->first; row < span->first + span->rows; row++) {
		float *out = *sum + row * film->columns;
		const u8 *bytes;

		if (!matters(&film->region, row))
			continue;
		bytes = vb_span_row(span, row, row_bytes, scratch);
		for (u32 i = 0; i < row_bytes; i++)
			add_eight(out + 8 * i, film->bits[bytes[i]], weight);
	}
}

static void flush(struct vb_film *film)
{
	for (int i = 0; i < PENDING; i++) {
		if (film->pending[i].span.rows)
			add(film, &film->pending[i]);
	}
	memset(film->pending, 0, sizeof(film->pending));
	film->count = 0;
}

static bool same(const struct pending *a, const struct pending *b)
{
	return a->span.data == b->span.data && a->span.stride == b->span.stride &&
	       a->span.first == b->span.first && a->span.rows == b->span.rows &&
	       a->span.invert == b->span.invert && a->span.interleaved == b->span.interleaved &&
	       a->position == b->position && a->channel == b->channel;
}

static void put_off(struct vb_film *film, const struct pending *entry)
{
	u32 i = ((uintptr_t)entry->span.data + entry->span.first) % PENDING;

	while (film->pending[i].span.rows && !same(&film->pending[i], entry))
		i = (i + 1) % PENDING;
	if (film->pending[i].span.rows) {
		film->pending[i].weight += entry->weight;
		return;
	}
	film->pending[i] = *entry;
	if (++film->count == MOST_PENDING)
		flush(film);
}

void vb_film_expose(struct vb_film *film, const struct vb_plane *mirrors, u32 gates, u16 level,
		    u32 position, u64 ticks)
{
	struct pending entry = { .position = position, .weight = ticks * (level / 65535.0) };

	film->positions |= VB_BIT(position);
	for (entry.channel = 0; entry.channel < VB_CHANNELS; entry.channel++) {
		if (!(gates & VB_BIT(entry.channel)))
			continue;
		film->ticks[entry.channel] += ticks;
		for (u32 i = 0; i < mirrors->count; i++) {
			entry.span = mirrors->spans[i];
			if (entry.span.transient)
				add(film, &entry);
			else
				put_off(film, &entry);
		}
	}
}

void vb_film_set_time(struct vb_film *film, u64 ticks)
{
	for (int channel = 0; channel < VB_CHANNELS; channel++)
		film->ticks[channel] = ticks;
}

void vb_film_release(struct vb_film *film, const u8 *memory, size_t bytes)
{
	for (int i = 0; film && film->count && i < PENDING; i++) {
		if (vb_span_overlaps(&film->pending[i].span, film->columns / 8, memory, bytes))
			flush(film);
	}
}

static bool has_moved(const struct vb_film *film)
{
	return film->positions & (film->positions - 1);
}

static void project(const struct vb_film *film, struct vb_image *image, u32 position, u32 channel)
{
	const float *sum = film->sum[position][channel];
	u32 doubled = has_moved(film), step = image->channels;
	/* Off the array's edge these wrap, and so fail the bounds below. */
	u32 left = film->region.x - (doubled & position);
	u32 top = film->region.y - (doubled & (position / 2));
	double scale = 1.0 / film->ticks[channel];

	for (u32 y = 0; y < image->height; y++) {
		float *out = image->pixels + y * image->width * step + channel;
		u32 row = (top + y) >> doubled;

		for (u32 x = 0; x < image->width && row < film->rows; x++) {
			u32 column = (left + x) >> doubled;

			if (column < film->columns)
				out[x * step] += sum[row * film->columns + column] * scale;
		}
	}
}

struct vb_image *vb_film_develop(struct vb_film *film, u32 channels)
{
	u32 width = film->region.width ?: film->columns << has_moved(film);
	u32 height = film->region.height ?: film->rows << has_moved(film);
	struct vb_image *image = vb_image_new(width, height, channels);

	flush(film);
	for (u32 position = 0; position < VB_POSITIONS; position++) {
		for (u32 channel = 0; channel < channels; channel++) {
			if (film->sum[position][channel])
				project(film, image, position, channel);
		}
	}
	return image;
}
