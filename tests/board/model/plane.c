// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "plane.h"

/* Column c of each 128 is bit c / 16 of byte c % 16. */
static void deinterleave(u8 *out, const u8 *in, u32 bytes)
{
	for (u32 i = 0; i < bytes; i++) {
		u64 eight;

		memcpy(&eight, in + (i & ~15U) + i % 2 * 8, sizeof(eight));
		eight = eight >> (i % 16 / 2) & 0x0101010101010101ULL;
		/* The product's top byte gathers the eight bits, the first one highest. */
		out[i] = eight * 0x8040201008040201ULL >> 56;
	}
}

const u8 *vb_span_row(const struct vb_span *span, u32 row, u32 row_bytes, u8 *scratch)
{
	const u8 *bits = scratch;

	if (span->data)
		bits = span->data + (s64)(row - span->first) * span->stride;
	else
		memset(scratch, 0, row_bytes);

	if (span->data && span->interleaved) {
		deinterleave(scratch, bits, row_bytes);
		bits = scratch;
	}
	if (!span->invert)
		return bits;
	for (u32 i = 0; i < row_bytes; i++)
		scratch[i] = ~bits[i];
	return scratch;
}

bool vb_span_overlaps(const struct vb_span *span, u32 row_bytes, const u8 *memory, size_t bytes)
{
	s64 reach = (s64)(span->rows - 1) * span->stride;

	return span->data && memory < span->data + (reach > 0 ? reach : 0) + row_bytes &&
	       memory + bytes > span->data + (reach < 0 ? reach : 0);
}

struct vb_span vb_span_cut(const struct vb_span *span, u32 from, u32 to)
{
	struct vb_span cut = *span;

	from = vb_max(from, span->first);
	to = vb_min(to, span->first + span->rows);
	cut.first = from;
	cut.rows = to > from ? to - from : 0;
	if (cut.data && cut.rows)
		cut.data += (s64)(from - span->first) * span->stride;
	return cut;
}

/* Appends @span to a list of @count, joining it to the last if it carries on from it. */
static u32 append(struct vb_span *list, u32 count, const struct vb_span *span)
{
	struct vb_span *last = &list[count ? count - 1 : 0];

	if (!span->rows)
		return count;
	if (count && last->stride == span->stride && last->invert == span->invert &&
	    last->interleaved == span->interleaved && last->stale == span->stale &&
	    last->idle == span->idle && last->transient == span->transient &&
	    span->data == (last->data ? last->data + (s64)last->rows * last->stride : NULL)) {
		last->rows += span->rows;
		return count;
	}
	list[count] = *span;
	return count + 1;
}

void vb_plane_init(struct vb_plane *plane, u32 columns, u32 rows)
{
	plane->row_bytes = columns / 8;
	plane->rows = rows;
	plane->own = vb_zalloc(plane->row_bytes * rows);
	/* The second half is where vb_plane_set() builds the next list. */
	plane->spans = vb_zalloc(2 * rows * sizeof(*plane->spans));
	plane->spans[0] = (struct vb_span){ .rows = rows, .stale = true };
	plane->count = 1;
}

void vb_plane_free(struct vb_plane *plane)
{
	free(plane->own);
	free(plane->spans);
}

void vb_plane_set(struct vb_plane *plane, const struct vb_span *span)
{
	struct vb_span *next = plane->spans + plane->rows, cut;
	u32 count = 0;

	if (span->rows == plane->rows) {
		plane->spans[0] = *span;
		plane->count = 1;
		return;
	}
	for (u32 i = 0; i < plane->count; i++) {
		cut = vb_span_cut(&plane->spans[i], 0, span->first);
		count = append(next, count, &cut);
	}
	count = append(next, count, span);
	for (u32 i = 0; i < plane->count; i++) {
		cut = vb_span_cut(&plane->spans[i], span->first + span->rows, plane->rows);
		count = append(next, count, &cut);
	}
	memcpy(plane->spans, next, count * sizeof(*next));
	plane->count = count;
}

static struct vb_span keep(struct vb_plane *plane, const struct vb_span *span)
{
	u8 *own = plane->own + span->first * plane->row_bytes;
	u8 scratch[VB_MAX_ROW_BYTES];

	for (u32 i = 0; i < span->rows; i++)
		memcpy(own + i * plane->row_bytes,
		       vb_span_row(span, span->first + i, plane->row_bytes, scratch),
		       plane->row_bytes);
	return (struct vb_span){
		.data = own, .stride = plane->row_bytes, .first = span->first,
		.rows = span->rows, .stale = span->stale, .transient = true,
	};
}

void vb_plane_copy(struct vb_plane *plane, const struct vb_span *span)
{
	struct vb_span copy = keep(plane, span);

	vb_plane_set(plane, &copy);
}

void vb_plane_take(struct vb_plane *plane, const struct vb_plane *source, u32 from, u32 to)
{
	for (u32 i = 0; i < source->count; i++) {
		struct vb_span cut = vb_span_cut(&source->spans[i], from, to);

		if (!cut.rows)
			continue;
		if (cut.transient)
			vb_plane_copy(plane, &cut);
		else
			vb_plane_set(plane, &cut);
	}
}

void vb_plane_release(struct vb_plane *plane, const u8 *memory, size_t bytes)
{
	for (u32 i = 0; i < plane->count; i++) {
		if (vb_span_overlaps(&plane->spans[i], plane->row_bytes, memory, bytes))
			plane->spans[i] = keep(plane, &plane->spans[i]);
	}
}

u32 vb_plane_crc(const struct vb_plane *plane)
{
	u8 block[64 * VB_MAX_ROW_BYTES];
	u32 crc = 0, used = 0;

	/* zlib is several times faster on many rows at once than on one. */
	for (u32 i = 0; i < plane->count; i++) {
		const struct vb_span *span = &plane->spans[i];

		for (u32 row = span->first; row < span->first + span->rows; row++) {
			memmove(block + used,
				vb_span_row(span, row, plane->row_bytes, block + used),
				plane->row_bytes);
			used += plane->row_bytes;
			if (used + plane->row_bytes > sizeof(block)) {
				crc = crc32(crc, block, used);
				used = 0;
			}
		}
	}
	return crc32(crc, block, used);
}
