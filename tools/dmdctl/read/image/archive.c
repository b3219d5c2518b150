// SPDX-License-Identifier: GPL-2.0-only
/*
 * ZIP, NPZ and tar. Decoders seek, so a member is first unpacked into a
 * file without a name, which also checks a ZIP's CRC. Its own name never becomes a path.
 */
#include <ctype.h>
#include <sys/stat.h>
#include <unistd.h>

#include "archive.h"
#include "job.h"
#include "unzip.h"

struct member {
	/* In a ZIP its index, and in a tar archive its offset */
	u64 place;
	u64 size;
	u32 pages;
	struct stack stack;
	char name[];
};

struct archive {
	char *path;
	/* A tar archive has no zip, and is read from fd. */
	struct zip *zip;
	int fd;
	struct stat about;
	/* The members' names in the order of play, and for tree_number() their places from 1 */
	char **names;
	void *places;
	u32 *first_pages;
	size_t count;
	u32 pages;
};

static struct member *member_of(char *name)
{
	return (struct member *)(name - offsetof(struct member, name));
}

static bool is_zip(const char start[TAR_BLOCK])
{
	/* A tar archive begins with a name, which may be any. */
	return !memcmp(start, "PK", 2) && !is_tar(start);
}

bool is_archive(const char start[TAR_BLOCK])
{
	return is_zip(start) || is_tar(start) || is_gzip(start);
}

static void add_member(struct archive *archive, const char *name, u64 place, u64 size)
{
	struct member *member = xcalloc(1, sizeof(*member) + strlen(name) + 1);

	member->place = place;
	member->size = size;
	/* PowerShell separates with backslashes, and names reach the terminal. */
	for (size_t n = 0; name[n]; n++)
		member->name[n] = name[n] == '\\' ? '/' : iscntrl((u8)name[n]) ? '?' : name[n];
	if (is_clutter(member->name) || !*path_name(member->name)) {
		free(member);
		return;
	}
	archive->names = xgrow(archive->names, archive->count, sizeof(*archive->names));
	archive->names[archive->count++] = member->name;
}

static void list_members(struct archive *archive)
{
	const char *path = archive->path;
	struct tar_file *files;
	size_t count;

	if (archive->zip)
		count = unzip_list(path, archive->zip, archive->about.st_size, &files);
	else
		count = tar_list(path, archive->fd, &files);

	for (size_t i = 0; i < count; i++) {
		add_member(archive, files[i].name, files[i].offset, files[i].size);
		free(files[i].name);
	}
	free(files);
}

/* A member that is being read; only a ZIP's has a @file. */
struct reading {
	const struct archive *archive;
	const struct member *member;
	char *path;
	struct zip_file *file;
	u64 done;
};

static struct reading open_member(const struct archive *archive, const struct member *member)
{
	struct reading reading = { .archive = archive, .member = member };

	reading.path = path_join(archive->path, member->name);
	if (member->size > MAX_SPOOL_BYTES)
		die("%s has %llu bytes; the most for an archive's member is %u GiB, so unpack it",
		    reading.path, member->size, MAX_SPOOL_GIB);
	if (archive->zip)
		reading.file = unzip_open_member(reading.path, archive->zip, member->place);
	return reading;
}

static size_t read_member(struct reading *reading, void *data, size_t size)
{
	const struct member *member = reading->member;
	size_t got;

	if (reading->file) {
		got = unzip_read(reading->path, reading->file, data, size);
	} else {
		got = min_t(u64, size, member->size - reading->done);
		if (!read_at(reading->archive->fd, data, got, member->place + reading->done))
			die("%s cannot be unpacked: the archive ends too soon", reading->path);
	}
	reading->done += got;
	return got;
}

static void close_member(struct reading *reading)
{
	if (reading->file)
		unzip_close_member(reading->file);
	free(reading->path);
}

static int unpack(const struct archive *archive, const struct member *member)
{
	struct reading reading = open_member(archive, member);
	/* Many interleaved stacks stay open, so they go to disk whatever their size. */
	int fd = spool_create(reading.path,
			      member->stack.interleaved ? MAX_SPOOL_BYTES : member->size);
	static u8 block[1 << 16];
	size_t got;

	while (reading.done <= member->size && (got = read_member(&reading, block, sizeof(block))))
		spool_write(reading.path, fd, block, got, reading.done - got);
	if (reading.done != member->size)
		die("%s cannot be unpacked: its size is not the stated one", reading.path);
	close_member(&reading);
	return fd;
}

static void open_stack(const struct archive *archive, struct member *member)
{
	char *path = path_join(archive->path, member->name);

	stack_keep(&member->stack, decoder_open(path, unpack(archive, member), NULL));
	free(path);
}

static u32 count_pages(struct archive *archive, struct member *member)
{
	struct reading reading = open_member(archive, member);
	char magic[MAGIC_BYTES] = "";
	const struct decoder *decoder;
	bool has_pages;

	if (!read_member(&reading, magic, sizeof(magic)))
		die("%s is empty", reading.path);
	has_pages = format_find(reading.path, magic)->open;
	close_member(&reading);
	if (!has_pages)
		return 1;

	open_stack(archive, member);
	decoder = member->stack.decoder;
	if (!decoder->pages)
		leave_out(archive->path, member->name,
			  printable("which holds %s", decoder->refusal));
	return decoder->pages;
}

/* A pipe has no suffix, but numpy writes nothing else than NPY members. */
static bool is_from_numpy(const struct archive *archive)
{
	for (size_t i = 0; i < archive->count; i++)
		if (!name_has_suffix(archive->names[i], ".npy"))
			return false;
	return archive->zip && !name_has_suffix(archive->path, ".zip");
}

static int unpack_by_name(const struct contents *contents, char *name)
{
	return unpack(contents->context, member_of(name));
}

static void pick_images(struct archive *archive)
{
	struct contents contents = {
		.where = archive->path,
		.names = archive->names,
		.count = archive->count,
		/* Arrays play in the order in which they were saved. */
		.keep_order = is_from_numpy(archive),
		.open = unpack_by_name,
		.context = archive,
	};
	size_t picked = contents_pick(&contents);

	while (archive->count > picked)
		free(member_of(archive->names[--archive->count]));
}

void archive_attach(struct archive *archive, int fd)
{
	const struct stat before = archive->about, *now = &archive->about;
	char start[TAR_BLOCK] = "";

	if (fstat(fd, &archive->about) || pread(fd, start, sizeof(start), 0) < 0)
		die_errno("%s", archive->path);
	if (archive->count && (now->st_size != before.st_size ||
			       memcmp(&now->st_mtim, &before.st_mtim, sizeof(now->st_mtim))))
		die("%s has changed since it was counted", archive->path);

	if (is_zip(start))
		archive->zip = unzip_open(archive->path, fd, now->st_size);
	else
		archive->fd = is_gzip(start) ? tar_inflate(archive->path, fd) : fd;
}

void archive_detach(struct archive *archive)
{
	if (archive->zip)
		unzip_close(archive->zip);
	else
		close(archive->fd);
	archive->zip = NULL;
}

struct archive *archive_open(const char *path, int fd)
{
	struct archive *archive = xcalloc(1, sizeof(*archive));

	archive->path = xstrdup(path);
	archive_attach(archive, fd);
	list_members(archive);
	pick_images(archive);

	archive->first_pages = xcalloc(archive->count, sizeof(u32));
	for (size_t i = 0; i < archive->count; i++) {
		struct member *member = member_of(archive->names[i]);
		u32 *place = tree_number(&archive->places, member->name);

		if (*place)
			die("%s holds %s twice", path, member->name);
		*place = i + 1;
		archive->first_pages[i] = archive->pages;
		member->pages = count_pages(archive, member);
		archive->pages += member->pages;
		if (archive->pages > MAX_PAGES)
			die("%s has over %u pages, the most for one file", path, MAX_PAGES);
	}
	if (!archive->pages)
		die("%s holds no image", path);
	return archive;
}

u32 archive_find(struct archive *archive, const char *name, u32 *first)
{
	u32 place = name ? *tree_number(&archive->places, name) : 0;
	const struct member *member = place ? member_of(archive->names[place - 1]) : NULL;

	if (name && (!member || !member->pages))
		die("%s holds no image %s; its first is %s", archive->path, name,
		    archive->names[0]);
	*first = member ? archive->first_pages[place - 1] : 0;
	return member ? member->pages : archive->pages;
}

bool archive_read(struct archive *archive, u32 page, const struct image_sink *sink)
{
	size_t i = find_start(archive->first_pages, sizeof(u32), archive->count, page);
	struct member *member = member_of(archive->names[i]);

	if (!member->stack.decoder)
		open_stack(archive, member);
	return stack_read(&member->stack, member->pages, page - archive->first_pages[i], sink);
}
