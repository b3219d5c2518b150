// SPDX-License-Identifier: GPL-2.0-only
/*
 * OME-TIFF's order of planes. The first description is XML, in which each Pixels element gives
 * an image's axes, and its TiffData elements say which directories contain which planes.
 */
#include <ctype.h>

#include "tiff_stack.h"

#define SPACE	" \t\r\n"
#define AXES	3

struct plane {
	/* In the order of play, over all images */
	u64 place;
	u64 directory;
};

struct ome {
	const char *path;
	u32 directories;
	/* This file's own, within the description, or NULL if that is not known */
	const char *uuid;
	/* The current image's axes, the fastest first, and its places */
	char axes[AXES];
	u64 sizes[AXES];
	u64 start;
	u64 end;
	struct plane *planes;
	size_t count;
	bool has_other_files;
};

static _Noreturn void refuse(const struct ome *ome, const char *why)
{
	die("%s is a broken OME-TIFF: %s", ome->path, why);
}

/* Returns what follows the name of the next element, which is left in @name, or NULL. */
static const char *next_element(const char *at, char name[16])
{
	while (at && (at = strchr(at, '<'))) {
		const char *end = ++at, *colon;

		if (*at == '!') {
			at = strstr(at, at[1] == '-' ? "-->" : at[1] == '[' ? "]]>" : ">");
			continue;
		}
		end += strcspn(at, SPACE "/<>");
		colon = memchr(at, ':', end - at);
		at = colon ? colon + 1 : at;
		snprintf(name, 16, "%.*s", (int)(end - at), at);
		return end;
	}
	return NULL;
}

/* The start of the value, or NULL */
static const char *find_attribute(const char *at, const char *name)
{
	for (;;) {
		const char *key = at + strspn(at, SPACE);
		size_t length = strcspn(key, SPACE "=<>");
		const char *quote = key + length + strspn(key + length, SPACE "=");

		at = *quote == '"' || *quote == '\'' ? strchr(quote + 1, *quote) : NULL;
		if (!at++)
			return NULL;
		if (length == strlen(name) && !strncmp(key, name, length))
			return quote + 1;
	}
}

static u64 get_number(const struct ome *ome, const char *element, const char *name, u64 absent)
{
	const char *text = find_attribute(element, name);
	u64 number = text ? strtoull(text, NULL, 10) : absent;

	if (text && (!isdigit((u8)*text) || number > MAX_PAGES))
		die("%s is a broken OME-TIFF: its %s is no number from 0 to %u", ome->path, name,
		    MAX_PAGES);
	return number;
}

static void read_pixels(struct ome *ome, const char *element)
{
	const char *order = find_attribute(element, "DimensionOrder");
	const char *channel;
	u64 samples = 1, planes = 1;
	char name[16];

	/* SizeC counts each colour of an RGB channel, though they share a directory. */
	for (channel = element; (channel = next_element(channel, name)) && !*name;)
		;
	if (channel && !strcmp(name, "Channel"))
		samples = get_number(ome, channel, "SamplesPerPixel", 1) ?: 1;

	if (!order || strncmp(order, "XY", 2) || strspn(order + 2, "ZCT") != AXES)
		refuse(ome, "its DimensionOrder cannot be read");
	for (int i = 0; i < AXES; i++) {
		ome->axes[i] = order[2 + i];
		snprintf(name, sizeof(name), "Size%c", ome->axes[i]);
		ome->sizes[i] = get_number(ome, element, name, 1);
		if (ome->axes[i] == 'C')
			ome->sizes[i] = DIV_ROUND_UP(ome->sizes[i], samples);
		planes *= ome->sizes[i];
	}
	ome->start = ome->end;
	ome->end += planes;
}

static const char *get_text(const char *element)
{
	element += strcspn(element, ">");
	return element + strspn(element, ">" SPACE);
}

static bool is_same_uuid(const char *a, const char *b)
{
	return !strncmp(a, b, strcspn(a, "\"'<" SPACE));
}

/* The root need not have one. Then it is the one with this file's name, or else the only one. */
static const char *find_own_uuid(const char *path, const char *at)
{
	const char *own = path_name(path), *first = NULL, *value;
	size_t length = strlen(own);
	bool several = false;
	char name[16];

	while ((at = next_element(at, name))) {
		value = find_attribute(at, "UUID");
		if (value && !strcmp(name, "OME"))
			return value;
		if (strcmp(name, "UUID"))
			continue;
		value = find_attribute(at, "FileName");
		if (value && !strncmp(value, own, length) && value[length] == value[-1])
			return get_text(at);
		first = first ?: get_text(at);
		several |= !is_same_uuid(first, get_text(at));
	}
	return several ? NULL : first;
}

static bool is_in_other_file(const struct ome *ome, const char *element)
{
	char name[16];

	element = next_element(element, name);
	if (!element || strcmp(name, "UUID"))
		return false;
	return !ome->uuid || !is_same_uuid(ome->uuid, get_text(element));
}

static void read_tiff_data(struct ome *ome, const char *element)
{
	u64 directory = get_number(ome, element, "IFD", 0), place = 0, count;
	char name[16];

	if (!ome->axes[0])
		refuse(ome, "a plane belongs to no image");
	if (is_in_other_file(ome, element)) {
		ome->has_other_files = true;
		return;
	}
	for (int i = AXES; i--;) {
		u64 first;

		snprintf(name, sizeof(name), "First%c", ome->axes[i]);
		first = get_number(ome, element, name, 0);
		if (first >= ome->sizes[i])
			refuse(ome, "a plane lies outside its image");
		place = place * ome->sizes[i] + first;
	}
	place += ome->start;

	/* Before 2010 the count had another name. */
	count = find_attribute(element, "IFD") ? 1 : ome->directories;
	count = get_number(ome, element, "NumPlanes", count);
	count = get_number(ome, element, "PlaneCount", count);
	for (u64 i = 0; i < count && place + i < ome->end; i++) {
		if (ome->count == MAX_PAGES)
			refuse(ome, "it lists too many planes");
		ome->planes = xgrow(ome->planes, ome->count, sizeof(*ome->planes));
		ome->planes[ome->count++] = (struct plane) { place + i, directory + i };
	}
}

static int compare_places(const void *left, const void *right)
{
	const struct plane *a = left, *b = right;

	return (a->place > b->place) - (a->place < b->place);
}

static void read_planes(struct ome *ome, const char *at)
{
	char name[16];

	ome->uuid = find_own_uuid(ome->path, at);
	while ((at = next_element(at, name))) {
		if (!strcmp(name, "Pixels"))
			read_pixels(ome, at);
		else if (!strcmp(name, "TiffData"))
			read_tiff_data(ome, at);
		else if (!strcmp(name, "BinaryOnly"))
			ome->has_other_files = true;
	}
	if (ome->count)
		qsort(ome->planes, ome->count, sizeof(*ome->planes), compare_places);
	for (size_t i = 1; i < ome->count; i++)
		if (ome->planes[i].place == ome->planes[i - 1].place)
			refuse(ome, "it gives two pages for one plane");
}

/* Returns NULL if a plane's directory is missing. Those that are no plane come last. */
static struct tiff_directory *arrange(const struct ome *ome, const struct tiff_directory *stored,
				      size_t *count)
{
	struct tiff_directory *list = xcalloc(ome->count + *count, sizeof(*list));
	bool *used = xcalloc(*count, sizeof(*used));
	size_t done;

	for (done = 0; done < ome->count; done++) {
		u64 number = ome->planes[done].directory;
		size_t i = find_start(&stored->number, sizeof(*stored), *count, number);

		if (stored[i].number != number) {
			free(used);
			free(list);
			return NULL;
		}
		used[i] = true;
		list[done] = stored[i];
	}
	for (size_t i = 0; i < *count; i++)
		if (!used[i])
			list[done++] = stored[i];
	*count = done;
	free(used);
	return list;
}

static void warn_of_differences(const struct ome *ome, const struct tiff_directory *list,
				size_t count)
{
	size_t i = 1;

	while (i < count && list[i].number > list[i - 1].number)
		i++;
	if (i < count)
		warn_once("%s plays in its OME description's order: stored page %u comes before %u",
			  ome->path, list[i - 1].number + 1, list[i].number + 1);
	if (count > ome->count)
		warn_once("%s has %zu pages that its OME description omits; they play last",
			  ome->path, count - ome->count);
	if (ome->count < ome->end && !ome->has_other_files)
		warn_once("%s holds %zu of the %llu planes that its OME description tells of",
			  ome->path, ome->count, ome->end);
}

void tiff_follow_ome(struct decoder *decoder, const char *description,
		     struct tiff_directory **directories, size_t *count)
{
	struct ome ome = { decoder->path, .directories = (*directories)[*count - 1].number + 1 };
	static bool warned_of_other_files;
	struct tiff_directory *list;

	if (!strstr(description, "<OME") && !strstr(description, ":OME"))
		return;
	read_planes(&ome, description);
	if (ome.has_other_files && !warned_of_other_files) {
		warnx("%s is part of an OME set of several files, whose order is not read",
		      ome.path);
		warned_of_other_files = true;
	}
	if (!ome.count)
		return;

	list = arrange(&ome, *directories, count);
	free(ome.planes);
	/* Programs that pick pages from a stack copy its description. */
	if (!list) {
		warn_once("%s lacks pages that its OME description lists, so it plays as stored",
			  ome.path);
		return;
	}
	warn_of_differences(&ome, list, *count);
	free(*directories);
	*directories = list;

	decoder->pages = 0;
	for (; list < *directories + *count; list++) {
		list->first_page = decoder->pages;
		decoder_add_pages(decoder, (u64)list->copies * list->planes * list->depth);
	}
}
