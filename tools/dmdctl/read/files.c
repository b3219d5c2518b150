// SPDX-License-Identifier: GPL-2.0-only
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <locale.h>
#include <search.h>
#include <sys/stat.h>

#include "image/image.h"
#include "image/job.h"
#include "list.h"

/* A longer list that is in a shell's order is taken for a glob's without a look at the disk. */
#define MAX_TYPED	100

/* The command line's names; @uses is for tree_number(), and counts each. */
struct operands {
	void *uses;
	size_t count;
	bool repeats;
};

void file_list_append(struct file_list *list, char *path)
{
	list->paths = xgrow(list->paths, list->count, sizeof(*list->paths));
	list->paths[list->count++] = path;
}

static int open_in_folder(const struct contents *contents, char *name)
{
	/* Without O_NONBLOCK a FIFO would hang here. */
	return openat(dirfd(contents->context), name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static void append_folder(struct file_list *list, const char *path)
{
	DIR *dir = opendir(path);
	struct contents contents = { .where = path, .open = open_in_folder, .context = dir };
	struct file_list names = {};
	struct dirent *entry;
	size_t count;

	if (!dir)
		die_errno("%s", path);
	while ((entry = readdir(dir))) {
		const char *name = entry->d_name;

		/* Hidden files include the "._x.png" that macOS leaves beside x.png. */
		if (*name != '.' && !is_clutter(name))
			file_list_append(&names, entry->d_type == DT_DIR ? path_join(name, "") :
									   xstrdup(name));
	}
	contents.names = names.paths;
	contents.count = names.count;
	count = contents_pick(&contents);
	closedir(dir);

	for (size_t i = 0; i < count; i++)
		file_list_append(list, path_join(path, names.paths[i]));
	while (names.count)
		free(names.paths[--names.count]);
	free(names.paths);
}

/* Of what may be a number, with its sign, fraction and exponent */
static size_t number_length(const char *text)
{
	const char *end = text;

	for (const char *next = text;; next = end + 1) {
		next += *next == '-' || *next == '+';
		if (!strspn(next, DIGITS))
			break;
		end = next + strspn(next, DIGITS);
		if (!*end || !strchr(".eE", *end))
			break;
	}
	return end - text;
}

/* Whether two paths differ only in numbers, up to the first number in each file's name. */
static bool in_one_series(const char *a, const char *b)
{
	while (true) {
		size_t in_a = number_length(a), in_b = number_length(b);

		if (in_a && in_b && !strchr(a, '/') && !strchr(b, '/'))
			return true;
		if (!in_a && !in_b && (*a != *b || !*a))
			return *a == *b;
		a += in_a + (!in_a && !in_b);
		b += in_b + (!in_a && !in_b);
	}
}

/* Some shells sort by bytes, and some by the user's language. */
static bool in_shell_order(char **names, size_t count)
{
	static locale_t locale;
	bool by_bytes = true, by_language;

	locale = locale ?: newlocale(LC_COLLATE_MASK, "", NULL);
	by_language = locale;
	for (size_t i = 1; i < count; i++) {
		by_bytes &= strcmp(names[i - 1], names[i]) < 0;
		by_language = by_language && strcoll_l(names[i - 1], names[i], locale) < 0;
	}
	return by_bytes || by_language;
}

/* Whether a star in place of what differs between @names would match no other file. */
static bool are_all_matches(char **names, size_t count)
{
	size_t length = strlen(*names), head = length, tail = length;
	char *pattern = xcalloc(length + 1, 2), *out = pattern;
	glob_t found = {};
	bool all;

	for (size_t i = 1; i < count; i++)
		while (strncmp(*names, names[i], head))
			head--;
	for (size_t i = 0; i < count; i++) {
		const char *end = strchr(names[i], '\0');

		tail = min(tail, strlen(names[i]) - head);
		while (strcmp(*names + length - tail, end - tail))
			tail--;
	}
	for (size_t i = 0; i <= length; i++) {
		if (i == head)
			*out++ = '*';
		if (i == length || (i >= head && i < length - tail))
			continue;
		if (strchr("*?[\\", (*names)[i]))
			*out++ = '\\';
		*out++ = (*names)[i];
	}

	all = glob(pattern, GLOB_NOSORT, NULL, &found) || found.gl_pathc <= count;
	globfree(&found);
	free(pattern);
	return all;
}

/* No glob repeats a name, but two globs may, and then their order is not the one meant. */
static void warn_of_shell_order(char **names, size_t count)
{
	for (size_t i = 1; i < count; i++) {
		char *pair[2] = { names[i - 1], names[i] };

		if (strcmp(pair[0], pair[1]) >= 0)
			continue;
		names_sort(pair, 2);
		if (pair[0] == names[i]) {
			warnx("a name repeats, so the files play as given, with %s before %s",
			      pair[1], pair[0]);
			return;
		}
	}
}

static void sort_series(struct operands *all, char **names, size_t count)
{
	bool repeated = false, from_glob;
	size_t moved = 0;
	char **sorted;

	for (size_t i = 0; i < count; i++)
		repeated |= *tree_number(&all->uses, names[i]) > 1;
	if (repeated) {
		warn_of_shell_order(names, count);
		return;
	}

	sorted = xcalloc(count, sizeof(*sorted));
	memcpy(sorted, names, count * sizeof(*sorted));
	names_sort(sorted, count);
	while (moved < count && sorted[moved] == names[moved])
		moved++;
	if (moved < count) {
		from_glob = in_shell_order(names, count) &&
			    (all->count > MAX_TYPED || are_all_matches(names, count));
		if (!from_glob && !all->repeats)
			warnx("sorting by number puts %s before %s; --no-sort plays them as typed",
			      sorted[moved], names[moved]);
		if (from_glob || !all->repeats)
			memcpy(names, sorted, count * sizeof(*sorted));
		else
			warn_of_shell_order(names, count);
	}
	free(sorted);
}

/*
 * A shell expands *.png with 10 before 2, so each run of numbered names is sorted.
 * Other names, as in "white.png black.png", are in the order that was meant.
 */
static void sort_operands(char **names, size_t count)
{
	struct operands all = { .count = count };
	size_t first = 0;

	for (size_t i = 0; i < count; i++)
		all.repeats |= ++*tree_number(&all.uses, names[i]) > 1;

	for (size_t i = 1; i <= count; i++) {
		if (i < count && in_one_series(names[i - 1], names[i]))
			continue;
		sort_series(&all, names + first, i - first);
		first = i;
	}
	tdestroy(all.uses, free);
}

/* What is neither there nor standard input may still be an archive's member. */
static bool is_folder(const char *path)
{
	struct stat about;

	if (!strcmp(path, "-"))
		return false;
	if (!stat(path, &about))
		return S_ISDIR(about.st_mode);
	if (errno != ENOTDIR)
		die_errno("%s", path);
	return false;
}

void file_list_add(struct file_list *list, int count, char **names, bool sort)
{
	if (sort && count > 1)
		sort_operands(names, count);

	for (int i = 0; i < count; i++) {
		if (is_folder(names[i]))
			append_folder(list, names[i]);
		else
			file_list_append(list, xstrdup(names[i]));
	}
}
