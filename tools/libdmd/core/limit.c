// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which of the supervisor's limits a sequence breaks, and the highest level that would do.
 *
 * That level is found by trial, so that it rounds as the driver does. Only the driver knows
 * the light that came before, so after a refused commit each trial is put to it too.
 */
#include "limit.h"

/* The driver's windows lie differently each time, so an overlap's level gives up this part. */
#define OVERLAP_MARGIN	50

#define WINDOW_MS	100

/* Beside 0 and DMD_CAUSE_*: too low for the planes of grey by level */
#define TOO_DIM		(-1)

struct limits {
	u32 level;		/* by density */
	u32 mean_ppm;		/* by heat */
	bool ungated;		/* all of the light falls on the array, or none */
};

struct search {
	struct dmd *dmd;
	struct limits limits;
	struct dmd_strip strip;
	const struct drm_dmd_sequence *sequence;
	const struct dmd_scene *scene;	/* NULL for a plan */
	struct drm_dmd_sequence *trial;
};

/* False with no device, or with a driver that does not tell them. */
static bool read_limits(const struct dmd *dmd, struct limits *limits)
{
	struct dmd_text level, mean;

	if (!dmd->monitor)
		return false;
	level = dmd_monitor_text(dmd->monitor, "supervisor/density_max_level");
	mean = dmd_monitor_text(dmd->monitor, "supervisor/heat_max_ppm");
	limits->level = atoi(level.text);
	/* The supervisor too lets any heat pass while it has no temperature. */
	limits->mean_ppm = *mean.text ? atoi(mean.text) : DMD_PPM;
	limits->ungated = dmd->target.light.ungated;
	if (limits->ungated && limits->mean_ppm < DMD_PPM)
		limits->mean_ppm = 0;
	return *level.text;
}

static struct dmd_text name_limit(const struct dmd *dmd, int cause)
{
	struct dmd_text name;

	if (cause == DMD_CAUSE_DENSITY)
		return dmd_monitor_text(dmd->monitor, "supervisor/density_limit");
	snprintf(name.text, sizeof(name.text), "array temperature of %g C",
		 atoi(dmd_monitor_text(dmd->monitor, "supervisor/heat_setpoint").text) / 1e3);
	return name;
}

/* As dmdctl, Python and C write it, each rounded down */
static struct dmd_text format_level(u32 level)
{
	u32 share = (u64)level * 100000 / DMD_FULL;
	struct dmd_text out;

	snprintf(out.text, sizeof(out.text), "%g%% (%.5f, or %u of %u)", share / 1e3, share / 1e5,
		 level, DMD_FULL);
	return out;
}

static int judge(const struct limits *limits, const struct dmd_program *program)
{
	if (program->peak_level > limits->level)
		return DMD_CAUSE_DENSITY;
	return min_t(u32, program->mean_ppm, DMD_PPM) > limits->mean_ppm ? DMD_CAUSE_HEAT : 0;
}

/* Why the sequence would be refused with no entry above @level, or 0 */
static int try_level(const struct search *search, u32 level)
{
	struct drm_dmd_sequence *trial = search->trial;
	struct dmd *dmd = search->dmd;
	struct dmd_program program;
	struct dmd_scene scene;
	int cause;

	for (u32 i = 0; i < trial->num_entries; i++)
		trial->entries[i].level = min_t(u32, search->sequence->entries[i].level, level);
	if (dmd_compile_patterns(&dmd->target, trial, dmd_sequence_size(trial->num_entries),
				 &search->strip, &program))
		return TOO_DIM;
	cause = judge(&search->limits, &program);
	dmd_program_release(&program);
	if (cause || !search->scene)
		return cause;

	scene = *search->scene;
	scene.sequence = trial;
	scene.flags |= DMD_PLAY_TEST_ONLY;
	scene.background = false;
	if (!dmd->backend->commit(dmd, &scene))
		return 0;
	/* Without FOLLOW, the array has warmed since the limits were read. */
	return trial->flags & DRM_DMD_SEQUENCE_FOLLOW ? DMD_CAUSE_OVERLAP : DMD_CAUSE_HEAT;
}

/* Returns the highest level below @refused that would do, or 0. *@cause refuses the next one. */
static u32 find_level(const struct search *search, u32 refused, int *cause)
{
	u32 low = 0, best = 0;

	while (refused - low > 1) {
		u32 level = (low + refused) / 2;
		int verdict = try_level(search, level);

		if (verdict > 0) {
			refused = level;
			*cause = verdict;
			continue;
		}
		low = level;
		if (!verdict)
			best = level;
	}
	return *cause == DMD_CAUSE_OVERLAP ? best - best / OVERLAP_MARGIN : best;
}

static void advise_on_heat(const struct search *search, const struct dmd_program *program,
			   char *text, size_t size)
{
	u32 level = min_t(u32, program->peak_level, search->limits.level);
	u64 lit_us = (u64)search->limits.mean_ppm * DMD_FULL / level * WINDOW_MS / 1000;

	if (!lit_us)
		snprintf(text, size, "cool the DMD: once powered, it is that warm with no light");
	else if (program->holds)
		snprintf(text, size, "or cool the DMD, or do not hold, %s",
			 "since a held pattern counts as continuous light");
	else if (level < program->peak_level)
		snprintf(text, size, "dark time or cooling would raise that, but only to %s, %s %s",
			 format_level(level).text, "for the limit on",
			 name_limit(search->dmd, DMD_CAUSE_DENSITY).text);
	else
		snprintf(text, size, "or cool the DMD, or add dark time until %s %s of any %u ms",
			 "the light is on for at most", dmd_format_time(lit_us * 1000).text,
			 WINDOW_MS);
}

/* Sets the thread's sentence and cause for @program, which @cause refuses. Returns the level. */
static u32 refuse(struct search *search, const struct dmd_program *program, int cause)
{
	size_t size = dmd_sequence_size(search->sequence->num_entries);
	char advice[256] = "dark time does not help, since this limit is on the peak power";
	char remedy[128] = "no level would do";
	u32 level;

	if (search->limits.ungated) {
		dmd_fail_with(-EINVAL, cause, NULL, "the light breaks the %s's limit on %s; %s %s",
			      search->dmd->caps.part, name_limit(search->dmd, cause).text,
			      "it falls on the array whatever the mirrors show,",
			      "so cool the DMD or weaken the source");
		return 0;
	}

	search->trial = malloc(size);
	if (!search->trial) {
		dmd_fail_with(-EINVAL, cause, NULL, "the light breaks the limit on %s",
			      name_limit(search->dmd, cause).text);
		return 0;
	}
	memcpy(search->trial, search->sequence, size);
	level = find_level(search, program->peak_level, &cause);
	free(search->trial);

	if (level)
		snprintf(remedy, sizeof(remedy), "the highest level that would do is %s",
			 format_level(level).text);
	if (cause != DMD_CAUSE_DENSITY)
		advise_on_heat(search, program, advice, sizeof(advice));
	dmd_fail_with(-EINVAL, cause, NULL,
		      "%sa level of %.4g%% breaks the %s's limit on %s: %s%s; %s",
		      cause == DMD_CAUSE_OVERLAP ? "after the light of the batch before, " : "",
		      100.0 * program->peak_level / DMD_FULL, search->dmd->caps.part,
		      name_limit(search->dmd, cause).text,
		      cause == DMD_CAUSE_DENSITY ? "" : "as warm as it is now, ", remedy, advice);
	return level;
}

void dmd_limit_plan(struct dmd *dmd, const struct dmd_request *request, struct dmd_plan *plan)
{
	struct search search = {
		.dmd = dmd,
		.sequence = dmd->planned_sequence,
		.strip.format = dmd_shape_format(&request->shape),
		.strip.rows = dmd->planned_sequence->strip_rows,
		.strip.reflect_y = request->options.flags & DMD_PLAY_FLIP_Y,
	};
	int cause = read_limits(dmd, &search.limits) ? judge(&search.limits, &dmd->planned) : 0;

	if (!cause)
		return;
	plan->max_level = refuse(&search, &dmd->planned, cause);
	plan->refusal = dmd_error_cause();
}

/* Returns whether the lamp is why patterns are refused. */
static bool blame_lamp(struct dmd *dmd)
{
	struct dmd_text lamp = dmd_monitor_text(dmd->monitor, "supervisor/lamp");
	int wait_ms = atoi(dmd_monitor_text(dmd->monitor, "supervisor/lamp_wait_ms").text);

	if (wait_ms)
		dmd_fail(-EINVAL, "the lamp is %s, and patterns need its steady light: %s %d s%s",
			 lamp.text, "first show video, such as black, for",
			 (wait_ms + 999) / 1000, " or more, until the lamp is lit");
	return wait_ms;
}

void dmd_limit_explain(struct dmd *dmd, const struct dmd_scene *scene)
{
	const struct drm_dmd_sequence *sequence = scene->sequence;
	struct search search = {
		.dmd = dmd,
		.sequence = sequence,
		.scene = scene,
		.strip.format = dmd_shape_format(&scene->set->shape),
		.strip.rows = sequence->strip_rows,
		.strip.reflect_y = scene->flags & DMD_PLAY_FLIP_Y,
	};
	struct dmd_program program;
	int cause;

	if (!read_limits(dmd, &search.limits) || blame_lamp(dmd) ||
	    dmd_compile_patterns(&dmd->target, sequence, dmd_sequence_size(sequence->num_entries),
				 &search.strip, &program))
		return;

	cause = judge(&search.limits, &program);
	/* An array that can take full light without end has room for any overlap. */
	if (!cause && sequence->flags & DRM_DMD_SEQUENCE_FOLLOW && program.peak_level &&
	    search.limits.mean_ppm < DMD_PPM)
		cause = DMD_CAUSE_OVERLAP;
	if (cause)
		refuse(&search, &program, cause);
	dmd_program_release(&program);
}

int dmd_get_light_limit(struct dmd *dmd, struct dmd_light_limit *limit)
{
	int ret = dmd->backend->check(dmd);
	struct limits limits;
	u32 by_heat;

	*limit = (struct dmd_light_limit) { .name = "none", .max_level = DMD_FULL };
	if (ret)
		return ret;
	if (!read_limits(dmd, &limits))
		return dmd_monitor_has(dmd->monitor, "supervisor/state") ?
		       dmd_fail(-EOPNOTSUPP, "this driver does not tell its limits on light") :
		       dmd_fail_gone(dmd);

	by_heat = (u64)limits.mean_ppm * DMD_FULL / DMD_PPM;
	limit->max_level = min(limits.level, by_heat);
	if (limit->max_level == DMD_FULL)
		return 0;
	limit->cause = by_heat < limits.level ? DMD_CAUSE_HEAT : DMD_CAUSE_DENSITY;
	memcpy(limit->name, name_limit(dmd, limit->cause).text, DMD_NAME_SIZE);
	return 0;
}
