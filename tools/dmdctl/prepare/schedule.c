// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>

#include "schedule.h"

#define DEFAULT_PERIOD_NS	(NS_PER_S / 10)

static bool has_rate(const struct schedule *schedule)
{
	return schedule->usual.period_ns || schedule->options.flags & DMD_PLAY_FASTEST;
}

/* Such a pattern needs no time of its own. */
static bool is_held_until_edge(const struct schedule *schedule)
{
	u32 flags = schedule->usual.flags;

	return flags & DMD_ENTRY_HOLD && flags & DMD_ENTRY_WAIT && !schedule->wait_first;
}

/* Among rows that have their own exposure, the default is hardly what was meant. */
static void check_exposures(const struct schedule *schedule)
{
	const struct playlist *list = &schedule->set.list;
	const struct playlist_row *with = NULL, *without = NULL;
	const char *path = schedule->set.request.list;

	for (size_t i = list->num_rows; i--;)
		*(list->rows[i].exposure_ns ? &with : &without) = &list->rows[i];
	if (!without || schedule->usual.exposure_ns || has_rate(schedule))
		return;
	if (with)
		die("%s, line %u: the exposure is empty; fill it in, or give --exposure", path,
		    without->line);
	if (is_held_until_edge(schedule))
		return;
	if (list->unused_times)
		die("%s: column %u has times, and nothing gives the exposure; %s", path,
		    list->unused_times, "head it 'exposure', with its unit, or give --exposure");
	/* Where a job plays, warn_of_job_time() knows which rows get the default. */
	if (list->hints_at_times && !schedule->set.has_job)
		warnx("%s: no column gives the exposure, so it plays 10 patterns a second", path);
}

static void read_order(struct schedule *schedule, const char *order)
{
	const struct patterns *set = &schedule->set;
	u32 per_page = patterns_per_page(set), last = set->pages * per_page - 1;
	u64 rows = (u64)set->pages * set->page_rows;

	if (rows < set->rows || (schedule->step && rows > INT32_MAX))
		die("the images have %llu rows in all; the %s needs %u to %d", rows, set->part,
		    set->rows, INT32_MAX);
	check_exposures(schedule);
	for (size_t i = 0; i < set->list.num_rows; i++) {
		const struct run *pages = &set->by_path.runs[set->list.rows[i].file];

		order_add(&schedule->order, pages->first * per_page,
			  (pages->last + 1) * per_page - 1);
	}
	if (order)
		order_parse(&schedule->order, order, last);
	else if (!set->list.num_rows)
		order_add(&schedule->order, 0,
			  schedule->step ? (rows - set->rows) / schedule->step : last);
}

void schedule_open(struct schedule *schedule, const struct pattern_request *request,
		   const char *order)
{
	patterns_open(&schedule->set, schedule->dmd, request);
	schedule->step = request->scroll;
	schedule->any_reset = !(schedule->options.flags & (DMD_PLAY_GLOBAL | DMD_PLAY_PHASED));
	if (request->invert && !schedule->set.inverted)
		schedule->usual.flags |= DMD_ENTRY_INVERT;
	read_order(schedule, order);
}

static void apply_row(struct dmd_entry *entry, const struct playlist_row *row)
{
	entry->exposure_ns = row->exposure_ns ?: entry->exposure_ns;
	entry->channels = row->channels ?: entry->channels;
	if (row->given & BIT(COLUMN_DARK))
		entry->dark_ns = row->dark_ns;
	if (row->given & BIT(COLUMN_LEVEL))
		entry->level = row->level;
}

/* The layer that @entry shows. A job's times are for whole layers, so parts of one have none. */
static struct layer layer_of(const struct patterns *set, const struct dmd_entry *entry)
{
	struct layer layer;
	size_t file;

	if (!set->has_job || set->request.scroll || set->request.planes)
		return (struct layer) {};
	file = order_run(&set->by_file, entry->pattern);
	layer = set->layers[file];
	layer.index += entry->pattern - set->by_file.runs[file].first;
	return layer;
}

/* For an entry that got no time from the command line or a list */
static void choose_time(const struct patterns *set, struct dmd_entry *entry)
{
	struct layer layer = layer_of(set, entry);

	if (layer.job && layer.job->normal_ns)
		entry->exposure_ns = job_exposure_ns(layer.job, layer.index);
	else
		entry->period_ns = DEFAULT_PERIOD_NS;
}

struct dmd_entry schedule_entry(const struct schedule *schedule, u32 index)
{
	const struct playlist *list = &schedule->set.list;
	struct dmd_entry entry = schedule->usual;

	if (schedule->step)
		entry.row_offset = index * schedule->step;
	else
		entry.pattern = order_pattern(&schedule->order, index);
	if (list->num_rows)
		apply_row(&entry, &list->rows[order_run(&schedule->order, index)]);
	if (index && schedule->wait_first)
		entry.flags &= ~DMD_ENTRY_WAIT;
	if (index % (schedule->pulse_every ?: 1))
		entry.flags &= ~DMD_ENTRY_TRIGGER_OUT;
	entry.period_ns = schedule->cycle_ns ?: entry.period_ns;
	if (is_held_until_edge(schedule) || schedule->cycle_ns)
		return entry;
	if (!entry.exposure_ns && !has_rate(schedule))
		choose_time(&schedule->set, &entry);
	return entry;
}

u64 schedule_top_row(const struct schedule *schedule, const struct dmd_entry *entry)
{
	const struct patterns *set = &schedule->set;

	return (u64)(entry->pattern / patterns_per_page(set)) * set->page_rows +
	       entry->row_offset;
}

double schedule_period_ns(const struct schedule *schedule)
{
	return (double)schedule->plan.pass_ns / schedule->order.exposures;
}

/* Exposure @index, as if it played alone */
static struct dmd_plan plan_alone(const struct schedule *schedule, u32 index)
{
	struct dmd_entry entry = schedule_entry(schedule, index);
	struct dmd_shape shape = { 1, schedule->shape.depth, .flags = schedule->shape.flags };
	struct dmd_options options = schedule->options;
	const struct patterns *set = &schedule->set;
	struct dmd_plan plan;

	entry.pattern = 0;
	if (schedule->pulse_every > 1 && options.trigger_out_width_ns) {
		/* The pulse goes on under the next exposures. */
		options.trigger_out_width_ns = 0;
		options.trigger_out_delay_ns = min(options.trigger_out_delay_ns, 0);
	} else if (options.repeat == 1 && schedule->order.exposures > 1) {
		/* Another pulse follows this one. */
		options.repeat++;
	}
	if (!dmd_plan(schedule->dmd, &shape, &entry, 1, &options, &plan))
		return plan;
	if (set->list.num_rows)
		die("%s, line %u: %s", set->request.list,
		    set->list.rows[order_run(&schedule->order, index)].line, dmd_error());
	die("%s", dmd_error());
}

/* Where the exposures that are timed like @start end: with a list's row, or a job's next time */
static u32 end_of_like(const struct schedule *schedule, u32 start)
{
	const struct order *order = &schedule->order;
	u64 exposure_ns = schedule_entry(schedule, start).exposure_ns;
	size_t next = order_run(order, start) + 1;
	u32 end = next < schedule->set.list.num_rows ? order->runs[next].start : order->exposures;

	for (u32 i = start + 1; schedule->set.has_job && i < end; i++)
		if (schedule_entry(schedule, i).exposure_ns != exposure_ns)
			return i;
	return end;
}

static void warn_of_job_time(const struct schedule *schedule, u32 index)
{
	struct dmd_entry entry = schedule_entry(schedule, index);
	const struct patterns *set = &schedule->set;
	const struct job *job = layer_of(set, &entry).job;
	size_t file = order_run(&set->by_file, entry.pattern / patterns_per_page(set));

	if (has_rate(schedule) || schedule->usual.exposure_ns)
		return;
	if (entry.period_ns)
		warn_once("%s: no exposure time is taken from it, so it plays at the default of %s",
			  job ? job->where : set->files.paths[file],
			  "10 images a second; give --exposure");
	else if (job && job->old_slicer && entry.exposure_ns == job->first_ns &&
		 job->first_ns != job->normal_ns)
		warn_of_readings(job->where,
				 printable("%u fading layers that include the first", job->fading),
				 "that many after three first layers, as on printers of its time");
}

/* Returns the resets that the rows choose. The first comes last, so that its program stays. */
static u32 plan_by_rows(struct schedule *schedule)
{
	const struct order *order = &schedule->order;
	double pass_ns = 0, lit = 0;
	u32 resets = 0;

	for (u32 start = 0, end; start < order->exposures; start = end) {
		struct dmd_plan plan = plan_alone(schedule, start);
		double ns;

		if (schedule->set.has_job)
			warn_of_job_time(schedule, start);
		end = end_of_like(schedule, start);
		ns = (double)plan.pass_ns * (end - start);
		schedule->times_vary |= end < order->exposures;
		pass_ns += ns;
		lit += ns * plan.lit_ppm;
		resets |= plan.flags;
	}
	if (pass_ns > INT64_MAX)
		die("a pass would take %.0f years", pass_ns / (365.25 * 86400e9));
	schedule->plan = plan_alone(schedule, 0);
	schedule->first_period_ns = schedule->plan.pass_ns;
	schedule->plan.pass_ns = pass_ns;
	schedule->plan.lit_ppm = lround(lit / pass_ns);
	return resets;
}

/* Returns why the set has to be streamed, or NULL. */
static const char *plan_whole(struct schedule *schedule)
{
	const struct patterns *set = &schedule->set;
	u64 rows = (u64)set->pages * set->page_rows;
	u32 count = schedule->order.exposures;
	struct dmd_info info;
	struct dmd_plan plan;
	int error;

	dmd_get_info(schedule->dmd, &info);
	if (schedule->always_stream)
		return "--stream asks for it";
	if (rows > (u64)schedule->plan.store_images * set->rows + (schedule->step ? set->rows : 0))
		return "the set is larger than the store";
	if (count > info.max_slots)
		return "a pass is longer than the serializer's program";
	if (schedule->step && (u64)set->page_rows * row_bytes(set) > schedule->max_bytes)
		return "one image is larger than --memory allows";

	schedule->entries = xreallocarray(schedule->entries, count, sizeof(*schedule->entries));
	for (u32 i = 0; i < count; i++)
		schedule->entries[i] = schedule_entry(schedule, i);
	error = dmd_plan(schedule->dmd, &schedule->shape, schedule->entries, count,
			 &schedule->options, &plan);
	if (error == -E2BIG)
		return "it does not fit in the serializer's program or in one buffer";
	must(error);
	schedule->plan = plan;
	return NULL;
}

bool schedule_is_grey_still(const struct schedule *schedule)
{
	const struct dmd_entry *usual = &schedule->usual;
	const struct patterns *set = &schedule->set;

	return schedule->order.exposures == 1 && set->format.depth > 1 && set->request.count &&
	       !set->has_job && !usual->exposure_ns && !usual->dark_ns && !has_rate(schedule) &&
	       !(usual->flags & ~DMD_ENTRY_INVERT);
}

void schedule_warn(const struct schedule *schedule)
{
	const char *warning = dmd_take_warning(schedule->dmd);

	if (warning)
		warn_once("%s", warning);
}

void schedule_plan(struct schedule *schedule)
{
	const struct patterns *set = &schedule->set;
	struct dmd_options *options = &schedule->options;

	schedule->shape = (struct dmd_shape) {
		.count = set->pages,
		.depth = set->format.depth,
		.rows = set->page_rows,
		.flags = set->format.flags,
	};
	/* One reset serves all rows, and a stream would take that of its first. */
	if (schedule->any_reset)
		options->flags &= ~DMD_PLAY_PHASED;
	/* At the default rate, a camera that runs free would see only some of the bit planes. */
	schedule->cycle_ns = 0;
	if (schedule_is_grey_still(schedule) && options->flags & DMD_PLAY_ENDLESS &&
	    !schedule->always_stream)
		schedule->cycle_ns = DMD_SHOW_SLOWDOWN * plan_alone(schedule, 0).min_period_ns;
	if (plan_by_rows(schedule) == (DMD_PLAY_GLOBAL | DMD_PLAY_PHASED)) {
		options->flags |= DMD_PLAY_PHASED;
		plan_by_rows(schedule);
	}
	schedule->streamed = plan_whole(schedule);
	if (schedule->streamed)
		plan_alone(schedule, 0);
	schedule_warn(schedule);
}
