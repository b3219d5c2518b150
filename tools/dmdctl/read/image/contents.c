// SPDX-License-Identifier: GPL-2.0-only
/* Folders and archives follow one rule: each file plays, is read, or is named as left out. */
#include <ctype.h>
#include <fnmatch.h>

#include "image.h"
#include "job.h"

/* So that a u64 contains a layer's number */
#define MAX_DIGITS	18

/* Whether any part of the path @name matches one of the @patterns */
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

bool is_clutter(const char *name)
{
	static const char *const patterns[] = {
		".[!.]*", "__MACOSX", "Thumbs.db", "desktop.ini", NULL
	};

	return matches(name, patterns);
}

/* What the slicers of resin printers put beside the layers, with the widest pattern first */
static const char *const previews[] = { "preview*", "thumbnail*", "preview.png", "3d.png", NULL };

static bool is_settings(const char *name)
{
	static const char *const patterns[] = {
		"*.ini", "*.json", "*.gcode", "*.xml", "*.conf", "*.cfg", "*.yaml", "*.yml",
		"*.csv", NULL
	};

	return matches(path_name(name), patterns);
}

static bool is_job(const struct contents *contents, size_t layers)
{
	static const char *const formats[] = { "*.sl1", "*.sl1s", "*.cws", "*.nanodlp", NULL };

	for (size_t i = layers; i < contents->count; i++)
		if (matches(contents->names[i], previews) || is_settings(contents->names[i]))
			return true;
	return matches(path_name(contents->where), formats);
}

/* Moves what matches @patterns behind the other images, and counts those. */
static size_t pick_layers(char **names, size_t count, const char *const *patterns)
{
	size_t layers = 0;

	for (size_t i = 0; i < count; i++) {
		char *name = names[i];

		if (!matches(name, patterns)) {
			names[i] = names[layers];
			names[layers++] = name;
		}
	}
	/* The layers themselves may have such names, as in a job called "preview". */
	return layers ?: pick_layers(names, count, patterns + 1);
}

/* By how much @b's number is above @a's, if the names differ in nothing else; or 0 */
static u64 step_between(const char *a, const char *b)
{
	size_t start = 0, in_a, in_b;
	u64 from, to;

	while (a[start] && a[start] == b[start])
		start++;
	while (start && isdigit((u8)a[start - 1]))
		start--;
	a += start;
	b += start;
	in_a = strspn(a, DIGITS);
	in_b = strspn(b, DIGITS);
	if (!in_a || !in_b || max(in_a, in_b) > MAX_DIGITS || strcmp(a + in_a, b + in_b))
		return 0;
	from = strtoull(a, NULL, 10);
	to = strtoull(b, NULL, 10);
	return to > from ? to - from : 0;
}

/* Numbers that mostly rise by more than 1 are no count, but a value such as an angle. */
static void warn_of_gaps(const char *where, char **names, size_t count, bool in_job)
{
	size_t ones = 0, gaps = 0, first = 0;
	u64 missing = 0;

	for (size_t i = 1; i < count; i++) {
		u64 step = step_between(names[i - 1], names[i]);

		ones += step == 1;
		if (step > 1) {
			first = first ?: i;
			missing += step - 1;
			gaps++;
		}
	}
	if (gaps && ones + in_job > gaps)
		warn_once("%s: the numbers skip from %s to %s; %llu %s missing in all", where,
			  names[first - 1], names[first], missing,
			  missing == 1 ? "image is" : "images are");
}

static const char *why_unread(const char *where, const char *name)
{
	static const char *const copies[] = { "prusaslicer.ini", "config.json", NULL };

	if (matches(name, copies) && job_find_layer(where).job->normal_ns)
		return "since the times are taken from config.ini";
	return "so any order or times in it are not used";
}

size_t contents_pick(const struct contents *contents)
{
	const char *where = contents->where, *config = NULL;
	char **names = contents->names;
	size_t images = names_pick_images(where, names, contents->count), layers = images;
	bool in_job;

	if (!contents->keep_order) {
		layers = pick_layers(names, images, previews);
		names_sort(names, layers);
	}
	in_job = is_job(contents, layers);
	if (in_job)
		config = job_add(contents, layers);

	for (size_t i = layers; i < contents->count; i++) {
		if (i < images)
			leave_out(where, names[i], "a preview");
		else if (!is_settings(names[i]))
			leave_out(where, names[i], name_why_unplayed(names[i]));
		else if (names[i] != config)
			leave_out(where, names[i], why_unread(where, names[i]));
	}
	warn_of_gaps(where, names, layers, in_job);
	return layers;
}
