// SPDX-License-Identifier: GPL-2.0-only
/* A small image becomes raw pixels: placed, enlarged, masked and inverted. It needs no handle. */
#include <endian.h>

#include "window.h"

#define PLANES_WHITE	(BIT(DMD_PLANES_BITS) - 1)

/* One image on its way. Without @pixels it is white. */
struct packing {
	const struct dmd_raster *raster;
	struct dmd_window window;
	const u16 *mask;
	const u8 *pixels;
	size_t stride;
	u32 type;
	u32 *values;	/* a row of the small image */
	u32 *line;	/* a row of mirrors, in the type that dmd_pack() takes fastest */
};

static int fit_axis(const char *unit, const char *edge, u32 *size, s32 *start, u32 scale, u32 room)
{
	u64 mirrors;

	*size = *size ?: max(room / scale, 1U);
	mirrors = (u64)*size * scale;
	if (mirrors > room)
		return dmd_fail(-EINVAL, "%u %s at a scale of %u take %llu, but the array has %u",
				*size, unit, scale, mirrors, room);
	if (*start == DMD_CENTRE)
		*start = (room - mirrors) / 2;
	if (*start < 0 || *start + mirrors > room)
		return dmd_fail(-EINVAL, "the %s is %d; for %llu of the %u %s it can be 0 to %llu",
				edge, *start, mirrors, room, unit, room - mirrors);
	return 0;
}

int dmd_fit_window(const struct dmd_window *window, uint32_t columns, uint32_t rows,
		   struct dmd_window *fitted)
{
	struct dmd_window own = *window;

	own.scale = own.scale ?: 1;
	own.mask_white = own.mask_white ?: DMD_FULL;
	if (own.mask_white > DMD_FULL)
		return dmd_fail(-EINVAL, "the mask's white is %u; it can be at most %u",
				own.mask_white, DMD_FULL);
	if (dmd_check_known("the window", own.flags & ~DMD_WINDOW_INVERT, own.reserved,
			    sizeof(own.reserved)) ||
	    fit_axis("columns", "left", &own.columns, &own.left, own.scale, columns) ||
	    fit_axis("rows", "top", &own.rows, &own.top, own.scale, rows))
		return -EINVAL;
	*fitted = own;
	return 0;
}

static u32 given_bits(const struct dmd_raster *raster, u32 type)
{
	if (type != DMD_PIXELS_RAW)
		return type == DMD_PIXELS_U8 ? 8 : 16;
	if (raster->flags & DMD_SHAPE_PLANES)
		return 32;
	return raster->depth == 1 ? 1 : ALIGN(raster->depth, 8);
}

static u32 value_at(const u8 *in, u32 x, u32 bits, bool raw, u32 depth)
{
	u16 word;

	if (bits == 1)
		return in[x / 8] >> (7 - x % 8) & 1;
	if (bits == 8)
		return raw ? in[x] >> (8 - depth) : in[x];
	if (bits == 32)
		return in[4 * x] | in[4 * x + 1] << 8 | in[4 * x + 2] << 16;
	memcpy(&word, in + 2 * x, sizeof(word));
	return raw ? le16toh(word) >> (16 - depth) : word;
}

static int read_row(const struct packing *it, u32 y)
{
	u32 depth = it->raster->depth, bits = given_bits(it->raster, it->type);
	u32 white = it->raster->flags & DMD_SHAPE_PLANES ? PLANES_WHITE : BIT(depth) - 1;

	for (u32 x = 0; x < it->window.columns; x++) {
		u32 value = it->pixels ? value_at(it->pixels + y * it->stride, x, bits,
						  it->type == DMD_PIXELS_RAW, depth) : white;

		if (value > white && white > 1)
			return dmd_fail(-EINVAL,
					"the value at column %u, row %u is %u; %u bits give 0 to %u",
					x, y, value, depth, white);
		it->values[x] = min(value, white);
	}
	return 0;
}

/* The compiler makes a loop for each case. */
static __always_inline void spread_row(const struct packing *it, const u16 *mask, u32 bytes)
{
	const struct dmd_window *window = &it->window;
	u32 white = window->mask_white, scale = window->scale, x = window->left;

	for (u32 i = 0; i < window->columns; i++) {
		u32 given = it->values[i];

		for (u32 end = x + scale; x < end; x++) {
			u32 value = given;

			if (mask && value && mask[x] < white)
				value = mask[x] ? (value * mask[x] + white / 2) / white : 0;
			if (bytes == 1)
				((u8 *)it->line)[x] = value;
			else if (bytes == 2)
				((u16 *)it->line)[x] = value;
			else
				it->line[x] = htole32(value);
		}
	}
}

static int write_row(const struct packing *it, u8 *out, u32 y)
{
	const u16 *mask = it->mask ? it->mask + (size_t)y * it->raster->columns : NULL;
	struct dmd_raster row = *it->raster;
	u32 type = DMD_PIXELS_U8;

	if (row.flags & DMD_SHAPE_PLANES) {
		type = DMD_PIXELS_RAW;
		spread_row(it, NULL, 4);
	} else if (row.depth > 8) {
		type = DMD_PIXELS_U16;
		spread_row(it, mask, 2);
	} else {
		spread_row(it, mask, 1);
	}
	row.rows = 1;
	return dmd_pack(&row, out, 0, it->line, 0, type);
}

/* Without a mask, each row of the small image is converted once and then copied. */
static int write_rows(struct packing *it, u8 *raw, size_t pitch, size_t row_bytes)
{
	const struct dmd_window *window = &it->window;
	int ret = 0;

	it->values = calloc(2 * (size_t)it->raster->columns, sizeof(*it->values));
	if (!it->values)
		return dmd_fail(-ENOMEM, "there is no memory for a row");
	it->line = it->values + it->raster->columns;

	for (u32 y = 0; y < it->raster->rows && !ret; y++, raw += pitch) {
		u32 row = y - window->top;

		if (row >= window->rows * window->scale)
			memset(raw, 0, row_bytes);
		else if (row % window->scale == 0)
			ret = read_row(it, row / window->scale) ?: write_row(it, raw, y);
		else if (it->mask)
			ret = write_row(it, raw, y);
		else
			memcpy(raw, raw - pitch, row_bytes);
	}
	free(it->values);
	return ret;
}

int dmd_pack_white(const struct dmd_raster *raster, void *raw, size_t pitch,
		   const struct dmd_window *window, const u16 *mask)
{
	struct packing it = { raster, *window, .mask = mask };

	return write_rows(&it, raw, pitch, dmd_raster_row_bytes(raster));
}

/* So a pattern and its complement add up to white, to the last step, under any mask. */
void dmd_complement(const struct dmd_raster *raster, u8 *out, const u8 *white, const u8 *raw,
		    size_t bytes)
{
	u32 bits = given_bits(raster, DMD_PIXELS_RAW);
	u16 used = U16_MAX << (16 - raster->depth);

	for (size_t i = 0; (bits == 1 || bits == 32) && i < bytes; i++)
		out[i] = white[i] & ~raw[i];
	for (size_t i = 0; bits == 8 && i < bytes; i++)
		out[i] = white[i] - min(white[i], (u8)(raw[i] & (used >> 8)));
	for (size_t i = 0; bits == 16 && i < bytes; i += 2) {
		u16 most = white[i] | white[i + 1] << 8;
		u16 rest = most - min(most, (u16)((raw[i] | raw[i + 1] << 8) & used));

		out[i] = rest;
		out[i + 1] = rest >> 8;
	}
}

static int invert(const struct packing *it, u8 *raw, size_t pitch, size_t row_bytes)
{
	const struct dmd_raster *raster = it->raster;
	u8 *white = calloc(raster->rows, row_bytes);
	int ret;

	if (!white)
		return dmd_fail(-ENOMEM, "there is no memory for an image");
	ret = dmd_pack_white(raster, white, row_bytes, &it->window, it->mask);
	for (u32 y = 0; y < raster->rows && !ret; y++, raw += pitch)
		dmd_complement(raster, raw, white + y * row_bytes, raw, row_bytes);
	free(white);
	return ret;
}

int dmd_pack_window(const struct dmd_raster *raster, void *raw, size_t pitch,
		    const struct dmd_window *window, const uint16_t *mask, const void *pixels,
		    size_t stride, uint32_t type)
{
	struct packing it = { raster, .mask = mask, .pixels = pixels, .type = type };
	struct dmd_raster no_rows = *raster;
	size_t row_bytes, given_bytes;
	int ret;

	/* With no rows, this only checks the arguments. */
	no_rows.rows = 0;
	ret = dmd_pack(&no_rows, raw, pitch, pixels, 0, type) ?:
	      dmd_fit_window(window, raster->columns, raster->rows, &it.window);
	if (ret)
		return ret;
	if (mask && raster->flags & DMD_SHAPE_PLANES)
		return dmd_fail(-EINVAL, "XRGB8888 images take no mask");

	given_bytes = DIV_ROUND_UP((size_t)it.window.columns * given_bits(raster, type), 8);
	it.stride = stride ?: given_bytes;
	if (it.stride < given_bytes)
		return dmd_fail(-EINVAL, "the stride is %zu bytes, but a row takes %zu", stride,
				given_bytes);

	row_bytes = dmd_raster_row_bytes(raster);
	ret = write_rows(&it, raw, pitch ?: row_bytes, row_bytes);
	if (!ret && window->flags & DMD_WINDOW_INVERT)
		ret = invert(&it, raw, pitch ?: row_bytes, row_bytes);
	return ret;
}
