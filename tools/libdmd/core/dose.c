// SPDX-License-Identifier: GPL-2.0-only
/* What the driver has counted of a run, and how that differs from what was asked for. */
#include <stdarg.h>
#include <stdio.h>

#include "dose.h"

#define TIME(ns)	dmd_format_time(ns).text
#define PLURAL(n)	((n) == 1 ? "" : "s")

static u64 field(const char *text, const char *name)
{
	char key[DMD_NAME_SIZE];
	int length = snprintf(key, sizeof(key), "\n%s ", name);

	text = strstr(text, key);
	return text ? strtoull(text + length, NULL, 10) : 0;
}

static int read_run(const struct dmd_monitor *monitor, u32 which, struct dmd_dose *dose)
{
	const char *name = which == DMD_DOSE_LATEST ? "sequence/run" : "sequence/previous_run";
	char text[1024] = "\n";
	int ret = monitor ? dmd_monitor_read(monitor, name, text + 1, sizeof(text) - 2) : -ENOENT;

	if (ret < 0)
		return ret;
	*dose = (struct dmd_dose) {
		.number = field(text, "number"),
		.first_exposure = field(text, "first_exposure"),
		.exposures = field(text, "exposures"),
		.lit_ns = field(text, "lit_ns"),
		.doubt_ns = field(text, "doubt_ns"),
		.cut_ns = field(text, "cut_ns"),
		.gaps = field(text, "gaps"),
		.gap_ns = field(text, "gap_ns"),
		.held_gap_ns = field(text, "held_gap_ns"),
		.triggers = field(text, "edges"),
		.early_triggers = field(text, "early_edges"),
		.dry_triggers = field(text, "dry_edges"),
		.extra_triggers = field(text, "extra_edges"),
		.flags = (field(text, "stopped") ? DMD_DOSE_STOPPED : 0) |
			 (field(text, "cut") ? DMD_DOSE_CUT : 0),
	};
	dose->resume_from = dose->first_exposure + dose->exposures;
	dose->resume_lit_ns = dose->cut_ns + (dose->exposures ? 0 : field(text, "lit_before_ns"));
	return 0;
}

int dmd_run_locate(const struct dmd *dmd, u64 number, struct dmd_run_place *place)
{
	static const char *const names[] = { "sequence/run", "sequence/previous_run" };

	*place = (struct dmd_run_place) {};
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char text[1024] = "\n";

		if (dmd_monitor_read(dmd->monitor, names[i], text + 1, sizeof(text) - 2) < 0)
			return dmd_fail_gone(dmd);
		if (field(text, "number") == number)
			*place = (struct dmd_run_place) {
				true, field(text, "first_time"), field(text, "begun"),
				field(text, "exposures"),
			};
		if (field(text, "number") <= number)
			return 0;
	}
	return dmd_fail(-ENODATA, "the run's times are gone, since two more have begun");
}

/* The driver keeps two runs. Of an older one, what was last seen is final. */
static int refresh(struct dmd *dmd, struct dmd_run_record *run, u64 *latest)
{
	struct dmd_dose dose;
	int ret = read_run(dmd->monitor, DMD_DOSE_LATEST, &dose);

	if (ret)
		return ret;
	*latest = dose.number;
	if (run->number && dose.number == run->number + 1)
		ret = read_run(dmd->monitor, DMD_DOSE_PREVIOUS, &dose);
	if (!ret && run->number && dose.number == run->number)
		run->seen = dose;
	return ret;
}

u64 dmd_run_prepare(struct dmd *dmd)
{
	u64 latest = 0;

	if (dmd->activity == DMD_IDLE && !read_run(dmd->monitor, DMD_DOSE_LATEST, &dmd->run.seen))
		dmd->run.number = dmd->run.seen.number;
	if (refresh(dmd, &dmd->run, &latest))
		return 0;
	/* A stream's first batch may still be on its way. */
	if (dmd->run.number > latest && dmd->backend->is_uploading(dmd))
		latest++;
	return latest + 1;
}

void dmd_run_begin(struct dmd *dmd, u64 number)
{
	dmd->previous_run = dmd->run;
	/* If it never began, the driver gives its number to this one. */
	if (dmd->previous_run.number == number)
		dmd->previous_run.number = 0;
	dmd->run = (struct dmd_run_record) { .number = number, .seen.number = number };
}

void dmd_run_add(struct dmd *dmd, const struct dmd_scene *scene, enum dmd_activity activity)
{
	const struct drm_dmd_sequence *sequence = scene->sequence;
	struct dmd_run_record *run = &dmd->run;

	if (!(sequence->flags & DRM_DMD_SEQUENCE_FOLLOW)) {
		run->seen.first_exposure = sequence->first_exposure;
		run->seen.resume_from = sequence->first_exposure;
		run->seen.resume_lit_ns = (u64)sequence->lit_before_us * NSEC_PER_USEC;
	}
	run->strict = scene->flags & DMD_PLAY_STRICT;
	run->endless |= activity == DMD_SHOWING || !sequence->repeat;
	run->asked = run->endless ? 0 : run->asked + (u64)sequence->num_entries * sequence->repeat;
	for (u32 i = 0; i < sequence->num_entries; i++)
		run->waits |= sequence->entries[i].flags & DMD_ENTRY_WAIT;
	run->waits_for_pin = run->waits && !(scene->flags & DMD_PLAY_IN_SOFTWARE);
	run->drops_early = scene->flags & DMD_PLAY_DROP_EARLY;
	run->open = activity == DMD_STREAMING;
	run->timed_holds |= scene->timed_holds;
}

static __printf(3, 4) void warn_of(struct dmd_dose *dose, u32 flag, const char *format, ...)
{
	size_t used = strlen(dose->warning);
	va_list arguments;

	if (used && flag)
		strscpy(dose->warning + used, "; ", sizeof(dose->warning) - used);
	used = strlen(dose->warning);
	dose->warnings |= flag;
	va_start(arguments, format);
	vsnprintf(dose->warning + used, sizeof(dose->warning) - used, format, arguments);
	va_end(arguments);
}

static void judge_triggers(const struct dmd *dmd, const struct dmd_run_record *run,
			   struct dmd_dose *dose)
{
	bool counted = dmd->caps.flags & DRM_DMD_CAP_CARRY_EDGES;
	u64 dry = dose->dry_triggers;

	if (!counted && run->waits_for_pin && dose->gaps)
		warn_of(dose, DMD_WARN_TRIGGERS_LOST,
			"the stream ran dry %llu time%s, for %s in all, and may never end: %s",
			(u64)dose->gaps, PLURAL(dose->gaps), TIME(dose->gap_ns),
			"a serializer before version 1.2 loses the trigger edges of that time");
	else if (dry && (!counted || run->drops_early))
		warn_of(dose, DMD_WARN_TRIGGERS_LOST,
			"%llu trigger%s came while the stream was dry, and showed nothing", dry,
			PLURAL(dry));
	else if (dry)
		warn_of(dose, DMD_WARN_TRIGGERS_LATE,
			"%llu trigger%s came while the stream was dry, and had to wait for %s", dry,
			PLURAL(dry), "the next batch");
}

static void judge(const struct dmd *dmd, const struct dmd_run_record *run, struct dmd_dose *dose)
{
	/* After the last batch, a trigger has no exposure to miss. */
	if (run->open || dose->exposures < run->asked) {
		dose->dry_triggers += dose->extra_triggers;
		dose->extra_triggers = 0;
	}

	dose->asked = run->asked;
	if (dose->flags & DMD_DOSE_STOPPED && dose->exposures < dose->asked) {
		warn_of(dose, DMD_WARN_UNFINISHED, "%llu of %llu exposures were shown in full",
			(u64)dose->exposures, run->asked);
		if (dose->flags & DMD_DOSE_CUT)
			warn_of(dose, 0, ", and the next was cut short after %s of light",
				TIME(dose->cut_ns));
		if (dose->flags & DMD_DOSE_CUT && dose->doubt_ns)
			warn_of(dose, 0, ", give or take %s", TIME(dose->doubt_ns));
	}
	if (dose->held_gap_ns && run->timed_holds)
		warn_of(dose, DMD_WARN_HELD_LONGER,
			"the stream ran dry %llu time%s, which kept held exposures lit %s too long",
			(u64)dose->gaps, PLURAL(dose->gaps), TIME(dose->held_gap_ns));
	if (run->waits)
		judge_triggers(dmd, run, dose);
}

static int explain(int ret)
{
	if (ret == -ENOENT)
		return dmd_fail(-EOPNOTSUPP, "the driver is too old to count light, or has gone");
	return ret;
}

int dmd_monitor_dose(const struct dmd_monitor *monitor, uint32_t which, struct dmd_dose *dose)
{
	*dose = (struct dmd_dose) {};
	if (which > DMD_DOSE_PREVIOUS)
		return dmd_fail(-EINVAL, "run %u is neither the latest nor the previous", which);
	return explain(read_run(monitor, which, dose));
}

int dmd_get_dose(struct dmd *dmd, uint32_t which, struct dmd_dose *dose)
{
	struct dmd_run_record *run = which == DMD_DOSE_LATEST ? &dmd->run : &dmd->previous_run;
	int ret = dmd->backend->check(dmd);
	u64 latest;

	*dose = (struct dmd_dose) {};
	if (ret)
		return ret;
	if (dmd->activity == DMD_IDLE || which > DMD_DOSE_PREVIOUS)
		return dmd_monitor_dose(dmd->monitor, which, dose);
	ret = refresh(dmd, run, &latest);
	if (ret)
		return explain(ret);

	*dose = run->seen;
	/* A run may have been stopped between two batches, or before its first. */
	if (dose->exposures < run->asked &&
	    (latest > run->number || dmd->activity == DMD_STOPPED || dmd->may_recover))
		dose->flags |= DMD_DOSE_STOPPED;
	judge(dmd, run, dose);
	return 0;
}

int dmd_check_dose(struct dmd *dmd)
{
	struct dmd_dose dose;
	int ret;

	if (!dmd->run.strict)
		return 0;
	ret = dmd_get_dose(dmd, DMD_DOSE_LATEST, &dose);
	if (!ret && dose.warnings)
		return dmd_fail(-EPIPE, "%s", dose.warning);
	return ret;
}
