// SPDX-License-Identifier: GPL-2.0-only
/*
 * BMP, through stb_image. That takes a short file for a dark one and knows no
 * run-length coding, which is ImageMagick's default, so both are handled first.
 */
#include <endian.h>
#include <limits.h>

#define STB_IMAGE_IMPLEMENTATION
#define STBI_ONLY_BMP
#define STBI_NO_LINEAR
#define STBI_NO_STDIO
#define STBI_FAILURE_USERMSG
#include <stb/stb_image.h>

#include "decoder.h"

/* Offsets in the file */
#define BMP_PIXELS_AT		10
#define BMP_HEADER_SIZE		14
#define BMP_WIDTH		18
#define BMP_HEIGHT		22
#define BMP_BITS		28
#define BMP_COMPRESSION		30
#define BMP_INFO_END		54

#define BMP_RLE8		1
#define BMP_RLE4		2
#define BMP_BITFIELDS		3
#define BMP_MASK_BYTES		12
#define BMP_PALETTE_BYTES	1024

enum { RLE_END_OF_ROW, RLE_END_OF_IMAGE, RLE_MOVE };

struct bmp {
	const char *path;
	u8 *bytes;
	size_t size;
	size_t position;
};

static u32 field(const struct bmp *bmp, size_t offset)
{
	return get_unsigned(bmp->bytes + offset, sizeof(u32), false);
}

static void set_field(struct bmp *bmp, size_t offset, u32 value)
{
	value = htole32(value);
	memcpy(bmp->bytes + offset, &value, sizeof(value));
}

static const u8 *take(struct bmp *bmp, u64 count)
{
	if (bmp->position > bmp->size || count > bmp->size - bmp->position)
		die("%s is a broken BMP: it ends too soon", bmp->path);
	bmp->position += count;
	return bmp->bytes + bmp->position - count;
}

/* Decodes the runs from the current position to one byte a pixel. */
static void expand_runs(struct bmp *bmp, unsigned int bits, u8 *out, size_t pitch,
			u32 height)
{
	size_t x = 0, y = 0;

	while (y < height) {
		const u8 *code = take(bmp, 2), *source = code + 1;
		bool literal = !code[0];
		unsigned int count = code[literal];

		if (literal && count == RLE_END_OF_IMAGE)
			return;
		if (literal && count == RLE_END_OF_ROW) {
			x = 0;
			y++;
			continue;
		}
		if (literal && count == RLE_MOVE) {
			code = take(bmp, 2);
			x += code[0];
			y += code[1];
			continue;
		}

		if (literal)
			source = take(bmp, (count * bits + 15) / 16 * 2);
		if (x + count > pitch)
			die("%s is a broken BMP: a run is longer than its row", bmp->path);
		for (unsigned int i = 0; i < count; i++) {
			u8 byte = source[literal ? i * bits / 8 : 0];

			out[y * pitch + x++] = bits == 8 ? byte : i % 2 ? byte & 15 : byte >> 4;
		}
	}
}

/*
 * Rewrites a file that has a palette as an uncompressed one with all 256
 * entries, so that an index beyond the file's own gives black.
 */
static void normalize_indexed(struct bmp *bmp, const struct image *image, unsigned int bits)
{
	u32 compression = field(bmp, BMP_COMPRESSION), pixels_at = field(bmp, BMP_PIXELS_AT);
	bool runs = compression == BMP_RLE8 || compression == BMP_RLE4;
	size_t pitch = ((size_t)image->width * (runs ? 8 : bits) + 31) / 32 * 4;
	size_t palette_at = BMP_HEADER_SIZE + field(bmp, BMP_HEADER_SIZE);
	size_t start = BMP_INFO_END + BMP_PALETTE_BYTES, palette_size = pixels_at - palette_at;
	struct bmp plain = { .path = bmp->path, .size = start + pitch * image->height };

	if (pixels_at <= palette_at || pixels_at > bmp->size)
		die("%s is a broken BMP: it has no palette", bmp->path);
	plain.bytes = xcalloc(plain.size, 1);
	memcpy(plain.bytes, bmp->bytes, BMP_INFO_END);
	memcpy(plain.bytes + BMP_INFO_END, bmp->bytes + palette_at,
	       min_t(size_t, palette_size, BMP_PALETTE_BYTES));
	set_field(&plain, BMP_PIXELS_AT, start);
	set_field(&plain, BMP_HEADER_SIZE, BMP_INFO_END - BMP_HEADER_SIZE);

	bmp->position = pixels_at;
	if (runs) {
		expand_runs(bmp, compression == BMP_RLE8 ? 8 : 4, plain.bytes + start, pitch,
			    image->height);
		plain.bytes[BMP_BITS] = 8;
		set_field(&plain, BMP_COMPRESSION, 0);
	} else {
		memcpy(plain.bytes + start, take(bmp, plain.size - start), plain.size - start);
	}
	free(bmp->bytes);
	*bmp = plain;
}

/* Closes the gap before the pixels, where there may be a colour table that they do not use. */
static void normalize_direct(struct bmp *bmp, const struct image *image, unsigned int bits)
{
	u64 size = ((u64)image->width * bits + 31) / 32 * 4 * image->height;
	u64 start = (u64)BMP_HEADER_SIZE + field(bmp, BMP_HEADER_SIZE);

	if (start == BMP_INFO_END && field(bmp, BMP_COMPRESSION) == BMP_BITFIELDS)
		start += BMP_MASK_BYTES;
	bmp->position = field(bmp, BMP_PIXELS_AT);
	if (bmp->position < start)
		die("%s is a broken BMP: its pixels lie in its header", bmp->path);
	memmove(bmp->bytes + start, take(bmp, size), size);
	set_field(bmp, BMP_PIXELS_AT, start);
}

static void read_bmp(struct decoder *decoder)
{
	struct bmp bmp = { .path = decoder->path, .size = decoder->size };
	struct image *image = &decoder->image;
	int width, height, channels;
	unsigned int bits;
	u8 *pixels;

	if (decoder->size > INT_MAX)
		die("%s is over 2 GiB, too large for a BMP", bmp.path);
	bmp.bytes = malloc(bmp.size);
	if (!bmp.bytes)
		die("%s is too large for the memory that is free", bmp.path);
	bmp.size = fread(bmp.bytes, 1, bmp.size, decoder->file);
	take(&bmp, BMP_INFO_END);
	if (field(&bmp, BMP_HEADER_SIZE) < BMP_INFO_END - BMP_HEADER_SIZE)
		die("%s is an OS/2 BMP; save it as a Windows one", bmp.path);

	bits = bmp.bytes[BMP_BITS];
	*image = (struct image) {
		.width = field(&bmp, BMP_WIDTH),
		.height = llabs((s32)field(&bmp, BMP_HEIGHT)),
		.channels = bits == 32 ? 4 : 3,
		.bits = 8,
		.white = 255,
	};
	decoder_begin_page(decoder);

	if (bits <= 8)
		normalize_indexed(&bmp, image, bits);
	else
		normalize_direct(&bmp, image, bits);

	pixels = stbi_load_from_memory(bmp.bytes, bmp.size, &width, &height, &channels,
				       image->channels);
	if (!pixels)
		die("%s is a broken BMP: %s", bmp.path, stbi_failure_reason());
	memcpy(image->data, pixels, image->height * image->pitch);
	stbi_image_free(pixels);
	free(bmp.bytes);
}

const struct format bmp_format = { .read = read_bmp };
