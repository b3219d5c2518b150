// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "wear_file.h"

#define WEAR_MAGIC	"DMDWEAR\n"
#define WEAR_VERSION	1
#define WEAR_MAX_SIDE	8192
#define MAX_LINKS	40

/* The map follows, and then the CRC-32 of both. */
struct wear_header {
	char magic[8];
	__le32 version;
	__le32 columns;
	__le32 rows;
	__le32 reserved;
	__le64 cold_seconds;
	char part[WEAR_PART_SIZE];
};

static_assert(sizeof(struct wear_header) == 64, "users' files have this layout");

static struct wear_header make_header(const struct wear *wear)
{
	struct wear_header header = {
		.version = htole32(WEAR_VERSION),
		.columns = htole32(wear->columns),
		.rows = htole32(wear->rows),
		.cold_seconds = htole64(wear->cold_seconds),
	};

	memcpy(header.magic, WEAR_MAGIC, sizeof(header.magic));
	memcpy(header.part, wear->part, strlen(wear->part));
	return header;
}

static __le32 checksum(const struct wear_header *header, const struct wear *wear)
{
	u32 crc = crc32(0, (const u8 *)header, sizeof(*header));

	return htole32(crc32(crc, (const u8 *)wear->map, wear_map_bytes(wear)));
}

u32 wear_file_checksum(const struct wear *wear)
{
	struct wear_header header = make_header(wear);

	return le32toh(checksum(&header, wear));
}

static bool is_name(const char *part)
{
	size_t length = 0;

	while (length < WEAR_PART_SIZE && isgraph((unsigned char)part[length]))
		length++;
	return length && length < WEAR_PART_SIZE && !part[length];
}

/* Returns what is wrong, or NULL. */
static const char *parse(FILE *file, struct wear *wear)
{
	struct wear_header header = {};
	bool whole = fread(&header, sizeof(header), 1, file);
	__le32 crc;

	if (memcmp(header.magic, WEAR_MAGIC, sizeof(header.magic)))
		return "is not a wear file";
	if (!whole)
		return "is damaged: it ends too soon";
	if (le32toh(header.version) != WEAR_VERSION)
		return "is damaged or from a newer dmdctl: its version is not 1";

	wear->columns = le32toh(header.columns);
	wear->rows = le32toh(header.rows);
	wear->cold_seconds = le64toh(header.cold_seconds);
	memcpy(wear->part, header.part, sizeof(wear->part));
	if (wear->columns - 1 >= WEAR_MAX_SIDE || wear->rows - 1 >= WEAR_MAX_SIDE ||
	    !is_name(wear->part))
		return "is damaged: its header describes no DMD";

	wear->map = xcalloc(wear_map_bytes(wear), 1);
	if (!fread(wear->map, wear_map_bytes(wear), 1, file) || !fread(&crc, sizeof(crc), 1, file))
		return "is damaged: it ends too soon";
	if (getc(file) != EOF)
		return "is damaged: it is too long";
	return crc == checksum(&header, wear) ? NULL : "is damaged: its checksum is wrong";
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

static bool sync_folder_of(const char *path)
{
	char *copy = xstrdup(path);
	int dir = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = dir >= 0 && (!fsync(dir) || errno == EINVAL);

	if (dir >= 0)
		close(dir);
	free(copy);
	return synced;
}

static bool write_whole(int fd, const struct wear *wear)
{
	struct wear_header header = make_header(wear);
	__le32 crc = checksum(&header, wear);

	return write_all(fd, &header, sizeof(header)) &&
	       write_all(fd, wear->map, wear_map_bytes(wear)) &&
	       write_all(fd, &crc, sizeof(crc)) && !fsync(fd);
}

/* Unlike realpath(), this also follows a link to a file that does not exist yet. */
static char *follow_links(const char *path)
{
	char *real = xstrdup(path), *next, target[PATH_MAX];

	for (int i = 0; i < MAX_LINKS; i++) {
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

bool wear_file_write(const char *path, const struct wear *wear)
{
	/* A link, as to a persistent partition, must stay one. */
	char *real = follow_links(path);
	char temporary[PATH_MAX + 8];
	bool done;
	int fd;

	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", real);
	/* For its owner alone: a map is a faint copy of what was shown. */
	fd = mkostemp(temporary, O_CLOEXEC);
	done = fd >= 0 && write_whole(fd, wear) && !rename(temporary, real) && sync_folder_of(real);
	if (!done)
		warn("cannot write %s", path);
	if (!done && fd >= 0)
		unlink(temporary);
	if (fd >= 0)
		close(fd);
	free(real);
	return done;
}
