// SPDX-License-Identifier: GPL-2.0-only
/* The pattern options of play and plan become a schedule. */
#include <math.h>

#include "command.h"
#include "read/text.h"

/* Half of a board with 1 GiB. A buffer's pages come when touched, too late for an error. */
#define DEFAULT_MEMORY_MIB	512

static void read_rows(struct dmd_options *options, u32 rows)
{
	const char *text = option_text(OPT_ROWS);
	u32 last;

	if (!text)
		return;
	parse_range("a row of --rows", text, rows - 1, &options->first_row, &last);
	if (!strchr(text, '-') || last < options->first_row)
		die_usage("--rows is '%s'; it must be the first and the last row, as in 0-199",
			  text);
	options->num_rows = last - options->first_row + 1;
}

static void read_triggers(struct dmd_options *options, struct dmd_entry *entry)
{
	static const char *const edges[] = { "rising", "falling", "software", "high", "low", NULL };
	static const char *const levels[] = { "high", "low", NULL };
	int in = option_choice(OPT_TRIGGER_IN, edges, -1);
	int out = option_choice(OPT_TRIGGER_OUT, levels, -1);

	option_needs(OPT_WAIT, OPT_TRIGGER_IN);
	option_needs(OPT_IN_DELAY, OPT_TRIGGER_IN);
	option_needs(OPT_DROP_EARLY, OPT_TRIGGER_IN);
	option_needs(OPT_OUT_DELAY, OPT_TRIGGER_OUT);
	option_needs(OPT_OUT_WIDTH, OPT_TRIGGER_OUT);
	option_needs(OPT_OUT_EVERY, OPT_TRIGGER_OUT);

	entry->flags |= (in >= 0 ? DMD_ENTRY_WAIT : 0) | (out >= 0 ? DMD_ENTRY_TRIGGER_OUT : 0);
	options->flags |= (in == 1 || in == 4 ? DMD_PLAY_IN_FALLING : 0) |
			  (in >= 3 ? DMD_PLAY_IN_LEVEL : 0) |
			  (in == 2 ? DMD_PLAY_IN_SOFTWARE : 0) | (out == 1 ? DMD_PLAY_OUT_LOW : 0) |
			  (option_text(OPT_DROP_EARLY) ? DMD_PLAY_DROP_EARLY : 0);
	options->trigger_in_delay_ns = option_time_ns(OPT_IN_DELAY, DMD_MAX_DELAY_NS, 0);
	options->trigger_out_delay_ns = option_signed_time_ns(OPT_OUT_DELAY, DMD_MAX_DELAY_NS);
	options->trigger_out_width_ns = option_time_ns(OPT_OUT_WIDTH, UINT32_MAX, 0);
}

static u32 read_complement(void)
{
	static const char *const names[] = { "dark", "waits", "never", NULL };
	static const u32 flags[] = { 0, DMD_PLAY_BALANCE_WAITS, DMD_PLAY_NO_BALANCE };

	return flags[option_choice(OPT_COMPLEMENT, names, 0)];
}

static void read_light(struct dmd_options *options, struct dmd_entry *entry)
{
	static const char *const weights[] = { "time", "level", NULL };
	const char *level = option_text(OPT_LEVEL) ?: "100%";
	const char *channel = option_text(OPT_CHANNEL) ?: "rgb";
	int value = scan_level(level);

	if (value < 0)
		die_usage("--level is '%s'; it must be from 0%% to 100%%, with the sign", level);
	entry->level = value;
	entry->channels = scan_channels(channel);
	if (!entry->channels)
		die_usage("--channel is '%s'; " CHANNELS_HINT, channel);
	options->flags |= option_flips() |
			  (option_choice(OPT_GREY, weights, 0) ? DMD_PLAY_GREY_BY_LEVEL : 0);
}

static u64 parse_period_ns(const char *rate)
{
	double hz = scan_rate_hz(rate);

	if (!(hz >= 0.000001 && hz <= 1e9))
		die_usage("--rate is '%s'; give 'max' or patterns a second, as in 500 or 2.5kHz",
			  rate);
	return llround(1e9 / hz);
}

static void read_times(struct dmd_options *options, struct dmd_entry *entry)
{
	static const char *const resets[] = { "global", "phased", NULL };
	const char *rate = option_text(OPT_RATE), *repeat = option_text(OPT_REPEAT);
	int reset = option_choice(OPT_RESET, resets, -1);
	bool fastest = rate && !strcmp(rate, "max");

	option_excludes(OPT_HOLD, OPT_DARK);
	if (rate && option_text(OPT_DARK) && (option_text(OPT_EXPOSURE) || fastest))
		die_usage("--dark goes with either --exposure or a --rate in numbers");
	entry->period_ns = rate && !fastest ? parse_period_ns(rate) : 0;
	entry->dark_ns = option_time_ns(OPT_DARK, ANY_TIME, 0);
	/* To the library 0 is no exposure given, and it names the limit for 1 ns. */
	if (option_text(OPT_EXPOSURE))
		entry->exposure_ns = option_time_ns(OPT_EXPOSURE, ANY_TIME, 0) ?: 1;
	entry->flags |= option_text(OPT_HOLD) ? DMD_ENTRY_HOLD : 0;

	options->flags |= (fastest ? DMD_PLAY_FASTEST : 0) | (reset == 0 ? DMD_PLAY_GLOBAL : 0) |
			  (reset == 1 ? DMD_PLAY_PHASED : 0);
	if (repeat ? !strcmp(repeat, "forever") : option_text(OPT_FOR) || option_text(OPT_RUN))
		options->flags |= DMD_PLAY_ENDLESS;
	else
		options->repeat = option_count(OPT_REPEAT, 1, UINT32_MAX, 1);
}

static void check_options(int count)
{
	static const enum option_id pairs[][2] = {
		{ OPT_PLANES, OPT_WHITE }, { OPT_PLANES, OPT_SCROLL }, { OPT_PLANES, OPT_MASK },
		{ OPT_PLANES, OPT_PACKED }, { OPT_SCROLL, OPT_SCALE },
		{ OPT_SCROLL, OPT_MASK }, { OPT_SCROLL, OPT_PLACE }, { OPT_ORDER, OPT_SCROLL },
		{ OPT_LIST, OPT_SCROLL }, { OPT_LIST, OPT_ORDER }, { OPT_LIST, OPT_COUNT },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
		option_excludes(pairs[i][0], pairs[i][1]);
	if (count && (option_text(OPT_COUNT) || option_text(OPT_LIST)))
		die_usage("give files or %s, not both",
			  option_name(option_text(OPT_LIST) ? OPT_LIST : OPT_COUNT));
}

static void read_place(struct pattern_request *request, const struct dmd_info *info,
		       const char *text)
{
	char *x, *y;

	request->x = DMD_CENTRE;
	request->y = DMD_CENTRE;
	if (!strcasecmp(text, "centre") || !strcasecmp(text, "center"))
		return;
	x = xstrdup(text);
	y = strchr(x, ',');
	if (!y)
		die_usage("--place is '%s'; give centre, or the first column and row as in 256,128",
			  text);
	*y++ = '\0';
	request->x = parse_count("the column of --place", x, 0, info->columns - 1);
	request->y = parse_count("the row of --place", y, 0, info->rows - 1);
	free(x);
}

static struct pattern_request read_patterns(const struct dmd_info *info, int count, char **operands)
{
	static const char *const angles[] = { "0", "90", "180", "270", NULL };
	const char *white = option_text(OPT_WHITE);
	struct pattern_request request = {
		.operands = operands,
		.count = count,
		.sort = !option_text(OPT_NO_SORT),
		.list = option_text(OPT_LIST),
		.mask = option_text(OPT_MASK),
		.white = white ? scan_number(white) : 0,
		.planes = option_text(OPT_PLANES),
		.packed = option_text(OPT_PACKED),
		.invert = option_text(OPT_INVERT),
		.place = option_text(OPT_PLACE) || option_text(OPT_SCALE),
	};

	check_options(count);
	request.scroll = option_count(OPT_SCROLL, 1, INT32_MAX, 0);
	request.rotate = 90 * option_choice(OPT_ROTATE, angles, 0);
	request.scale = option_count(OPT_SCALE, 1, info->rows, 1);
	request.depth = option_count(OPT_DEPTH, 1, DMD_MAX_DEPTH, 0);
	request.blank_pages = option_count(OPT_COUNT, 1, MAX_SET_PAGES, 1);
	if (white && !isnormal(request.white))
		die_usage("--white is '%s'; it must be a number above 0, as in 4095 or 0.5", white);
	if (request.place)
		read_place(&request, info, option_text(OPT_PLACE) ?: "centre");
	return request;
}

/* An option only fills the empty cells of its column. */
static void leave_out_overridden(const struct playlist *list)
{
	static const enum option_id options[COLUMNS] = {
		[COLUMN_EXPOSURE] = OPT_EXPOSURE, [COLUMN_DARK] = OPT_DARK,
		[COLUMN_CHANNEL] = OPT_CHANNEL, [COLUMN_LEVEL] = OPT_LEVEL,
		[COLUMN_INVERT] = OPT_INVERT,
	};
	unsigned int full = list->num_rows ? ~0U : 0;

	for (size_t i = 0; i < list->num_rows; i++)
		full &= list->rows[i].given;
	for (enum column column = COLUMN_EXPOSURE; column < COLUMNS; column++) {
		const char *value = option_text(options[column]);

		if (value && full & BIT(column))
			leave_out(option_name(options[column]),
				  column == COLUMN_INVERT ? "the option" : printable("'%s'", value),
				  "since every row of the list has its own");
	}
}

void open_schedule(struct schedule *schedule, struct dmd *dmd, int count, char **operands)
{
	static const char *const waits[] = { "each", "first", NULL };
	struct pattern_request request;
	struct dmd_info info;

	dmd_get_info(dmd, &info);
	*schedule = (struct schedule) {
		.dmd = dmd,
		.wait_first = option_choice(OPT_WAIT, waits, 0),
		.pulse_every = option_count(OPT_OUT_EVERY, 1, UINT32_MAX, 1),
		.always_stream = option_text(OPT_STREAM),
		.max_bytes = (u64)option_count(OPT_MEMORY, 1, UINT32_MAX, DEFAULT_MEMORY_MIB) << 20,
	};
	read_rows(&schedule->options, info.rows);
	read_triggers(&schedule->options, &schedule->usual);
	read_light(&schedule->options, &schedule->usual);
	schedule->options.flags |= read_complement();
	read_times(&schedule->options, &schedule->usual);

	request = read_patterns(&info, count, operands);
	request.channels = schedule->usual.channels;
	request.by_level = schedule->options.flags & DMD_PLAY_GREY_BY_LEVEL;
	schedule_open(schedule, &request, option_text(OPT_ORDER));
	leave_out_overridden(&schedule->set.list);
}
