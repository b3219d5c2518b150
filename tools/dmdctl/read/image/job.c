// SPDX-License-Identifier: GPL-2.0-only
/* Print jobs, and the exposure times in the config.ini of Prusa's SL1 format. */
#include <limits.h>
#include <math.h>
#include <unistd.h>

#include "image.h"
#include "job.h"

#define CONFIG_NAME	"config.ini"
#define MAX_SETTING	1e6

enum setting { NORMAL, FIRST, FADING, FAST, SLOW, SETTINGS };

static const char *const keys[SETTINGS] = {
	"expTime", "expTimeFirst", "numFade", "numFast", "numSlow",
};

/* For tree_number(): each path's place in known_layers, from 1 */
static void *places;
static struct layer *known_layers;
static size_t num_known;

static void add_layer(const char *path, const struct job *job, u32 index)
{
	known_layers = xgrow(known_layers, num_known, sizeof(*known_layers));
	known_layers[num_known++] = (struct layer) { job, index };
	*tree_number(&places, path) = num_known;
}

static size_t folder_length(const char *name)
{
	return path_name(name) - name;
}

/* Files that a glob picks from a job's folder have no known place in its fade, so get no times. */
static struct layer find_loose_layer(const char *path)
{
	char config[PATH_MAX];
	struct job *job;

	snprintf(config, sizeof(config), "%.*s" CONFIG_NAME, (int)folder_length(path), path);
	if (!name_has_suffix(path, ".png") || access(config, F_OK))
		return (struct layer) {};
	job = xcalloc(1, sizeof(*job));
	job->where = xstrdup(config);
	add_layer(path, job, 0);
	return known_layers[num_known - 1];
}

struct layer job_find_layer(const char *path)
{
	u32 place = places ? *tree_number(&places, strcmp(path, "-") ? path : STDIN_NAME) : 0;

	return place ? known_layers[place - 1] : find_loose_layer(path);
}

/* Returns NAN unless @text is a time, or for the other settings a count. */
static double scan_setting(enum setting setting, const char *text)
{
	char *end;
	double value = strtod(text, &end);

	if (end == text || end[strspn(end, " \t")] || !(value <= MAX_SETTING))
		return NAN;
	if (setting <= FIRST)
		return value * NS_PER_S >= 1 ? value : NAN;
	return value >= 0 && value == floor(value) ? value : NAN;
}

/* Fills in the @values that it finds. Returns why the file cannot be used, or NULL. */
static const char *read_settings(struct job *job, const char *name, FILE *file, double *values)
{
	char line[BUFSIZ];

	while (fgets(line, sizeof(line), file)) {
		char key[64], text[64] = "";
		unsigned int major, minor;
		enum setting setting = 0;

		if (sscanf(line, " %63[^= \t] = %63[^\r\n]", key, text) < 1)
			continue;
		while (setting < SETTINGS && strcasecmp(key, keys[setting]))
			setting++;
		if (setting < SETTINGS) {
			if (values[setting] >= 0)
				return printable("which gives %s twice", key);
			values[setting] = scan_setting(setting, text);
			if (isnan(values[setting]))
				return printable("whose %s is '%s'", key, text);
		} else if (strcasestr(key, "expTime") || strcasestr(key, "calibrateTime")) {
			leave_out(job->where, printable("%s in %s", key, name), "a further time");
		} else if (sscanf(text, "PrusaSlicer-%3u.%3u", &major, &minor) == 2) {
			job->old_slicer = major < 2 || (major == 2 && minor < 6);
		}
	}
	if (values[NORMAL] < 0)
		return "which gives no expTime";
	if (values[FIRST] >= 0 && values[FIRST] != values[NORMAL] && values[FADING] < 0)
		return "which gives expTimeFirst without numFade";
	return NULL;
}

static void read_config(struct job *job, const struct contents *contents, char *name, size_t layers)
{
	FILE *file = fdopen(contents->open(contents, name), "r");
	double values[SETTINGS] = { -1, -1, -1, -1, -1 };
	const char *fault;

	if (!file)
		die_errno("%s/%s", job->where, name);
	rewind(file);
	fault = read_settings(job, name, file, values);
	fclose(file);
	if (fault) {
		leave_out(job->where, name, fault);
		return;
	}
	job->normal_ns = llround(values[NORMAL] * NS_PER_S);
	job->first_ns = values[FIRST] < 0 ? job->normal_ns : (u64)llround(values[FIRST] * NS_PER_S);
	job->fading = fmax(values[FADING], 0);
	if (values[FAST] >= 0 && values[SLOW] >= 0 && values[FAST] + values[SLOW] != layers)
		warn_once("%s: %s states %.0f layers, but there are %zu", job->where, name,
			  values[FAST] + values[SLOW], layers);
}

/* It speaks only for the layers beside it, so there must be no others. */
static char *find_config(const struct contents *contents, size_t layers)
{
	char **names = contents->names;
	size_t folder = folder_length(*names);

	for (size_t i = 0; i < contents->count; i++) {
		bool beside = folder_length(names[i]) == folder &&
			      !strncmp(names[i], *names, folder);

		if (i < layers && !beside)
			return NULL;
		if (beside && !strcasecmp(names[i] + folder, CONFIG_NAME))
			return names[i];
	}
	return NULL;
}

const char *job_add(const struct contents *contents, size_t layers)
{
	char *config = find_config(contents, layers);
	struct job *job = xcalloc(1, sizeof(*job));

	job->where = xstrdup(contents->where);
	if (config)
		read_config(job, contents, config, layers);
	add_layer(job->where, job, 0);
	for (size_t i = 0; i < layers; i++) {
		char *path = path_join(job->where, contents->names[i]);

		add_layer(path, job, i);
		free(path);
	}
	return config;
}

/*
 * As in the SL1's firmware since PrusaSlicer 2.6, but not rounded to milliseconds. The slicer's own
 * estimate of a print's length fades over two more layers, but the firmware gives the light.
 */
u64 job_exposure_ns(const struct job *job, u32 layer)
{
	s64 change_ns = job->normal_ns - job->first_ns;

	if (!layer)
		return job->first_ns;
	if (layer + 1 >= job->fading)
		return job->normal_ns;
	return job->first_ns + llround((double)change_ns * layer / (job->fading - 1));
}
