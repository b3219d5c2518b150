// SPDX-License-Identifier: GPL-2.0-only
/* From a path to the file, the archive's member or the pipe that it names. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decoder.h"

#define OPEN_SOURCES	8
#define STDIN_NAME	"standard input"

/* An open file: an archive, or else a decoder */
struct source {
	char *path;
	struct archive *archive;
	struct decoder *decoder;
};

/* The pages of a source that a path names */
struct range {
	struct source *source;
	u32 first;
	u32 count;
};

static bool is_archive(const char *magic)
{
	return !memcmp(magic, ARCHIVE_MAGIC, strlen(ARCHIVE_MAGIC));
}

static int spool_stdin(void)
{
	static char block[1 << 16];
	u64 size = 0;
	size_t got;
	int fd;

	if (isatty(STDIN_FILENO))
		die(STDIN_NAME " is a terminal; pipe an image to it");
	fd = spool_create(STDIN_NAME, MAX_SPOOL_BYTES);
	while ((got = fread(block, 1, sizeof(block), stdin))) {
		if (!size && !is_archive(block))
			format_find(STDIN_NAME, block);
		if (size + got > MAX_SPOOL_BYTES)
			die(STDIN_NAME " has over %u GiB, the most for a pipe; save it as a file",
			    MAX_SPOOL_GIB);
		spool_write(STDIN_NAME, fd, block, got, size);
		size += got;
	}
	if (ferror(stdin))
		die_errno(STDIN_NAME);
	return fd;
}

static int open_stdin(void)
{
	static int fd = -1;
	struct stat about;

	if (fd < 0 && !fstat(STDIN_FILENO, &about) && S_ISREG(about.st_mode) &&
	    !lseek(STDIN_FILENO, 0, SEEK_CUR))
		fd = STDIN_FILENO;
	if (fd < 0)
		fd = spool_stdin();
	return fcntl(fd, F_DUPFD_CLOEXEC, 0);
}

static void source_open(struct source *source, const char *path)
{
	bool piped = !strcmp(path, "-");
	/* Without O_NONBLOCK a FIFO would hang here. */
	int fd = piped ? open_stdin() : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	const char *name = piped ? STDIN_NAME : path;
	char magic[MAGIC_BYTES];
	struct stat about;

	if (fd < 0 || fstat(fd, &about))
		die_errno("%s", name);
	if (!S_ISREG(about.st_mode))
		die("%s is %s", name, S_ISDIR(about.st_mode) ? "a folder" : "not a regular file");

	source->path = xstrdup(path);
	if (read_at(fd, magic, sizeof(magic), 0) && is_archive(magic)) {
		source->archive = archive_open(name, fd);
		return;
	}
	source->decoder = decoder_open(name, fd);
	if (!source->decoder->pages)
		die("%s holds %s", name, source->decoder->refusal);
}

static void source_close(struct source *source)
{
	archive_close(source->archive);
	decoder_close(source->decoder);
	free(source->path);
	*source = (struct source) {};
}

/* Counting a stack's pages takes a pass over it, so the latest stay open. */
static struct source *source_get(const char *path)
{
	static struct source stacks[OPEN_SOURCES], single;
	struct source source;
	size_t i = 0;

	source_close(&single);
	while (i < OPEN_SOURCES && !(stacks[i].path && !strcmp(stacks[i].path, path)))
		i++;
	if (i == OPEN_SOURCES) {
		source_open(&single, path);
		if (single.decoder && single.decoder->pages == 1)
			return &single;
		source_close(&stacks[--i]);
		stacks[i] = single;
		single = (struct source) {};
	}
	source = stacks[i];
	memmove(stacks + 1, stacks, i * sizeof(*stacks));
	stacks[0] = source;
	return stacks;
}

static struct range find_range(const char *path)
{
	char *file = xstrdup(path), *slash;
	const char *member = NULL;
	struct range range = {};

	while (access(file, F_OK) && errno == ENOTDIR && (slash = strrchr(file, '/'))) {
		*slash = '\0';
		member = path + (slash - file) + 1;
	}
	range.source = source_get(file);
	if (range.source->archive)
		range.count = archive_find(range.source->archive, member, &range.first);
	else if (member)
		die("%s: %s is neither a folder nor an archive", path, file);
	else
		range.count = range.source->decoder->pages;
	free(file);
	return range;
}

u32 image_count_pages(const char *path)
{
	return find_range(path).count;
}

bool image_read_page(const char *path, u32 page, const struct image_sink *sink)
{
	struct range range = find_range(path);

	if (page >= range.count)
		die("%s has no page %u; its last is %u", path, page + 1, range.count);
	if (range.source->archive)
		return archive_read(range.source->archive, range.first + page, sink);
	return decoder_read(range.source->decoder, page, sink);
}

void image_get_row(const struct image *image, u32 y, u16 *samples)
{
	size_t count = (size_t)image->width * image->channels;
	const u8 *row = image->data + y * image->pitch;

	if (image->bits == 16)
		memcpy(samples, row, count * sizeof(*samples));
	else if (image->bits == 8)
		for (size_t i = 0; i < count; i++)
			samples[i] = row[i];
	else
		for (size_t i = 0; i < count; i++)
			samples[i] = row[i / 8] >> (7 - i % 8) & 1;
}
