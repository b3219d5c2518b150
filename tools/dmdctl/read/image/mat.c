// SPDX-License-Identifier: GPL-2.0-only
/*
 * MATLAB's files of versions 5 and 7.3, through libmatio. The first two axes are rows and
 * columns, and the others count pages. The first axis changes fastest.
 */
#include <endian.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "array.h"
#include "mat.h"

#define MAT_VERSION_AT	124
#define MAX_AXES	32
#define COLOURS		3
#define AHEAD_BYTES	(32 << 20)

struct mat_file {
	mat_t *mat;
	matvar_t **variables;
	size_t num_variables;
	/* What plays, and the page that each begins with */
	matvar_t **matrices;
	u32 *first_pages;
	size_t count;
	/* The @num_ahead planes of @ahead_of from @first_ahead on */
	u8 *ahead;
	const matvar_t *ahead_of;
	u32 first_ahead;
	u32 num_ahead;
};

/* The library's hook is global, and HDF5 must not be left from within it. */
static char complaint[256];

static void on_message(int level, char *message)
{
	const char *detail = strstr(message, "minor: ");

	/* HDF5 tells each level of its stack, and the last one knows the cause. */
	if (detail || !*complaint)
		snprintf(complaint, sizeof(complaint), "%s", detail ? detail + 7 : message);
	complaint[strcspn(complaint, "\n")] = '\0';
}

static void check(const struct decoder *decoder, bool ok)
{
	if (!ok || *complaint)
		die("%s is a broken MATLAB file: %s", decoder->path,
		    *complaint ? complaint : "it cannot be read");
}

static mat_t *open_descriptor(int fd)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	return Mat_Open(path, MAT_ACC_RDONLY);
}

/* HDF5 opens only what has a name, which an archive's member and a pipe lack. */
static mat_t *open_named_copy(const struct decoder *decoder)
{
	char *path = path_join(getenv("TMPDIR") ?: "/var/tmp", "dmdctl-XXXXXX");
	int fd = mkostemp(path, O_CLOEXEC);
	mat_t *mat = NULL;
	off_t done = 0;

	while (fd >= 0 && sendfile(fd, fileno(decoder->file), &done, INT_MAX) > 0)
		;
	if ((u64)done == decoder->size)
		mat = Mat_Open(path, MAT_ACC_RDONLY);
	if (fd >= 0)
		unlink(path);
	if ((u64)done != decoder->size)
		die_errno("%s: cannot write its temporary copy; TMPDIR may name another folder",
			  decoder->path);
	close(fd);
	free(path);
	return mat;
}

static mat_t *open_file(const struct decoder *decoder)
{
	int fd = fileno(decoder->file);
	u8 mark[4] = {};
	struct stat about;
	bool big_endian;
	u16 version;
	mat_t *mat;

	read_at(fd, mark, sizeof(mark), MAT_VERSION_AT);
	big_endian = mark[2] == 'M';
	version = get_unsigned(mark, 2, big_endian);
	if (memcmp(mark + 2, big_endian ? "MI" : "IM", 2) ||
	    (version != MAT_FT_MAT5 && version != MAT_FT_MAT73))
		die("%s is a broken MATLAB file: its header has no known version", decoder->path);

	Mat_LogInitFunc("dmdctl", on_message);
	if (version == MAT_FT_MAT73)
		return !fstat(fd, &about) && about.st_nlink ? open_descriptor(fd) :
							      open_named_copy(decoder);
	fd = mat_unpack(decoder, big_endian);
	mat = open_descriptor(fd);
	close(fd);
	return mat;
}

/* Nothing in the file tells three patterns from the colours of one picture. */
static bool may_be_colour(const matvar_t *matrix)
{
	return matrix->rank > 2 && matrix->dims[2] == COLOURS && !matrix->isLogical;
}

static void add_pages(struct decoder *decoder, const matvar_t *matrix)
{
	u64 pages = 1;

	if (matrix->rank > MAX_AXES)
		die("%s has an array of over %d axes", decoder->path, MAX_AXES);
	for (int i = 2; i < matrix->rank; i++)
		pages = min_t(u64, pages * min_t(u64, matrix->dims[i], UINT32_MAX), UINT32_MAX);
	if (may_be_colour(matrix) && image_prefers_colour())
		pages /= COLOURS;
	decoder_add_pages(decoder, pages);
}

static void open_mat(struct decoder *decoder)
{
	struct mat_file *file = xcalloc(1, sizeof(*file));
	matvar_t *variable;

	decoder->state = file;
	file->mat = open_file(decoder);
	check(decoder, file->mat);
	while ((variable = Mat_VarReadNextInfo(file->mat))) {
		file->variables = xgrow(file->variables, file->num_variables, sizeof(variable));
		file->variables[file->num_variables++] = variable;
	}
	check(decoder, true);

	file->count = file->num_variables;
	file->matrices = mat_choose(decoder, file->variables, &file->count);
	file->first_pages = xcalloc(file->count + 1, sizeof(*file->first_pages));
	for (size_t i = 0; i < file->count; i++) {
		file->first_pages[i] = decoder->pages;
		add_pages(decoder, file->matrices[i]);
	}
}

/* @count planes from @plane on, all along the third axis */
static void read_planes(const struct decoder *decoder, matvar_t *matrix, u32 plane, u32 count,
			u8 *data)
{
	const struct mat_file *file = decoder->state;
	int start[MAX_AXES] = {}, stride[MAX_AXES], edge[MAX_AXES];

	for (int i = 0; i < matrix->rank; i++) {
		stride[i] = 1;
		edge[i] = i < 2 ? matrix->dims[i] : i == 2 ? count : 1;
		if (i >= 2) {
			start[i] = plane % matrix->dims[i];
			plane /= matrix->dims[i];
		}
	}
	check(decoder, !Mat_VarReadData(file->mat, matrix, data, start, stride, edge));
}

/*
 * Version 7.3 is compressed in blocks that may reach across many planes, and each read unpacks
 * those anew. So while planes are read in order, twice as many are read each time.
 */
static void read_plane(const struct decoder *decoder, matvar_t *matrix, u32 plane, u8 *data,
		       size_t size)
{
	struct mat_file *file = decoder->state;
	u32 index = plane - file->first_ahead, count = 1;

	/* In version 5, libmatio misplaces a block of an array that has over three axes. */
	if (Mat_GetVersion(file->mat) == MAT_FT_MAT5) {
		int items = matrix->dims[0] * matrix->dims[1];

		check(decoder,
		      !Mat_VarReadDataLinear(file->mat, matrix, data, plane * items, 1, items));
		return;
	}
	if (matrix->compression == MAT_COMPRESSION_NONE || matrix->rank == 2) {
		read_planes(decoder, matrix, plane, 1, data);
		return;
	}
	if (matrix != file->ahead_of || index >= file->num_ahead) {
		if (matrix == file->ahead_of && index == file->num_ahead)
			count = min_t(size_t, 2 * index, AHEAD_BYTES / size ?: 1);
		file->num_ahead = min_t(size_t, count, matrix->dims[2] - plane % matrix->dims[2]);
		file->ahead = xreallocarray(file->ahead, file->num_ahead, size);
		file->ahead_of = matrix;
		file->first_ahead = plane;
		read_planes(decoder, matrix, plane, file->num_ahead, file->ahead);
	}
	memcpy(data, file->ahead + (plane - file->first_ahead) * size, size);
}

static char kind_of(const matvar_t *matrix)
{
	if (matrix->class_type == MAT_C_DOUBLE || matrix->class_type == MAT_C_SINGLE)
		return 'f';
	if (matrix->class_type == MAT_C_UINT8 && matrix->isLogical)
		return 'b';
	/* From there on, signed and unsigned classes take turns. */
	return (matrix->class_type - MAT_C_INT8) % 2 ? 'u' : 'i';
}

/* scipy saves a numpy stack as it is, and --place would play that as many thin strips. */
static void check_axes(const struct decoder *decoder, const matvar_t *matrix)
{
	const struct image_sink *sink = decoder->sink;
	const size_t *shape = matrix->dims;

	if (matrix->rank == 3 && shape[1] == sink->height && shape[2] == sink->width &&
	    (shape[0] != sink->height || shape[1] != sink->width))
		die("%s has its pages in the first axis; permute(a, [2 3 1]) puts them last",
		    decoder->path);
}

static void read_mat(struct decoder *decoder)
{
	const struct mat_file *file = decoder->state;
	size_t i = find_start(file->first_pages, sizeof(u32), file->count, decoder->page), size;
	matvar_t *matrix = file->matrices[i];
	bool colour = may_be_colour(matrix) && (image_prefers_colour() || decoder->sink->inexact);
	u32 plane = decoder->page - file->first_pages[i];
	struct array array = {
		.kind = kind_of(matrix),
		.item_size = Mat_SizeOfClass(matrix->class_type),
		.big_endian = BYTE_ORDER == BIG_ENDIAN,
		.fortran = true,
		.width = min_t(u64, matrix->dims[1], UINT32_MAX),
		.height = min_t(u64, matrix->dims[0], UINT32_MAX),
		.samples = colour ? COLOURS : 1,
	};
	u8 *data;

	check_axes(decoder, matrix);
	data = array_begin_page(decoder, &array);
	if (colour)
		plane = image_prefers_colour() ? plane * COLOURS : plane - plane % COLOURS;
	else if (may_be_colour(matrix))
		warn_of_readings(decoder->path, "three patterns along its third axis",
				 "red, green and blue");

	size = array_bytes(&array) / array.samples;
	for (unsigned int sample = 0; sample < array.samples; sample++)
		read_plane(decoder, matrix, plane + sample, data + sample * size, size);
	array_end_page(decoder, &array, data);
}

static void close_mat(struct decoder *decoder)
{
	struct mat_file *file = decoder->state;

	while (file->num_variables)
		Mat_VarFree(file->variables[--file->num_variables]);
	Mat_Close(file->mat);
	*complaint = '\0';
	free(file->variables);
	free(file->first_pages);
	free(file->ahead);
}

const struct format mat_format = { open_mat, read_mat, close_mat };
