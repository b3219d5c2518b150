// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>

#include "array.h"

static double get_value(const struct array *array, const u8 *bytes)
{
	unsigned int bits = 8 * array->item_size, spare = 64 - bits;
	u64 raw;

	/* The page has room for this after its last element. */
	memcpy(&raw, bytes, sizeof(raw));
	raw = array->big_endian ? be64toh(raw) >> spare : le64toh(raw) << spare >> spare;
	if (array->kind == 'b')
		return !!raw;
	return number_from_bits(raw, bits, array->kind == 'f', array->kind == 'i');
}

/* Returns false if the page must be read again. */
static bool convert(const struct array *array, const u8 *data, struct numbers *numbers)
{
	const struct image *image = numbers->image;
	size_t size = array->item_size, step = size, across = array->samples * size;
	size_t down = across * image->width;
	u16 *out = (u16 *)image->data;

	if (array->fortran) {
		down = size;
		across = down * image->height;
		step = across * image->width;
	}
	for (u32 y = 0; y < image->height; y++) {
		for (u32 x = 0; x < image->width; x++) {
			const u8 *pixel = data + y * down + x * across;

			/* Nothing says that it is alpha, and not the last of four patterns. */
			if (array->samples == 4 &&
			    (memcmp(pixel + 3 * step, data + 3 * step, size) ||
			     get_value(array, pixel + 3 * step) <= 0))
				die("%s has a last axis of 4 that is no opaque RGBA; %s",
				    image->name, "a stack's shape is (pages, rows, columns)");
			for (unsigned int c = 0; c < image->channels; c++) {
				double value = get_value(array, pixel + c * step);
				int sample = numbers_convert(numbers, value, x, y);

				if (sample < 0)
					return false;
				*out++ = sample;
			}
		}
	}
	return true;
}

/* Eight bools as one byte, with the first in its top bit */
static u8 pack_bools(const u8 *bools)
{
	const u64 low = 0x7f7f7f7f7f7f7f7f;
	u64 word;

	memcpy(&word, bools, sizeof(word));
	word = le64toh(word);
	word = (((word & low) + low) | word) & ~low;
	return (word >> 7) * 0x8040201008040201 >> 56;
}

/* Bytes and bools are the usual types of a long stack, so they go without conversion. */
static void copy_bytes(const struct array *array, const u8 *data, struct image *image)
{
	size_t across = array->fortran ? image->height : 1;
	size_t down = array->fortran ? 1 : array->width;

	for (u32 y = 0; y < image->height; y++, data += down) {
		u8 *out = image->data + y * image->pitch;

		if (array->kind != 'b' && across == 1)
			memcpy(out, data, array->width);
		else if (array->kind != 'b')
			for (u32 x = 0; x < array->width; x++)
				out[x] = data[x * across];
		else if (across == 1)
			for (u32 x = 0; x < image->width; x += 8)
				out[x / 8] = pack_bools(data + x);
		else
			for (u32 x = 0; x < image->width; x++)
				out[x / 8] |= !!data[x * across] << (7 - x % 8);
	}
}

/* Bytes are bits from numpy.packbits() if the user says so, or if only then they would fit. */
static bool is_packed(const struct decoder *decoder, bool bytes)
{
	const struct image_sink *sink = decoder->sink;
	const struct image *image = &decoder->image;
	static bool warned;

	if (!bytes || sink->packed)
		return bytes;
	if (!sink->placed && image->width == sink->width && 8ULL * image->height == sink->height)
		die("%s is %ux%u; if its bits are packed, numpy.packbits() needs axis=-1",
		    decoder->path, image->width, image->height);
	if (8ULL * image->width != sink->width || (sink->height && image->height != sink->height))
		return false;

	if (!warned && sink->placed)
		warn_of_readings(decoder->path, "a narrow grey image",
				 "packed bits, which --packed plays");
	else if (!warned)
		warn_of_readings(decoder->path, "packed bits, the top one first, as with --packed",
				 "a narrow grey image, which --place plays");
	warned = true;
	return !sink->placed;
}

u8 *array_begin_page(struct decoder *decoder, const struct array *array)
{
	bool bools = array->kind == 'b';
	bool exact = bools || (array->kind == 'u' && array->item_size <= 2);
	bool bytes = exact && array->item_size == 1 && array->samples == 1;
	u64 size = array_bytes(array);
	u8 *data;

	decoder->image = (struct image) {
		.width = array->width,
		.height = array->height,
		.channels = min(array->samples, 3U),
		.bits = !bytes ? 16 : bools ? 1 : 8,
		.white = !exact ? 0 : bools ? 1 : (1U << 8 * array->item_size) - 1,
	};
	if (is_packed(decoder, bytes && !bools)) {
		decoder->image.width = min_t(u64, 8ULL * array->width, UINT32_MAX);
		decoder->image.bits = 1;
		decoder->image.white = 1;
	}
	decoder_begin_page(decoder);

	data = size <= SIZE_MAX / 2 ? calloc(size + sizeof(u64), 1) : NULL;
	if (!data)
		die("%s is too large for the memory that is free", decoder->image.name);
	return data;
}

void array_end_page(struct decoder *decoder, const struct array *array, u8 *data)
{
	struct numbers numbers = numbers_begin(decoder);

	if (decoder->image.bits < 16)
		copy_bytes(array, data, &decoder->image);
	else
		while (!convert(array, data, &numbers) || !numbers_end(&numbers))
			;
	free(data);
}
