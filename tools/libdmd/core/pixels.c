// SPDX-License-Identifier: GPL-2.0-only
/* Values become raw pixels, and the reverse. None of this needs a handle. */
#include <endian.h>

#include "error.h"
#include "neon.h"

#define MAX_COLUMNS	1000000

static u32 pixel_bits(u32 depth, u32 flags)
{
	if (flags & DMD_SHAPE_PLANES)
		return 32;
	return depth == 1 ? 1 : ALIGN(depth, 8);
}

int dmd_raster_row_bytes(const struct dmd_raster *raster)
{
	if (raster->columns % 8 || raster->columns > MAX_COLUMNS)
		return dmd_fail(-EINVAL, "a row has %u pixels; it needs a multiple of 8, up to %u",
				raster->columns, MAX_COLUMNS);
	if (!raster->depth || raster->depth > DMD_MAX_DEPTH)
		return dmd_fail(-EINVAL, "the depth is %u bits; it must be from 1 to %u",
				raster->depth, DMD_MAX_DEPTH);
	if (dmd_check_known("the raster", raster->flags & ~DMD_SHAPE_PLANES, raster->reserved,
			    sizeof(raster->reserved)))
		return -EINVAL;
	return raster->columns / 8 * pixel_bits(raster->depth, raster->flags);
}

/* Checks the distance between rows, and replaces 0 by @row_bytes. */
static int settle_step(const char *name, size_t *step, size_t row_bytes)
{
	*step = *step ?: row_bytes;
	if (*step < row_bytes)
		return dmd_fail(-EINVAL, "the %s is %zu bytes, but a row takes %zu", name, *step,
				row_bytes);
	return 0;
}

#ifdef __neon
/* Each four of 64 bytes become the high nibble of a byte. */
static inline __neon uint8x16_t pack_nibbles(const u8 *in)
{
	uint8x16x4_t v = vld4q_u8(in);
	uint8x16_t a = vtstq_u8(v.val[0], v.val[0]), b = vtstq_u8(v.val[1], v.val[1]);
	uint8x16_t c = vtstq_u8(v.val[2], v.val[2]), d = vtstq_u8(v.val[3], v.val[3]);

	return vsriq_n_u8(vsriq_n_u8(a, b, 1), vsriq_n_u8(c, d, 1), 2);
}

static inline __neon void pack_blocks(u8 *out, const u8 *in, size_t blocks)
{
	for (const u8 *end = in + 128 * blocks; in != end; in += 128, out += 16) {
		uint8x16x2_t nibbles = vuzpq_u8(pack_nibbles(in), pack_nibbles(in + 64));

		vst1q_u8(out, vsriq_n_u8(nibbles.val[0], nibbles.val[1], 4));
	}
}
#endif

static __always_inline void pack_bytes(u8 *out, const u8 *in, size_t count)
{
	const u64 low = 0x7f7f7f7f7f7f7f7f;
	const u8 *end = in + count;

#ifdef __neon
	if (count >= 128 && dmd_has_neon()) {
		pack_blocks(out, in, count / 128);
		in += count / 128 * 128;
		out += count / 128 * 16;
	}
#endif
	for (; in != end; in += 8) {
		u64 word;

		memcpy(&word, in, sizeof(word));
		/* Bit 7 of each byte that is not 0, and then all eight into the top byte */
		word = le64toh((((word & low) + low) | word) & ~low);
		*out++ = (word >> 7) * 0x8040201008040201 >> 56;
	}
}

static u16 value_at(const u8 *in, size_t x, u32 type)
{
	u16 word;

	if (type == DMD_PIXELS_U8)
		return in[x];
	memcpy(&word, in + 2 * x, sizeof(word));
	return word;
}

/* Returns all of the row's values ORed together. The compiler makes a loop for each case. */
static __always_inline u16 pack_values(u8 *restrict out, const u8 *restrict in, size_t columns,
				       u32 type, u32 depth)
{
	u16 all = 0;
	u8 lit[8];

	for (size_t x = 0; depth == 1 && x < columns; x += 8) {
		for (size_t i = 0; i < 8; i++)
			lit[i] = !!value_at(in, x + i, type);
		pack_bytes(out + x / 8, lit, 8);
	}
	for (size_t x = 0; depth > 1 && depth <= 8 && x < columns; x++) {
		all |= value_at(in, x, type);
		out[x] = value_at(in, x, type) << (8 - depth);
	}
	for (size_t x = 0; depth > 8 && x < columns; x++) {
		u16 word = htole16(value_at(in, x, type) << (16 - depth));

		all |= value_at(in, x, type);
		memcpy(out + 2 * x, &word, sizeof(word));
	}
	return all;
}

static int pack_row(const struct dmd_raster *raster, u8 *out, const u8 *in, u32 y, u32 type)
{
	u32 columns = raster->columns, depth = raster->depth, all = 0, x = 0;

	if (type == DMD_PIXELS_U8 && depth == 1)
		pack_bytes(out, in, columns);
	else if (type == DMD_PIXELS_U8)
		all = pack_values(out, in, columns, DMD_PIXELS_U8, depth);
	else
		all = pack_values(out, in, columns, DMD_PIXELS_U16, depth);
	if (!(all >> depth))
		return 0;

	while (x < columns - 1 && !(value_at(in, x, type) >> depth))
		x++;
	return dmd_fail(-EINVAL, "the value at column %u, row %u is %u; %u bits give 0 to %u", x, y,
			value_at(in, x, type), depth, (1U << depth) - 1);
}

int dmd_pack(const struct dmd_raster *raster, void *raw, size_t pitch, const void *pixels,
	     size_t stride, uint32_t type)
{
	bool copy = type == DMD_PIXELS_RAW || (type == DMD_PIXELS_U8 && raster->depth == 8);
	int ret = dmd_raster_row_bytes(raster);
	size_t row_bytes = ret, given_bytes = raster->columns * (type == DMD_PIXELS_U16 ? 2 : 1);

	if (ret < 0)
		return ret;
	if (type > DMD_PIXELS_U16)
		return dmd_fail(-EINVAL, "the type of pixels is %u; it must be from 0 to %u", type,
				DMD_PIXELS_U16);
	if (type != DMD_PIXELS_RAW && raster->flags & DMD_SHAPE_PLANES)
		return dmd_fail(-EINVAL, "XRGB8888 images take raw pixels only");
	if (!pixels || !raw)
		return dmd_fail(-EINVAL, "there are no pixels");
	if (settle_step("stride", &stride, copy ? row_bytes : given_bytes) ||
	    settle_step("pitch", &pitch, row_bytes))
		return -EINVAL;

	if (copy && stride == row_bytes && pitch == row_bytes) {
		memcpy(raw, pixels, row_bytes * raster->rows);
		return 0;
	}
	if (type == DMD_PIXELS_U8 && raster->depth == 1 && stride == given_bytes &&
	    pitch == row_bytes) {
		pack_bytes(raw, pixels, given_bytes * raster->rows);
		return 0;
	}
	for (u32 y = 0; y < raster->rows; y++, raw += pitch, pixels += stride) {
		if (copy)
			memcpy(raw, pixels, row_bytes);
		else if (pack_row(raster, raw, pixels, y, type))
			return -EINVAL;
	}
	return 0;
}

int dmd_unpack(const struct dmd_raster *raster, const void *raw, size_t pitch, uint32_t pattern,
	       uint16_t *values)
{
	u32 columns = raster->columns, depth = raster->depth, patterns = 1;
	u32 bits = pixel_bits(depth, raster->flags);
	int row_bytes = dmd_raster_row_bytes(raster);
	const u8 *in = raw;

	if (row_bytes < 0 || settle_step("pitch", &pitch, row_bytes))
		return -EINVAL;
	if (raster->flags & DMD_SHAPE_PLANES)
		patterns = DMD_PLANES_BITS / depth;
	if (pattern >= patterns)
		return dmd_fail(-EINVAL, "there is no pattern %u; an image has 0 to %u", pattern,
				patterns - 1);

	for (u32 y = 0; y < raster->rows; y++, in += pitch, values += columns) {
		for (u32 x = 0; bits == 1 && x < columns; x++)
			values[x] = in[x / 8] >> (7 - x % 8) & 1;
		for (u32 x = 0; bits == 8 && x < columns; x++)
			values[x] = in[x] >> (8 - depth);
		for (u32 x = 0; bits == 16 && x < columns; x++)
			values[x] = (in[2 * x] | in[2 * x + 1] << 8) >> (16 - depth);
		for (u32 x = 0; bits == 32 && x < columns; x++)
			values[x] = (in[4 * x] | in[4 * x + 1] << 8 | in[4 * x + 2] << 16) >>
				    pattern * depth & (BIT(depth) - 1);
	}
	return 0;
}

uint32_t dmd_guess_depth(double top, int two_values, double white, uint32_t grey_depth)
{
	bool top_is_white = white ? top == white : top == 1 || top == 0xff || top == U16_MAX;
	u32 bits = 1;

	if (two_values && (!top || top_is_white))
		return 1;
	while (bits < DMD_MAX_DEPTH && (white ?: top) >= BIT(bits))
		bits++;
	return grey_depth ?: bits;
}
