// SPDX-License-Identifier: GPL-2.0-only
/*
 * Finds where the files of a tar archive lie, so that they can be read in any order.
 * Long names may be in the form of ustar, of pax or of GNU tar.
 */
#include <search.h>
#include <unistd.h>
#include <zlib.h>

#include "archive.h"

#define MAX_NOTE_BYTES	1000000

struct header {
	char name[100];
	char owner[24];
	char size[12];
	char time[12];
	char sum[8];
	char type;
	char link[100];
	char magic[8];
	char more_owner[80];
	char prefix[155];
	char unused[12];
};

/* @name and @link come from notes, and are for the next entry. @places numbers @files from 1. */
struct walk {
	const char *path;
	int fd;
	char *name;
	char *link;
	void *places;
	struct tar_file *files;
	size_t count;
};

bool is_tar(const char start[TAR_BLOCK])
{
	const struct header *header = (const void *)start;

	return !memcmp(header->magic, "ustar", 6) || !memcmp(header->magic, "ustar  ", 8);
}

bool is_gzip(const char start[TAR_BLOCK])
{
	return !memcmp(start, "\x1f\x8b", 2);
}

int tar_inflate(const char *path, int fd)
{
	int copy = spool_create(path, MAX_SPOOL_BYTES), got, error;
	static char block[1 << 16];
	const char *message;
	u64 size = 0;
	gzFile file;

	lseek(fd, 0, SEEK_SET);
	file = gzdopen(fd, "rb");
	if (!file)
		die_errno("%s", path);
	while ((got = gzread(file, block, sizeof(block))) >= TAR_BLOCK) {
		if (!size && !is_tar(block))
			break;
		if (size + got > MAX_SPOOL_BYTES)
			die("%s unpacks to over %u GiB, the most for a .tar.gz, so unpack it", path,
			    MAX_SPOOL_GIB);
		spool_write(path, copy, block, got, size);
		size += got;
	}
	message = gzerror(file, &error);
	/* The message begins with zlib's own name for the file. */
	if (error)
		die("%s cannot be unpacked: %s", path, strchr(message, ' ') + 1);
	if (!size)
		die("%s is compressed with gzip, but is no tar archive; unpack it", path);
	gzclose(file);
	return copy;
}

static void read_whole(const struct walk *walk, void *data, size_t size, u64 at)
{
	if (!read_at(walk->fd, data, size, at))
		die("%s is a broken tar archive: it ends too soon", walk->path);
}

static u64 get_octal(const char *field, size_t size)
{
	return strtoull(strndupa(field, size), NULL, 8);
}

static bool is_blank(const struct header *header)
{
	return !memcmp(header, &(struct header) {}, sizeof(*header));
}

/* Returns false at the block of zeros that ends the archive. */
static bool read_header(const struct walk *walk, struct header *header, u64 at)
{
	u64 sum = 0, stated;

	read_whole(walk, header, sizeof(*header), at);
	if (is_blank(header))
		return false;
	stated = get_octal(header->sum, sizeof(header->sum));
	memset(header->sum, ' ', sizeof(header->sum));
	for (size_t i = 0; i < sizeof(*header); i++)
		sum += ((u8 *)header)[i];
	if (sum != stated || memchr(header->size, '-', sizeof(header->size)))
		die("%s is a broken tar archive: the header at byte %llu is damaged", walk->path,
		    at);
	return true;
}

static void replace(char **text, const char *with)
{
	free(*text);
	*text = with ? xstrdup(with) : NULL;
}

/* Each record is "LENGTH KEY=VALUE\n", and its length counts all of that. */
static void read_pax(struct walk *walk, char *text, const char *end)
{
	while (text < end) {
		char *key;
		u64 length = strtoull(text, &key, 10);

		if (key == text || length > (u64)(end - text) || text + length <= key)
			die("%s is a broken tar archive: a pax record is damaged", walk->path);
		text += length;
		text[-1] = '\0';
		if (!strncmp(key, " path=", 6))
			replace(&walk->name, key + 6);
		if (!strncmp(key, " linkpath=", 10))
			replace(&walk->link, key + 10);
	}
}

static void read_note(struct walk *walk, char type, u64 at, u64 size)
{
	char *text;

	if (size > MAX_NOTE_BYTES)
		die("%s is a broken tar archive: a name has %llu bytes", walk->path, size);
	text = xcalloc(size + 1, 1);
	read_whole(walk, text, size, at);
	if (type == 'x')
		read_pax(walk, text, text + size);
	else
		replace(type == 'L' ? &walk->name : &walk->link, text);
	free(text);
}

static const char *without_dot(const char *name)
{
	return strncmp(name, "./", 2) ? name : name + 2;
}

static void add_entry(struct walk *walk, const struct header *header, u64 at, u64 size)
{
	/* GNU tar keeps other things where the prefix would be. */
	int prefix = !header->magic[5] && *header->prefix ? sizeof(header->prefix) : 0;
	const char *link = walk->link ?: strndupa(header->link, sizeof(header->link));
	char joined[sizeof(header->prefix) + sizeof(header->name) + 2];
	struct tar_file file = { .offset = at, .size = size };
	const char *name;
	u32 original;

	snprintf(joined, sizeof(joined), "%.*s%s%.100s", prefix, header->prefix, prefix ? "/" : "",
		 header->name);
	name = without_dot(walk->name ?: joined);
	original = header->type == '1' ? *tree_number(&walk->places, without_dot(link)) : 0;
	if (original) {
		file = walk->files[original - 1];
	} else if (header->type && header->type != '0') {
		leave_out(walk->path, name, "which is not a plain file");
		return;
	}
	file.name = xstrdup(name);
	walk->files = xgrow(walk->files, walk->count, sizeof(*walk->files));
	walk->files[walk->count++] = file;
	*tree_number(&walk->places, name) = walk->count;
}

/* A header that has been wiped looks like the end, and so does the seam of two joined archives. */
static void check_end(const struct walk *walk, u64 end)
{
	struct header block;

	for (u64 at = end; read_at(walk->fd, &block, sizeof(block), at); at += sizeof(block))
		if (!is_blank(&block))
			die("%s is a broken tar archive: data follows its end at byte %llu",
			    walk->path, end);
}

size_t tar_list(const char *path, int fd, struct tar_file **files)
{
	struct walk walk = { .path = path, .fd = fd };
	struct header header;
	u64 at = 0;

	while (read_header(&walk, &header, at)) {
		u64 size = get_octal(header.size, sizeof(header.size));

		at += TAR_BLOCK;
		if (header.type == 'x' || header.type == 'L' || header.type == 'K') {
			read_note(&walk, header.type, at, size);
		} else {
			/* Folders and notes on the whole archive contain no file. */
			if (header.type != '5' && header.type != 'g')
				add_entry(&walk, &header, at, size);
			replace(&walk.name, NULL);
			replace(&walk.link, NULL);
		}
		if (walk.count > MAX_MEMBERS)
			die("%s has over %u members, the most for an archive", path, MAX_MEMBERS);
		at += DIV_ROUND_UP(size, TAR_BLOCK) * TAR_BLOCK;
	}
	check_end(&walk, at);
	tdestroy(walk.places, free);
	free(walk.name);
	free(walk.link);
	*files = walk.files;
	return walk.count;
}
