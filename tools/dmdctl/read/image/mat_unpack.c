// SPDX-License-Identifier: GPL-2.0-only
/*
 * A MATLAB file of version 5 is a header and a row of elements, each a type, a size and data. A
 * matrix's data are elements too. libmatio would unpack a compressed one from its start for each
 * page, and checks neither its checksum nor its size, so it gets a copy that has passed both.
 */
#include <limits.h>
#include <unistd.h>
#include <zlib.h>

#include "mat.h"

#define TAG_BYTES	8
#define MAX_NESTING	32
#define MAX_NAME	63

struct mat_copy {
	const char *path;
	bool big_endian;
	int fd;
	u64 size;
};

/* Its data run from @start to @end, and its padding on to @next. */
struct element {
	u32 type;
	u64 start;
	u64 end;
	u64 next;
};

static _Noreturn void refuse(const struct mat_copy *copy, const char *why)
{
	die("%s is a broken MATLAB file: %s", copy->path, why);
}

static u32 read_word(const struct mat_copy *copy, int fd, u64 at)
{
	u8 bytes[4];

	if (!read_at(fd, bytes, sizeof(bytes), at))
		refuse(copy, "it ends too soon");
	return get_unsigned(bytes, sizeof(bytes), copy->big_endian);
}

static struct element read_element(const struct mat_copy *copy, int fd, u64 at, u64 limit)
{
	u32 word = read_word(copy, fd, at);
	struct element element = { .type = word & 0xffff };

	/* Up to four bytes may share the tag, whose first word then has their number too. */
	element.start = at + (word >> 16 ? 4 : TAG_BYTES);
	element.end = element.start + (word >> 16 ?: read_word(copy, fd, at + 4));
	element.next = at + DIV_ROUND_UP(element.end - at, TAG_BYTES) * TAG_BYTES;
	if (element.end > limit)
		refuse(copy, "it ends too soon");
	return element;
}

static void append(struct mat_copy *copy, const void *data, size_t size)
{
	if (copy->size + size > MAX_SPOOL_BYTES)
		die("%s unpacks to over %u GiB; save it with -v7.3", copy->path, MAX_SPOOL_GIB);
	spool_write(copy->path, copy->fd, data, size, copy->size);
	copy->size += size;
}

static void append_range(struct mat_copy *copy, int fd, u64 at, u64 end, bool compressed)
{
	static u8 in[1 << 16], out[1 << 18];
	z_stream stream = {};
	int result = compressed ? inflateInit(&stream) : Z_OK;

	while (result == Z_OK && (at < end || compressed)) {
		size_t size = min_t(u64, end - at, sizeof(in));

		if (!read_at(fd, in, size, at))
			refuse(copy, "it ends too soon");
		if (!compressed) {
			append(copy, in, size);
			at += size;
			continue;
		}
		stream.next_in = in;
		stream.avail_in = size;
		stream.next_out = out;
		stream.avail_out = sizeof(out);
		result = inflate(&stream, Z_NO_FLUSH);
		at += size - stream.avail_in;
		append(copy, out, sizeof(out) - stream.avail_out);
	}
	if (compressed && result != Z_STREAM_END)
		refuse(copy, stream.msg ?: "it ends too soon");
	inflateEnd(&stream);
}

/* A matrix has flags, a shape and a name. Numbers follow, or the matrices of cells or fields. */
static void check_matrix(const struct mat_copy *copy, const struct element *matrix, int nesting)
{
	struct element part, shape;
	double items = 1;
	u8 class;

	if (matrix->start == matrix->end)
		return;
	if (nesting > MAX_NESTING)
		die("%s has cells or structs over %d deep", copy->path, MAX_NESTING);
	part = read_element(copy, copy->fd, matrix->start, matrix->end);
	class = read_word(copy, copy->fd, part.start);
	shape = read_element(copy, copy->fd, part.next, matrix->end);
	part = read_element(copy, copy->fd, shape.next, matrix->end);
	if (!mat_is_numeric(class) && class != MAT_C_CELL && class != MAT_C_STRUCT)
		return;

	for (u64 at = shape.start; at < shape.end; at += 4)
		items *= read_word(copy, copy->fd, at);
	if (items > INT_MAX)
		die("%s has an array of over %d values; save it with -v7.3", copy->path, INT_MAX);
	if (mat_is_numeric(class)) {
		part = read_element(copy, copy->fd, part.next, matrix->end);
		if (part.type > MAT_T_UINT64 ||
		    part.end - part.start != items * Mat_SizeOf(part.type))
			refuse(copy, "an array's values do not fit its shape");
		return;
	}
	while (part.next < matrix->end) {
		part = read_element(copy, copy->fd, part.next, matrix->end);
		if (part.type == MAT_T_MATRIX) {
			check_matrix(copy, &part, nesting + 1);
			items--;
		}
	}
	if (class == MAT_C_CELL && items)
		refuse(copy, "an array's cells do not fit its shape");
}

/* libmatio cannot step over a string, a table or another such object, which has no shape. */
static bool leave_out_object(const struct mat_copy *copy, const struct element *matrix, bool tell)
{
	struct element flags = read_element(copy, copy->fd, matrix->start, matrix->end), name;
	char text[MAX_NAME + 1] = "";

	if ((u8)read_word(copy, copy->fd, flags.start) != MAT_C_OPAQUE)
		return false;
	name = read_element(copy, copy->fd, flags.next, matrix->end);
	read_at(copy->fd, text, min_t(u64, name.end - name.start, MAX_NAME), name.start);
	if (tell)
		leave_out(copy->path, text, "which holds an object");
	return true;
}

int mat_unpack(const struct decoder *decoder, bool big_endian)
{
	struct mat_copy copy = { .path = decoder->path, .big_endian = big_endian };
	int fd = fileno(decoder->file);
	struct element stored, matrix;

	/* Masks unpack to a thousand times their size. */
	copy.fd = spool_create(copy.path, decoder->size * 1000);
	append_range(&copy, fd, 0, MAT_HEADER_BYTES, false);
	for (u64 at = MAT_HEADER_BYTES; at < decoder->size; at = stored.end) {
		u64 start = copy.size;
		bool compressed;

		stored = read_element(&copy, fd, at, decoder->size);
		compressed = stored.type == MAT_T_COMPRESSED;
		append_range(&copy, fd, compressed ? stored.start : at, stored.end, compressed);

		matrix = read_element(&copy, copy.fd, start, copy.size);
		if (matrix.type != MAT_T_MATRIX)
			refuse(&copy, "it holds something that is no variable");
		check_matrix(&copy, &matrix, 0);
		copy.size = matrix.end;
		if (leave_out_object(&copy, &matrix, !decoder->variable))
			copy.size = start;
	}
	if (ftruncate(copy.fd, copy.size))
		die_errno("%s", copy.path);
	return copy.fd;
}
