// SPDX-License-Identifier: GPL-2.0-only
/* ZIP and NPZ, through libzip. */
#include <unistd.h>
#include <zip.h>

#include "unzip.h"

/* How far from the file's end the ZIP64 end record lies, and its count of members */
#define ZIP64_END	98
#define ZIP64_COUNT	32

static void check_count(const char *path, u64 count)
{
	if (count > MAX_MEMBERS)
		die("%s has %llu members; the most for an archive is %u", path, count, MAX_MEMBERS);
}

struct zip *unzip_open(const char *path, int fd, u64 size)
{
	u8 end[ZIP64_END];
	zip_error_t error;
	zip_t *zip;
	int code;

	/* The library would read the whole list before it gave its length. */
	if (read_at(fd, end, sizeof(end), size - sizeof(end)) && !memcmp(end, "PK\6\6", 4))
		check_count(path, get_unsigned(end + ZIP64_COUNT, 8, false));

	lseek(fd, 0, SEEK_SET);
	zip = zip_fdopen(fd, 0, &code);
	if (!zip) {
		zip_error_init_with_code(&error, code);
		die("%s is a broken ZIP: %s", path,
		    code == ZIP_ER_NOZIP ? "it ends too soon" : zip_error_strerror(&error));
	}
	check_count(path, zip_get_num_entries(zip, 0));
	return zip;
}

void unzip_close(struct zip *zip)
{
	zip_discard(zip);
}

size_t unzip_list(const char *path, struct zip *zip, u64 size, struct tar_file **files)
{
	size_t count = zip_get_num_entries(zip, 0);

	*files = xcalloc(count + 1, sizeof(**files));
	for (size_t i = 0; i < count; i++) {
		zip_stat_t about;

		if (zip_stat_index(zip, i, 0, &about))
			die("%s is a broken ZIP: %s", path, zip_strerror(zip));
		/* Members that share their data would unpack to any size. */
		if (about.comp_size > size)
			die("%s is a broken ZIP: its members do not fit in it", path);
		size -= about.comp_size;
		(*files)[i] = (struct tar_file) { xstrdup(about.name), i, about.size };
	}
	return count;
}

struct zip_file *unzip_open_member(const char *path, struct zip *zip, u64 index)
{
	zip_file_t *file = zip_fopen_index(zip, index, 0);

	if (!file)
		die("%s cannot be unpacked: %s", path, zip_strerror(zip));
	return file;
}

size_t unzip_read(const char *path, struct zip_file *file, void *data, size_t size)
{
	zip_int64_t got = zip_fread(file, data, size);

	if (got < 0)
		die("%s cannot be unpacked: %s", path, zip_file_strerror(file));
	return got;
}

void unzip_close_member(struct zip_file *file)
{
	zip_fclose(file);
}
