// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <ctype.h>
#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

#include "wear.h"

#define WEAR_MAGIC	"DMDWEAR\n"
#define WEAR_VERSION	3
#define WEAR_MAX_SIDE	8192
#define MAX_SYMLINKS	40
#define TEMPORARY	".saving-"
#define RANDOM_PART	"XXXXXX"

/* Little-endian. The map follows, then the faults, and then the CRC-32 of all three. */
struct wear_header {
	char magic[8];
	u32 version;
	u32 columns;
	u32 rows;
	/* Of the map: all, or 0 for none. Version 1 ignores this and has all. */
	u32 mirrors;
	u64 cold_seconds;
	char part[WEAR_PART_SIZE];
	/* Version 1 ends before this. */
	u64 dew_seconds;
	/* Version 2 ends before this. */
	u64 source_seconds;
	u32 source_strikes;
	u32 writer;
	u32 fault_bytes;
	u32 unused;
};

#define WEAR_V1_BYTES	offsetof(struct wear_header, dew_seconds)
#define WEAR_V2_BYTES	offsetof(struct wear_header, source_seconds)

static_assert(WEAR_V1_BYTES == 64 && WEAR_V2_BYTES == 72 && sizeof(struct wear_header) == 96,
	      "users' files have this layout");

static size_t header_bytes(const struct wear_header *header)
{
	static const size_t bytes[WEAR_VERSION] = { WEAR_V1_BYTES, WEAR_V2_BYTES, sizeof(*header) };

	return bytes[le32toh(header->version) - 1];
}

static u32 checksum(const struct wear_header *header, const struct wear *wear)
{
	u32 crc = crc32(0, (const u8 *)header, header_bytes(header));

	/* zlib would start afresh at a NULL. */
	if (wear->map)
		crc = crc32(crc, (const u8 *)wear->map, wear_map_bytes(wear));
	return crc32(crc, (const u8 *)wear->logbook.faults, le32toh(header->fault_bytes));
}

static bool is_name(const char *part)
{
	size_t length = 0;

	while (length < WEAR_PART_SIZE && isgraph((unsigned char)part[length]))
		length++;
	return length && length < WEAR_PART_SIZE && !part[length];
}

static bool read_whole(FILE *file, void *data, size_t size)
{
	return !size || fread(data, size, 1, file);
}

/* Returns what is wrong, or NULL. */
static const char *parse(FILE *file, struct wear *wear)
{
	struct wear_header header = {};
	bool whole = read_whole(file, &header, WEAR_V1_BYTES);
	size_t mirrors;
	u32 crc;

	if (memcmp(header.magic, WEAR_MAGIC, sizeof(header.magic)))
		return "is not a wear file";
	if (whole && le32toh(header.version) - 1 >= WEAR_VERSION)
		return "is damaged or from a newer dmdctl: its version is not 1, 2 or 3";
	if (!whole || !read_whole(file, (u8 *)&header + WEAR_V1_BYTES,
				  header_bytes(&header) - WEAR_V1_BYTES))
		return "is damaged: it ends too soon";

	wear->columns = le32toh(header.columns);
	wear->rows = le32toh(header.rows);
	wear->cold_seconds = le64toh(header.cold_seconds);
	wear->dew_seconds = le64toh(header.dew_seconds);
	wear->logbook.seconds = le64toh(header.source_seconds);
	wear->logbook.strikes = le32toh(header.source_strikes);
	wear->logbook.writer = le32toh(header.writer);
	memcpy(wear->part, header.part, sizeof(wear->part));
	mirrors = le32toh(header.version) == 1 ? wear_mirrors(wear) : le32toh(header.mirrors);
	if (wear->columns - 1 >= WEAR_MAX_SIDE || wear->rows - 1 >= WEAR_MAX_SIDE ||
	    (mirrors && mirrors != wear_mirrors(wear)) || !is_name(wear->part))
		return "is damaged: its header describes no DMD";
	if (le32toh(header.fault_bytes) > LOGBOOK_MAX_FAULT_BYTES)
		return "is damaged: its list of faults is too long";

	if (mirrors)
		wear->map = xcalloc(mirrors, sizeof(*wear->map));
	if (!read_whole(file, wear->map, wear_map_bytes(wear)) ||
	    !read_whole(file, wear->logbook.faults, le32toh(header.fault_bytes)) ||
	    !read_whole(file, &crc, sizeof(crc)))
		return "is damaged: it ends too soon";
	if (getc(file) != EOF)
		return "is damaged: it is too long";
	wear->crc = le32toh(crc);
	return wear->crc == checksum(&header, wear) ? NULL : "is damaged: its checksum is wrong";
}

bool wear_file_read(const char *path, struct wear *wear)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "rb");
	const char *fault;

	*wear = (struct wear) {};
	if (!file) {
		warn("%s", path);
		return false;
	}
	fault = parse(file, wear);
	if (ferror(file))
		warn("%s", path);
	else if (fault)
		warnx("%s %s; it is left as it is", path, fault);
	fclose(file);
	return !fault;
}

static bool sync_folder(const char *path)
{
	int dir = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = dir >= 0 && (!fsync(dir) || errno == EINVAL);

	close(dir);
	return synced;
}

static struct wear_header make_header(const struct wear *wear)
{
	struct wear_header header = {
		.version = htole32(WEAR_VERSION),
		.columns = htole32(wear->columns),
		.rows = htole32(wear->rows),
		.mirrors = htole32(wear->map ? wear_mirrors(wear) : 0),
		.cold_seconds = htole64(wear->cold_seconds),
		.dew_seconds = htole64(wear->dew_seconds),
		.source_seconds = htole64(wear->logbook.seconds),
		.source_strikes = htole32(wear->logbook.strikes),
		.writer = htole32(wear->logbook.writer),
		.fault_bytes = htole32(strlen(wear->logbook.faults)),
	};

	memcpy(header.magic, WEAR_MAGIC, sizeof(header.magic));
	memcpy(header.part, wear->part, strlen(wear->part));
	return header;
}

void wear_file_seal(struct wear *wear)
{
	struct wear_header header = make_header(wear);

	wear->crc = checksum(&header, wear);
}

static bool write_whole(int fd, const struct wear *wear)
{
	struct wear_header header = make_header(wear);
	u32 crc = htole32(wear->crc);

	return write_all(fd, &header, sizeof(header)) &&
	       write_all(fd, wear->map, wear_map_bytes(wear)) &&
	       write_all(fd, wear->logbook.faults, le32toh(header.fault_bytes)) &&
	       write_all(fd, &crc, sizeof(crc)) && !fsync(fd);
}

/* Unlike realpath(), this also follows a symlink to a file that does not exist yet. */
static char *follow_symlinks(const char *path)
{
	char *real = xstrdup(path), *next, target[PATH_MAX];

	for (int i = 0; i < MAX_SYMLINKS; i++) {
		ssize_t length = readlink(real, target, sizeof(target) - 1);

		if (length < 0)
			break;
		target[length] = '\0';
		next = *target == '/' ? xstrdup(target) : path_join(dirname(real), target);
		free(real);
		real = next;
	}
	return real;
}

char *wear_file_beside(const char *path, const char *suffix)
{
	char *real = follow_symlinks(path);

	return strcat(xreallocarray(real, strlen(real) + strlen(suffix) + 1, 1), suffix);
}

/* Removes the files of mkostemp()'s @pattern whose writers were killed, and so hold no lock. */
static void clear_temporaries(const char *pattern)
{
	const char *slash = strrchr(pattern, '/'), *name = slash ? slash + 1 : pattern;
	char *copy = xstrdup(pattern);
	DIR *folder = opendir(dirname(copy));
	struct dirent *entry;

	while (folder && (entry = readdir(folder))) {
		int fd;

		if (strlen(entry->d_name) != strlen(name) ||
		    strncmp(entry->d_name, name, strlen(name) - strlen(RANDOM_PART)))
			continue;
		fd = openat(dirfd(folder), entry->d_name,
			    O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
		if (!flock(fd, LOCK_EX | LOCK_NB))
			unlinkat(dirfd(folder), entry->d_name, 0);
		close(fd);
	}
	if (folder)
		closedir(folder);
	free(copy);
}

bool wear_file_write(const char *path, const struct wear *wear)
{
	/* A symlink, as to a persistent partition, must stay one. */
	char *real = follow_symlinks(path);
	char *temporary = wear_file_beside(real, TEMPORARY RANDOM_PART);
	bool done;
	int fd;

	clear_temporaries(temporary);
	/* For its owner alone: a map is a faint copy of what was shown. */
	fd = mkostemp(temporary, O_CLOEXEC);
	if (fd >= 0)
		flock(fd, LOCK_EX);
	done = fd >= 0 && write_whole(fd, wear) && !rename(temporary, real) &&
	       sync_folder(dirname(real));
	if (!done)
		warn("cannot write %s", path);
	if (!done && fd >= 0)
		unlink(temporary);
	close(fd);
	free(temporary);
	free(real);
	return done;
}
