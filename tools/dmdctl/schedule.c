// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <string.h>

#include "display.h"
#include "options.h"
#include "schedule.h"
#include "units.h"

#define DEFAULT_PERIOD_NS	(NS_PER_S / 10)

/* A sequence under construction, whose entries differ only in what they show */
struct draft {
	const struct dmd_target *target;
	const struct patterns *set;
	struct drm_dmd_sequence *sequence;
	struct drm_dmd_entry entry;
};

/* Takes "N" or "N-M". */
static void parse_range(const char *what, char *text, u32 most, u32 *first, u32 *last)
{
	char *end = text;

	strsep(&end, "-");
	*first = parse_count(what, text, 0, most);
	*last = end ? parse_count(what, end, 0, most) : *first;
}

static void read_rows(struct drm_dmd_sequence *header, u32 rows)
{
	char *text;
	u32 last;

	if (!option_text(OPT_ROWS))
		return;
	text = xstrdup(option_text(OPT_ROWS));
	parse_range("a row of --rows", text, rows - 1, &header->first_row, &last);
	if (!strchr(option_text(OPT_ROWS), '-') || last < header->first_row)
		die_usage("--rows is '%s'; it must be the first and the last row, as in 0-199",
			  option_text(OPT_ROWS));
	header->num_rows = last - header->first_row + 1;
	free(text);
}

static void read_triggers(struct drm_dmd_sequence *header, struct drm_dmd_entry *entry)
{
	static const char *const edges[] = { "rising", "falling", NULL };
	static const char *const levels[] = { "high", "low", NULL };
	int in = option_choice(OPT_TRIGGER_IN, edges, -1);
	int out = option_choice(OPT_TRIGGER_OUT, levels, -1);
	const char *delay = option_text(OPT_OUT_DELAY) ?: "0";
	bool early = *delay == '-';
	s32 delay_ns = parse_short_time_ns(option_name(OPT_OUT_DELAY), delay + early,
					   DRM_DMD_MAX_DELAY_NS);

	option_needs(OPT_WAIT, OPT_TRIGGER_IN);
	option_needs(OPT_IN_DELAY, OPT_TRIGGER_IN);
	option_needs(OPT_DROP_EARLY, OPT_TRIGGER_IN);
	option_needs(OPT_OUT_DELAY, OPT_TRIGGER_OUT);
	option_needs(OPT_OUT_WIDTH, OPT_TRIGGER_OUT);

	entry->flags |= (in >= 0 ? DRM_DMD_ENTRY_WAIT : 0) |
			(out >= 0 ? DRM_DMD_ENTRY_TRIGGER_OUT : 0);
	header->flags |= (in == 1 ? DRM_DMD_SEQUENCE_IN_FALLING : 0) |
			 (out == 1 ? DRM_DMD_SEQUENCE_OUT_LOW : 0) |
			 (option_text(OPT_DROP_EARLY) ? DRM_DMD_SEQUENCE_DROP_EARLY : 0);
	header->trigger_in_delay_ns = option_short_time_ns(OPT_IN_DELAY, DRM_DMD_MAX_DELAY_NS, 0);
	header->trigger_out_delay_ns = early ? -delay_ns : delay_ns;
	header->trigger_out_width_ns = option_short_time_ns(OPT_OUT_WIDTH, UINT32_MAX, 0);
}

static u16 read_channels(void)
{
	static const char *const names[] = { "red", "green", "blue" };
	const char *text = option_text(OPT_CHANNEL) ?: "rgb";
	bool letters = *text && !text[strspn(text, "rgb")];
	u16 channels = 0;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (letters ? !!strchr(text, *names[i]) : !strcmp(text, names[i]))
			channels |= DRM_DMD_CHANNEL_RED << i;
	if (!channels)
		die_usage("--channel is '%s'; it must be red, green or blue, or letters like rg",
			  text);
	return channels;
}

static void read_light(struct drm_dmd_sequence *header, struct drm_dmd_entry *entry)
{
	static const char *const weights[] = { "time", "level", NULL };
	u64 ppm = parse_percent_ppm("--level", option_text(OPT_LEVEL) ?: "100%");

	entry->level = (ppm * DRM_DMD_LEVEL_FULL + DMD_PPM / 2) / DMD_PPM;
	entry->channels = read_channels();
	if (option_text(OPT_INVERT))
		entry->flags |= DRM_DMD_ENTRY_INVERT;
	if (option_choice(OPT_GREY, weights, 0))
		header->flags |= DRM_DMD_SEQUENCE_GREY_BY_LEVEL;
}

static u32 read_repeat(void)
{
	const char *text = option_text(OPT_REPEAT);

	if (text && !strcmp(text, "forever"))
		return 0;
	return option_count(OPT_REPEAT, 1, UINT32_MAX,
			    !option_text(OPT_FOR) && !option_text(OPT_RUN));
}

/* 0 is as fast as the exposure and the dark time allow. */
static u64 read_period_ns(void)
{
	const char *rate = option_text(OPT_RATE);

	if (!rate && !option_text(OPT_EXPOSURE))
		return DEFAULT_PERIOD_NS;
	if (rate && option_text(OPT_DARK) && (option_text(OPT_EXPOSURE) || !strcmp(rate, "max")))
		die_usage("--dark goes with either --exposure or a --rate in numbers");
	return rate && strcmp(rate, "max") ? parse_period_ns("--rate", rate) : 0;
}

/* With the exposure that is given, or the shortest; 0 if that is impossible. */
static u64 shortest_period_ns(const struct draft *draft, struct dmd_pattern_limits *limits)
{
	const struct drm_dmd_entry *entry = &draft->entry;

	if (dmd_pattern_limits(draft->target, draft->sequence, entry->flags, limits))
		return 0;
	return dmd_shortest_period_ns(draft->target, draft->sequence, entry->flags,
				      entry->exposure_ns ?: limits->min_exposure_ns);
}

/* Phased reset is faster but gives less light, so it is chosen only for speed. */
static void choose_reset(struct draft *draft, u64 period_ns)
{
	static const char *const resets[] = { "global", "phased", NULL };
	int phased = option_choice(OPT_RESET, resets, -1);
	struct dmd_pattern_limits limits;
	u64 global_ns, phased_ns;

	global_ns = shortest_period_ns(draft, &limits);
	draft->sequence->flags |= DRM_DMD_SEQUENCE_PHASED;
	phased_ns = shortest_period_ns(draft, &limits);

	if (phased < 0)
		phased = option_text(OPT_RATE) && period_ns < global_ns && phased_ns &&
			 phased_ns < global_ns;
	if (!phased)
		draft->sequence->flags &= ~DRM_DMD_SEQUENCE_PHASED;
}

static void choose_times(struct draft *draft, struct dmd_pattern_limits *limits)
{
	struct drm_dmd_entry *entry = &draft->entry;
	const struct patterns *set = draft->set;
	u64 period_ns = read_period_ns(), shortest_ns;
	bool fixed = option_text(OPT_EXPOSURE);

	entry->exposure_ns = option_time_ns(OPT_EXPOSURE, 0);
	entry->dark_ns = option_time_ns(OPT_DARK, 0);
	if (period_ns && entry->dark_ns) {
		if (entry->dark_ns >= period_ns)
			die("--dark is %s, which leaves no light at %.6g patterns a second",
			    format_time(entry->dark_ns).text, 1e9 / period_ns);
		entry->exposure_ns = period_ns - entry->dark_ns;
		fixed = true;
	}
	choose_reset(draft, period_ns);

	shortest_ns = shortest_period_ns(draft, limits);
	/* The header is at fault, and the compiler will say how. */
	if (!limits->min_exposure_ns)
		return;
	if (fixed && entry->exposure_ns < limits->min_exposure_ns)
		die("the exposure is %s; the shortest possible for %u-bit patterns on the %s is %s",
		    format_time(entry->exposure_ns).text, set->depth, set->part,
		    format_time(limits->min_exposure_ns).text);
	if (period_ns && period_ns < shortest_ns)
		die("the rate is %.6g/s; the highest for %u-bit patterns%s on the %s is %.6g/s",
		    1e9 / period_ns, set->depth, fixed ? " of that exposure" : "", set->part,
		    1e9 / shortest_ns);
	if (period_ns > DRM_DMD_MAX_TIME_NS)
		die("the rate is under one pattern in %s", format_time(DRM_DMD_MAX_TIME_NS).text);

	if (!fixed)
		entry->exposure_ns = dmd_longest_exposure_ns(draft->target, draft->sequence,
							     entry->flags,
							     period_ns ?: limits->min_period_ns);
	if (period_ns)
		entry->dark_ns = period_ns - entry->exposure_ns;
}

static void add_entry(struct draft *draft, u32 pattern, u32 row_offset)
{
	u32 count = draft->sequence->num_entries;

	if (count == draft->target->max_slots)
		die("a pass has over %u exposures, which is all the serializer holds", count);
	/* Doubles whenever the count is a power of two. */
	if (!(count & (count - 1)))
		draft->sequence = xreallocarray(draft->sequence, 1, sizeof(*draft->sequence) +
						(2 * count + 1) * sizeof(draft->entry));
	draft->entry.pattern = pattern;
	draft->entry.row_offset = row_offset;
	draft->sequence->entries[draft->sequence->num_entries++] = draft->entry;
}

static void add_range(struct draft *draft, u32 first, u32 last)
{
	for (u32 i = first; i != last; i += first < last ? 1 : -1)
		add_entry(draft, i, 0);
	add_entry(draft, last, 0);
}

static void add_entries(struct draft *draft)
{
	static const char *const waits[] = { "each", "first", NULL };
	u32 last = draft->set->pages * patterns_format(draft->set).patterns_per_page - 1;
	u32 step = option_count(OPT_SCROLL, 1, INT32_MAX, 0), from, to;
	u32 spare_rows = draft->sequence->strip_rows - draft->target->array.rows;

	option_excludes(OPT_ORDER, OPT_SCROLL);
	if (step) {
		for (u64 offset = 0; offset <= spare_rows; offset += step)
			add_entry(draft, 0, offset);
	} else if (option_text(OPT_ORDER)) {
		char *text = xstrdup(option_text(OPT_ORDER)), *rest = text;

		while (rest) {
			parse_range("a pattern of --order", strsep(&rest, ","), last, &from, &to);
			add_range(draft, from, to);
		}
		free(text);
	} else {
		add_range(draft, 0, last);
	}

	if (option_choice(OPT_WAIT, waits, 0))
		for (u32 i = 1; i < draft->sequence->num_entries; i++)
			draft->sequence->entries[i].flags &= ~DRM_DMD_ENTRY_WAIT;
}

void schedule_make(struct schedule *schedule, const struct dmd_target *target,
		   const struct patterns *set)
{
	struct drm_dmd_sequence *header = xcalloc(1, sizeof(*header));
	struct draft draft = { .target = target, .set = set, .sequence = header };
	struct dmd_strip strip = { .format = patterns_format(set).format };
	u64 rows = (u64)set->pages * set->page_rows;

	if (rows < target->array.rows || rows > INT32_MAX)
		die("the images have %llu rows in all; the %s needs %u to %d", rows, set->part,
		    target->array.rows, INT32_MAX);
	strip.rows = rows;
	*schedule = (struct schedule) { .frames = DIV_ROUND_UP(rows, target->array.rows) };

	header->version = DRM_DMD_VERSION;
	header->depth = set->depth;
	header->strip_rows = rows;
	header->repeat = read_repeat();
	read_rows(header, target->array.rows);
	read_triggers(header, &draft.entry);
	read_light(header, &draft.entry);
	choose_times(&draft, &schedule->limits);
	add_entries(&draft);

	schedule->sequence = draft.sequence;
	if (dmd_compile_patterns(target, draft.sequence, sequence_size(draft.sequence), &strip,
				 &schedule->program))
		die("the %s cannot play these %u-bit patterns: %s", set->part, set->depth,
		    schedule->program.why);
}

void schedule_free(struct schedule *schedule)
{
	dmd_program_release(&schedule->program);
	free(schedule->sequence);
}

double schedule_period_ns(const struct schedule *schedule, const struct dmd_target *target)
{
	return schedule->program.pass_ticks * 1e9 / target->tick_hz /
	       schedule->sequence->num_entries;
}
