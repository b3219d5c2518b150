// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

#include "files.h"
#include "image/image.h"
#include "options.h"

#define DIGITS	"0123456789"

/* Numbers by value and letters in either case. strverscmp() would put 010 before 09. */
static int compare_naturally(const void *left, const void *right)
{
	const char *first = *(char *const *)left, *second = *(char *const *)right;
	const char *a = first, *b = second;
	int order = 0;

	while (!order && (*a || *b)) {
		size_t a_digits = strspn(a, DIGITS), b_digits = strspn(b, DIGITS);

		if (!a_digits || !b_digits) {
			order = tolower((unsigned char)*a++) - tolower((unsigned char)*b++);
			continue;
		}
		for (; a_digits && *a == '0'; a_digits--)
			a++;
		for (; b_digits && *b == '0'; b_digits--)
			b++;
		order = (int)a_digits - (int)b_digits ?: memcmp(a, b, a_digits);
		a += a_digits;
		b += b_digits;
	}
	return order ?: strcmp(first, second);
}

static void append(struct file_list *list, char *path)
{
	/* Doubles whenever the count is a power of two. */
	if (!(list->count & (list->count - 1)))
		list->paths = xreallocarray(list->paths, 2 * list->count + 1, sizeof(*list->paths));
	list->paths[list->count++] = path;
}

static void sort_from(struct file_list *list, size_t first)
{
	qsort(list->paths + first, list->count - first, sizeof(*list->paths), compare_naturally);
}

static void append_folder(struct file_list *list, const char *path)
{
	size_t first = list->count;
	DIR *dir = opendir(path);
	struct dirent *entry;

	if (!dir)
		die_errno("%s", path);
	while ((entry = readdir(dir))) {
		const char *name = entry->d_name;

		/* Hidden files include the "._x.png" that macOS leaves beside x.png. */
		if (*name == '.' || entry->d_type == DT_DIR)
			continue;
		if (image_has_known_suffix(name))
			append(list, path_join(path, name));
		else if (strcasestr(name, ".jp") || strcasestr(name, ".gif"))
			warnx("%s: leaving out %s, whose format is not exact", path, name);
	}
	closedir(dir);

	if (list->count == first)
		die("%s holds no PNG, BMP, TIFF, PBM, PGM or PPM file", path);
	sort_from(list, first);
}

/* Whether two paths differ only in numbers, up to the first number in each file's name. */
static bool in_one_series(const char *a, const char *b)
{
	for (;; a++, b++) {
		if (strspn(a, DIGITS) && strspn(b, DIGITS) && !strchr(a, '/') && !strchr(b, '/'))
			return true;
		a += strspn(a, DIGITS);
		b += strspn(b, DIGITS);
		if (*a != *b || !*a)
			return *a == *b;
	}
}

/*
 * A shell expands *.png with 10 before 2, so each run of numbered names is sorted.
 * Other names, as in "white.png black.png", are in the order that was meant.
 */
static void append_sorting_series(struct file_list *list, int count, char **names)
{
	size_t first = 0;

	for (int i = 0; i < count; i++) {
		append(list, names[i]);
		if (i + 1 < count && in_one_series(names[i], names[i + 1]))
			continue;
		if (!option_text(OPT_NO_SORT))
			sort_from(list, first);
		first = list->count;
	}
}

struct file_list list_files(int count, char **operands)
{
	struct file_list named = {}, list = {};
	struct stat about;

	append_sorting_series(&named, count, operands);
	for (int i = 0; i < count; i++) {
		if (stat(named.paths[i], &about))
			die_errno("%s", named.paths[i]);
		if (S_ISDIR(about.st_mode))
			append_folder(&list, named.paths[i]);
		else
			append(&list, xstrdup(named.paths[i]));
	}
	free(named.paths);
	return list;
}

void file_list_free(struct file_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->paths[i]);
	free(list->paths);
}
