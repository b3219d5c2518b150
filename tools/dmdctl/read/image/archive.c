// SPDX-License-Identifier: GPL-2.0-only
/*
 * ZIP and NPZ, through libzip. Decoders seek, so a member is first unpacked into a
 * file without a name, which also checks its CRC. Its own name never becomes a path.
 */
#include <ctype.h>
#include <fnmatch.h>
#include <search.h>
#include <unistd.h>
#include <zip.h>

#include "decoder.h"

#define MAX_MEMBERS	100000
#define OPEN_STACKS	4

/* How far from the file's end the ZIP64 end record lies, and its count of members */
#define ZIP64_END	98
#define ZIP64_COUNT	32

struct member {
	u64 index;
	u64 size;
	u32 pages;
	/* Open only if it is among the archive's recent stacks */
	struct decoder *decoder;
	char name[];
};

struct archive {
	char *path;
	zip_t *zip;
	/* The members' names in the order of play, and for tree_number() their places from 1 */
	char **names;
	void *places;
	u32 *first_pages;
	size_t count;
	u32 pages;
	struct member *stacks[OPEN_STACKS];
	unsigned int next_stack;
};

static struct member *member_of(char *name)
{
	return (struct member *)(name - offsetof(struct member, name));
}

static bool matches(const char *name, const char *const *patterns)
{
	for (;; name++) {
		for (const char *const *pattern = patterns; *pattern; pattern++)
			if (!fnmatch(*pattern, name, FNM_CASEFOLD | FNM_PATHNAME | FNM_LEADING_DIR))
				return true;
		name = strchr(name, '/');
		if (!name)
			return false;
	}
}

static bool is_clutter(const char *name)
{
	return matches(name, (const char *const[]) { ".[!.]*", "__MACOSX", NULL });
}

/* What the slicers of resin printers put beside the layers */
static bool is_preview(const char *name)
{
	return matches(name, (const char *const[]) { "thumbnail*", "preview*", "3d.png", NULL });
}

static void check_count(const char *path, u64 count)
{
	if (count > MAX_MEMBERS)
		die("%s has %llu members; the most for an archive is %u", path, count, MAX_MEMBERS);
}

static zip_t *open_zip(const char *path, int fd, u64 size)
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

static void list_members(struct archive *archive, u64 size)
{
	u64 total = zip_get_num_entries(archive->zip, 0);

	archive->names = xcalloc(total + 1, sizeof(*archive->names));
	for (u64 i = 0; i < total; i++) {
		struct member *member;
		zip_stat_t about;

		if (zip_stat_index(archive->zip, i, 0, &about))
			die("%s is a broken ZIP: %s", archive->path, zip_strerror(archive->zip));
		/* Members that share their data would unpack to any size. */
		if (about.comp_size > size)
			die("%s is a broken ZIP: its members do not fit in it", archive->path);
		size -= about.comp_size;

		member = xcalloc(1, sizeof(*member) + strlen(about.name) + 1);
		member->index = i;
		member->size = about.size;
		/* PowerShell separates with backslashes, and names reach the terminal. */
		for (size_t n = 0; about.name[n]; n++) {
			unsigned char c = about.name[n];

			member->name[n] = c == '\\' ? '/' : iscntrl(c) ? '?' : c;
		}
		if (is_clutter(member->name))
			free(member);
		else
			archive->names[archive->count++] = member->name;
	}
}

static void pick_images(struct archive *archive, bool from_numpy)
{
	size_t picked, previews = 0;
	char **names = archive->names;

	picked = names_pick_images(archive->path, names, archive->count);
	while (archive->count > picked)
		free(member_of(names[--archive->count]));
	/* Arrays play in the order in which they were saved. */
	if (from_numpy)
		return;

	for (size_t i = 0; i < picked; i++)
		previews += is_preview(names[i]);
	archive->count = 0;
	for (size_t i = 0; i < picked; i++) {
		if (previews < picked && is_preview(names[i])) {
			warn_once("%s: leaving out %s, a preview", archive->path, names[i]);
			free(member_of(names[i]));
		} else {
			names[archive->count++] = names[i];
		}
	}
	names_sort(names, archive->count);
}

static zip_file_t *open_member(struct archive *archive, const struct member *member,
			       const char *path)
{
	zip_file_t *file = zip_fopen_index(archive->zip, member->index, 0);

	if (!file)
		die("%s cannot be unpacked: %s", path, zip_strerror(archive->zip));
	return file;
}

static size_t read_member(zip_file_t *file, const char *path, void *data, size_t size)
{
	zip_int64_t got = zip_fread(file, data, size);

	if (got < 0)
		die("%s cannot be unpacked: %s", path, zip_file_strerror(file));
	return got;
}

static struct decoder *unpack(struct archive *archive, const struct member *member)
{
	char *path = path_join(archive->path, member->name);
	zip_file_t *file = open_member(archive, member, path);
	int fd = spool_create(path, member->size);
	struct decoder *decoder;
	static u8 block[1 << 16];
	u64 done = 0;

	while (done <= member->size) {
		size_t got = read_member(file, path, block, sizeof(block));

		if (!got)
			break;
		spool_write(path, fd, block, got, done);
		done += got;
	}
	if (done != member->size)
		die("%s cannot be unpacked: its size is not the stated one", path);
	zip_fclose(file);

	decoder = decoder_open(path, fd);
	free(path);
	return decoder;
}

/* Stacks stay unpacked for a while, so that their pages can be read in any order. */
static void put_away(struct archive *archive, struct member *member, struct decoder *decoder)
{
	struct member **slot = &archive->stacks[archive->next_stack % OPEN_STACKS];

	if (decoder->pages < 2) {
		decoder_close(decoder);
	} else if (!member->decoder) {
		if (*slot) {
			decoder_close((*slot)->decoder);
			(*slot)->decoder = NULL;
		}
		*slot = member;
		member->decoder = decoder;
		archive->next_stack++;
	}
}

static u32 count_pages(struct archive *archive, struct member *member)
{
	char *path = path_join(archive->path, member->name), magic[MAGIC_BYTES] = "";
	struct decoder *decoder;
	zip_file_t *file;
	u32 pages = 1;

	if (member->size > MAX_SPOOL_BYTES)
		die("%s has %llu bytes; the most for an archive's member is %u GiB, so unpack it",
		    path, member->size, MAX_SPOOL_GIB);
	file = open_member(archive, member, path);
	if (!read_member(file, path, magic, sizeof(magic)))
		die("%s is empty", path);
	zip_fclose(file);

	if (format_find(path, magic)->open) {
		decoder = unpack(archive, member);
		pages = decoder->pages;
		if (!pages)
			warn_once("%s: leaving out %s, which holds %s", archive->path, member->name,
				  decoder->refusal);
		put_away(archive, member, decoder);
	}
	free(path);
	return pages;
}

/* A pipe has no suffix, but numpy writes nothing else than NPY members. */
static bool is_from_numpy(const struct archive *archive)
{
	for (size_t i = 0; i < archive->count; i++)
		if (!name_has_suffix(archive->names[i], ".npy"))
			return false;
	return !name_has_suffix(archive->path, ".zip");
}

struct archive *archive_open(const char *path, int fd)
{
	struct archive *archive = xcalloc(1, sizeof(*archive));
	u64 size = lseek(fd, 0, SEEK_END);

	archive->path = xstrdup(path);
	archive->zip = open_zip(path, fd, size);
	list_members(archive, size);
	pick_images(archive, is_from_numpy(archive));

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

void archive_close(struct archive *archive)
{
	if (!archive)
		return;
	for (size_t i = 0; i < archive->count; i++) {
		decoder_close(member_of(archive->names[i])->decoder);
		free(member_of(archive->names[i]));
	}
	zip_discard(archive->zip);
	tdestroy(archive->places, free);
	free(archive->first_pages);
	free(archive->names);
	free(archive->path);
	free(archive);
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
	struct decoder *decoder = member->decoder ?: unpack(archive, member);
	bool result;

	if (decoder->pages != member->pages)
		die("%s has changed since it was counted", decoder->path);
	result = decoder_read(decoder, page - archive->first_pages[i], sink);
	put_away(archive, member, decoder);
	return result;
}
