// SPDX-License-Identifier: GPL-2.0-only
/* From a path to the file, the archive's member or the pipe that it names. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "archive.h"
#include "job.h"

#define OPEN_ARCHIVES	128

/* A file whose pages have been counted: an archive, or else a stack of one page or more */
struct source {
	char *path;
	/* If the path goes on to a MATLAB file's variable, that part of it */
	const char *variable;
	struct archive *archive;
	bool attached;
	struct stack stack;
	u32 pages;
};

/* The pages of a source that a path names */
struct range {
	struct source *source;
	u32 first;
	u32 count;
};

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

static const char *name_of(const struct source *source)
{
	return strcmp(source->path, "-") ? source->path : STDIN_NAME;
}

static int open_file(const struct source *source)
{
	const char *name = name_of(source);
	char *file = xstrdup(source->path);
	struct stat about;
	int fd;

	if (source->variable)
		file[source->variable - source->path - 1] = '\0';
	/* Without O_NONBLOCK a FIFO would hang here. */
	fd = strcmp(file, "-") ? open(file, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : open_stdin();
	free(file);
	if (fd < 0 || fstat(fd, &about))
		die_errno("%s", name);
	if (!S_ISREG(about.st_mode))
		die("%s is %s", name, S_ISDIR(about.st_mode) ? "a folder" : "not a regular file");
	return fd;
}

/* Each open archive takes a descriptor, so the earliest makes way. */
static void note_attached(struct source *source)
{
	static struct source *attached[OPEN_ARCHIVES];
	static unsigned int next;
	struct source **slot = &attached[next++ % OPEN_ARCHIVES];

	if (*slot) {
		archive_detach((*slot)->archive);
		(*slot)->attached = false;
	}
	*slot = source;
	source->attached = true;
}

static struct source *source_new(const char *path, const char *variable)
{
	struct source *source = xcalloc(1, sizeof(*source));
	char start[TAR_BLOCK] = "";
	int fd;

	source->path = xstrdup(path);
	if (variable)
		source->variable = source->path + (variable - path);
	fd = open_file(source);
	if (!variable && pread(fd, start, sizeof(start), 0) >= MAGIC_BYTES && is_archive(start)) {
		source->archive = archive_open(name_of(source), fd);
		note_attached(source);
		return source;
	}
	stack_keep(&source->stack, decoder_open(name_of(source), fd, source->variable));
	source->pages = source->stack.decoder->pages;
	if (!source->pages)
		die("%s holds %s", name_of(source), source->stack.decoder->refusal);
	return source;
}

/* Counting pages takes a pass over the file, so it is done once. */
static struct source *source_get(const char *path, const char *variable)
{
	static struct source **sources;
	static size_t count;
	static void *places;
	u32 *place = tree_number(&places, path);

	if (!*place) {
		sources = xgrow(sources, count, sizeof(*sources));
		sources[count++] = source_new(path, variable);
		*place = count;
	}
	return sources[*place - 1];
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
	if (member && name_has_suffix(file, ".mat")) {
		range.source = source_get(path, member);
		member = NULL;
	} else {
		range.source = source_get(file, NULL);
	}
	if (range.source->archive)
		range.count = archive_find(range.source->archive, member, &range.first);
	else if (member)
		die("%s: %s is neither a folder nor an archive", path, file);
	else
		range.count = range.source->pages;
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
	struct source *source = range.source;

	if (page >= range.count)
		die("%s has no page %u; its last is %u", path, page + 1, range.count);
	if (!source->archive) {
		if (!source->stack.decoder)
			stack_keep(&source->stack, decoder_open(name_of(source), open_file(source),
								source->variable));
		return stack_read(&source->stack, source->pages, page, sink);
	}
	if (!source->attached) {
		archive_attach(source->archive, open_file(source));
		note_attached(source);
	}
	return archive_read(source->archive, range.first + page, sink);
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
