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
	u32 per_page = patterns_per_page(set), last = set->mix.count * per_page - 1;
	u64 rows = (u64)set->pages * set->page_rows;

	if (rows < set->rows || (schedule->step && rows > INT32_MAX))
		die("the images have %llu rows in all; the %s needs %u to %d", rows, set->part,
		    set->rows, INT32_MAX);
	check_exposures(schedule);
	for (size_t i = 0; i < set->list.num_rows; i++) {
		const struct run *pages = &set->by_path.runs[set->list.rows[i].file];

		order_add(&schedule->asked, pages->first * per_page,
			  (pages->last + 1) * per_page - 1);
	}
	if (order)
		order_parse(&schedule->asked, order, last);
	else if (!set->list.num_rows)
		order_add(&schedule->asked, 0,
			  schedule->step ? (rows - set->rows) / schedule->step : last);
}

/* A colour picture's pages play from red to blue, even in a range that goes down. */
static void lay_out_order(struct schedule *schedule)
{
	const struct mix *mix = &schedule->set.mix;
	struct order *order = &schedule->order;

	free(order->runs);
	*order = (struct order) {};
	for (size_t i = 0; i < schedule->asked.num_runs; i++) {
		struct run run = schedule->asked.runs[i];

		for (; mix->pictures && run.first > run.last; run.first--)
			order_add(order, mix_first_page(mix, run.first),
				  mix_first_page(mix, run.first + 1) - 1);
		order_add(order, mix_first_page(mix, run.first),
			  mix_first_page(mix, run.last + 1) - 1);
	}
}

void schedule_open(struct schedule *schedule, const struct pattern_request *request,
		   const char *order)
{
	patterns_open(&schedule->set, schedule->dmd, request);
	schedule->step = request->scroll;
	schedule->any_reset = !(schedule->options.flags & (DMD_PLAY_GLOBAL | DMD_PLAY_PHASED));
	if (request->invert && !patterns_are_bounded(&schedule->set))
		schedule->usual.flags |= DMD_ENTRY_INVERT;
	read_order(schedule, order);
	lay_out_order(schedule);
}

static void apply_row(const struct patterns *set, struct dmd_entry *entry,
		      const struct playlist_row *row)
{
	if (row->given & BIT(COLUMN_INVERT) && !patterns_are_bounded(set))
		entry->flags = row->invert ? entry->flags | DMD_ENTRY_INVERT :
					     entry->flags & ~DMD_ENTRY_INVERT;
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
		apply_row(&schedule->set, &entry, &list->rows[order_run(&schedule->order, index)]);
	mix_apply(&schedule->set.mix, entry.pattern, schedule->set.format.depth, &entry);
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
static int try_alone(const struct schedule *schedule, u32 index, struct dmd_plan *plan)
{
	struct dmd_entry entry = schedule_entry(schedule, index);
	struct dmd_shape shape = { 1, schedule->shape.depth, .flags = schedule->shape.flags };
	struct dmd_options options = schedule->options;

	entry.pattern = 0;
	if (schedule->pulse_every > 1 && options.trigger_out_width_ns) {
		/* The pulse goes on under the next exposures. */
		options.trigger_out_width_ns = 0;
		options.trigger_out_delay_ns = min(options.trigger_out_delay_ns, 0);
	} else if (options.repeat == 1 && schedule->order.exposures > 1) {
		/* Another pulse follows this one. */
		options.repeat++;
	}
	return dmd_plan(schedule->dmd, &shape, &entry, 1, &options, plan);
}

static struct dmd_plan plan_alone(const struct schedule *schedule, u32 index)
{
	const struct patterns *set = &schedule->set;
	struct dmd_plan plan;

	if (!try_alone(schedule, index, &plan))
		return plan;
	if (set->list.num_rows)
		die("%s, line %u: %s", set->request.list,
		    set->list.rows[order_run(&schedule->order, index)].line, dmd_error());
	die("%s", dmd_error());
}

u64 schedule_lit_ns(struct schedule *schedule, u32 index)
{
	struct dmd_entry entry = schedule_entry(schedule, index);

	if (!entry.level || !entry.channels)
		return 0;
	entry.pattern = 0;
	entry.row_offset = 0;
	if (memcmp(&entry, &schedule->timed, sizeof(entry)))
		schedule->timed_ns = entry.exposure_ns ?: plan_alone(schedule, index).exposure_ns;
	schedule->timed = entry;
	return schedule->timed_ns;
}

/* Where the exposures that are timed like @start end: at a list's next row, time or depth */
static u32 end_of_like(const struct schedule *schedule, u32 start)
{
	const struct order *order = &schedule->order;
	const struct dmd_entry first = schedule_entry(schedule, start);
	const struct patterns *set = &schedule->set;
	bool vary = set->has_job || (set->mix.has_depths && set->format.depth > 1);
	size_t next = order_run(order, start) + 1;
	u32 end = next < set->list.num_rows ? order->runs[next].start : order->exposures;

	for (u32 i = start + 1; vary && i < end; i++) {
		struct dmd_entry entry = schedule_entry(schedule, i);

		if (entry.exposure_ns != first.exposure_ns || entry.depth != first.depth)
			return i;
	}
	return end;
}

/*
 * An image counts as deep until it has been read, so one whose times are too short for that is
 * read now. Returns false if that has changed the set's shape.
 */
static bool read_hasty_images(struct schedule *schedule)
{
	struct patterns *set = &schedule->set;
	struct dmd_plan plan;

	if (!set->mix.has_depths || set->format.depth == 1 || set->checked)
		return true;
	for (u32 i = 0; i < schedule->order.exposures; i = end_of_like(schedule, i)) {
		if (!try_alone(schedule, i, &plan))
			continue;
		patterns_read(set, schedule_entry(schedule, i).pattern, NULL);
		if (set->pages != schedule->shape.count ||
		    set->format.depth != schedule->shape.depth)
			return false;
		if (try_alone(schedule, i, &plan))
			break;
	}
	return true;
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

/* Whether it is one picture in so many @exposures, with no time and no trigger */
static bool is_still(const struct schedule *schedule, u32 exposures)
{
	const struct dmd_entry *usual = &schedule->usual;
	const struct patterns *set = &schedule->set;

	return schedule->order.exposures == exposures && set->request.count &&
	       !set->has_job && !usual->exposure_ns && !usual->dark_ns && !has_rate(schedule) &&
	       !(usual->flags & ~DMD_ENTRY_INVERT);
}

bool schedule_is_grey_still(const struct schedule *schedule)
{
	return is_still(schedule, 1) && schedule->set.format.depth > 1;
}

static bool is_colour_still(const struct schedule *schedule)
{
	return is_still(schedule, COLOURS) && schedule->asked.exposures == 1;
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

	/* One reset serves all rows, and a stream would take that of its first. */
	if (schedule->any_reset)
		options->flags &= ~DMD_PLAY_PHASED;
	schedule->cycle_ns = 0;
	schedule->times_vary = false;
	do {
		lay_out_order(schedule);
		schedule->shape = (struct dmd_shape) {
			.count = set->pages,
			.depth = set->format.depth,
			.rows = set->page_rows,
			.flags = set->format.flags,
		};
	} while (!read_hasty_images(schedule));

	/* At the default rate, a camera that runs free would see only some of the bit planes. */
	if ((schedule_is_grey_still(schedule) || is_colour_still(schedule)) &&
	    options->flags & DMD_PLAY_ENDLESS && !schedule->always_stream)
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
