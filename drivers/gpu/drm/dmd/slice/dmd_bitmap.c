// SPDX-License-Identifier: GPL-2.0-only
/* Video from one bit a pixel. Plain C handles 64 pixels at a time, so all variants share it. */

#include <linux/kernel.h>

#include <asm/byteorder.h>

#include "dmd_bitmap.h"

#define EACH_BYTE	0x0101010101010101ULL

/* Exchanges the bits in @mask with those that are @distance above them. */
static u64 exchange(u64 word, int distance, u64 mask)
{
	u64 differ = (word >> distance ^ word) & mask;

	return word ^ differ ^ differ << distance;
}

/* Of eight bytes that are @step apart, bit i of byte k becomes bit k of byte i. */
static u64 transpose(const u8 *bytes, long step)
{
	u64 word = 0;

#pragma GCC unroll 8
	for (int k = 0; k < 8; k++)
		word |= (u64)bytes[k * step] << 8 * k;

	word = exchange(word, 7, 0x00aa00aa00aa00aaULL);
	word = exchange(word, 14, 0x0000cccc0000ccccULL);
	return exchange(word, 28, 0x00000000f0f0f0f0ULL);
}

/* Puts the pixels into the planes' bit order. The phases' bytes alternate. */
static void interleave(__le64 *to, const u8 *pixels, long bytes, long phases, bool reverse)
{
	long words = 2 * phases;

	for (long block = 0; block < bytes; block += 8 * words) {
		for (long at = block; at < block + words; at++) {
			u64 word = transpose(&pixels[reverse ? bytes - 1 - at : at],
					     reverse ? -words : words);

			/* A byte's first pixel is its top bit. */
			*to++ = __cpu_to_le64(reverse ? word : __swab64(word));
		}
	}
}

static u64 spread_low_bits(u64 word)
{
	return (word & EACH_BYTE) * 0xff;
}

/* Paints two blocks at a time. If the last is padding, it is cleared afterwards. */
static void paint_plane(u64 *plane, const u64 *mask, const u64 *swatch, long blocks)
{
	u64 dark[2] = {}, change[2] = {};

#pragma GCC unroll 2
	for (int half = 0; half < 2; half++) {
		dark[half] = spread_low_bits(swatch[half]);
		change[half] = spread_low_bits(swatch[half] ^ swatch[half] >> 1);
	}

	for (u64 *to = plane; to < plane + 2 * blocks; to += 4, mask += 4) {
		const u64 lit[] = { mask[0], mask[1], mask[2], mask[3] };

#pragma GCC unroll 4
		for (int i = 0; i < 4; i++)
			to[i] = dark[i % 2] ^ (change[i % 2] & lit[i]);
	}
	if (blocks % 2) {
		plane[2 * blocks] = 0;
		plane[2 * blocks + 1] = 0;
	}
}

/**
 * dmd_bitmap_paint() - make the planes of one row of R1 video
 * @dst: the planes, aligned to 8 bytes
 * @pixels: the row
 * @swatch: planes, laid out and aligned as @dst, whose first 16 columns show a pixel of
 *	0, and the next 16 a pixel of 1
 * @room: a byte for each column, aligned to 8 bytes
 * @layout: a video layout
 * @reverse: the last pixel comes first
 */
void dmd_bitmap_paint(u8 *dst, const u8 *pixels, const u8 *swatch, u8 *room,
		      const struct dmd_layout *layout, bool reverse)
{
	u32 phases = dmd_layout_phases(layout), planes = layout->values / phases * layout->depth;
	u32 bytes = layout->columns / 8, pitch = dmd_plane_pitch(layout);
	u8 *mask = phases > 1 ? room + phases * bytes : room;

	interleave((__le64 *)room, pixels, phases * bytes, phases, reverse);
	for (u32 phase = 0; phase < phases; phase++) {
		for (u32 at = 0; phases > 1 && at < bytes; at++)
			mask[at] = room[at * phases + phase];
		for (u32 plane = 0; plane < planes; plane++, dst += pitch, swatch += pitch)
			paint_plane((u64 *)dst, (const u64 *)mask, (const u64 *)swatch,
				    bytes / (DMD_BLOCK_COLUMNS / 8));
	}
}
