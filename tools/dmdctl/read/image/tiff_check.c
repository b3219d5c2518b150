// SPDX-License-Identifier: GPL-2.0-only
/* Damage to a strip or a tile that libtiff does not notice. */
#include "deflate.h"
#include "tiff_check.h"

/* Group 4 ends with a code of 24 bits, which some programs leave out. */
#define END_CODE_BYTES	3

/* Returns the code of @size bytes of rows, and its @length. */
static u8 *encode_group4(const char *path, u32 width, u32 height, u8 *rows, size_t size,
			 u64 *length)
{
	TIFF *copy = TIFFFdOpen(spool_create(path, size), path, "w");
	u8 *code;

	if (!copy)
		die("%s: cannot make a temporary TIFF", path);
	TIFFSetField(copy, TIFFTAG_IMAGEWIDTH, width);
	TIFFSetField(copy, TIFFTAG_IMAGELENGTH, height);
	TIFFSetField(copy, TIFFTAG_BITSPERSAMPLE, 1);
	TIFFSetField(copy, TIFFTAG_COMPRESSION, COMPRESSION_CCITTFAX4);
	TIFFWriteEncodedStrip(copy, 0, rows, size);

	*length = TIFFGetStrileByteCount(copy, 0);
	code = xcalloc(*length, 1);
	if (!read_at(TIFFFileno(copy), code, *length, TIFFGetStrileOffset(copy, 0)))
		die("%s: cannot read its temporary copy", path);
	TIFFClose(copy);
	return code;
}

/*
 * Group 4 has no checksum, but the standard gives each picture one code only. Any other comes from
 * damage, or from one of the scanners that take liberties.
 */
static bool is_group4_of(TIFF *tiff, u64 offset, u64 count, u8 *rows, size_t size, bool reversed)
{
	u8 *code, *stored;
	u32 width;
	u64 length;
	bool same;

	TIFFGetField(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILEWIDTH : TIFFTAG_IMAGEWIDTH, &width);
	code = encode_group4(TIFFFileName(tiff), width, size / DIV_ROUND_UP(width, 8), rows, size,
			     &length);
	if (reversed)
		TIFFReverseBits(code, length);
	count = min(count, length);
	stored = xcalloc(length, 1);
	same = count + END_CODE_BYTES >= length &&
	       read_at(TIFFFileno(tiff), stored, count, offset) && !memcmp(stored, code, count);
	free(stored);
	free(code);
	return same;
}

/* The last strip may be filled up, even to more rows than the image has. */
static u64 full_size(TIFF *tiff, size_t size)
{
	u32 rows;

	if (TIFFIsTiled(tiff) || !TIFFGetField(tiff, TIFFTAG_ROWSPERSTRIP, &rows) ||
	    rows == UINT32_MAX)
		return size;
	return TIFFVStripSize64(tiff, rows);
}

void tiff_check_block(TIFF *tiff, u64 offset, u64 count, u8 *data, size_t size)
{
	const char *path = TIFFFileName(tiff);
	u16 compression, fill_order;
	int fd = TIFFFileno(tiff);
	bool reversed;

	TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
	TIFFGetFieldDefaulted(tiff, TIFFTAG_FILLORDER, &fill_order);
	reversed = fill_order == FILLORDER_LSB2MSB;

	if (compression == COMPRESSION_NONE && count > 4 && count / 2 >= full_size(tiff, size))
		die("%s is a broken TIFF: it has far more data than its tags describe", path);
	if (compression == COMPRESSION_CCITTFAX4 &&
	    !is_group4_of(tiff, offset, count, data, size, reversed))
		warn_once("%s may be damaged: its Group 4 code is not the standard one", path);
	if ((compression == COMPRESSION_ADOBE_DEFLATE || compression == COMPRESSION_DEFLATE) &&
	    !deflate_matches(fd, offset + count, data, size) &&
	    !deflate_is_intact(fd, offset, count, MAX_BLOCK_BYTES, reversed))
		die("%s is a broken TIFF: its pixels do not match their checksum", path);
}
