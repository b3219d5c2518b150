// SPDX-License-Identifier: GPL-2.0-only
#include <getopt.h>
#include <strings.h>

#include "options.h"

/* Keeps getopt's results for long options apart from characters */
#define FIRST_ID	256

static const struct {
	const char *name;
	const char *argument;
	unsigned int group;
	const char *help;
} table[NUM_OPTIONS] = {
#define OPT_ROW(id, ...) \
	[id] = { __VA_ARGS__ },
#include "option_list.h"
};

static const char *values[NUM_OPTIONS];
static const char *connectors[DMD_MAX_TOGETHER + 1];

/**
 * struct uses - where an option stands, counted in the operands before it
 * @first_inside: the first place after an operand, or 0
 * @last: the last place
 * @changed: its value differs from one place to another
 */
static struct uses {
	int first_inside;
	int last;
	bool changed;
} uses[NUM_OPTIONS];

/* getopt takes abbreviations, and a later release's options would change their meaning. */
static void check_spelt_out(char **argv, enum option_id id)
{
	const char *typed = argv[optind - 1 - (optarg == argv[optind - 1])];

	if (strncmp(typed, table[id].name, strlen(table[id].name)))
		die_usage("%s has no option %s; did you mean %s?", argv[0], typed, table[id].name);
}

/*
 * In "--exposure 5ms a.png --exposure 1ms b.png" the last value would count for both files.
 * That is meant only where it overrides one for all of them, as an alias's may be.
 */
static void check_repeats(int operands)
{
	for (int id = 0; id < NUM_OPTIONS; id++) {
		const struct uses *use = &uses[id];

		if (use->changed && use->first_inside && use->first_inside < operands)
			die_usage("%s is repeated between files, but counts for them all; %s",
				  table[id].name,
				  "--list gives each its own exposure, dark, channel and level");
	}
}

static void take_value(enum option_id id, const char *value, int operands_before)
{
	struct uses *use = &uses[id];

	if (values[id] && strcmp(value, values[id])) {
		use->changed |= operands_before != use->last;
		leave_out(table[id].name, printable("'%s'", values[id]),
			  printable("since it is given again as '%s'", value));
	}
	use->first_inside = use->first_inside ?: operands_before;
	use->last = operands_before;
	values[id] = value;
}

static void take_connector(const char *value)
{
	size_t i = 0;

	while (connectors[i] && strcasecmp(connectors[i], value))
		i++;
	if (i == DMD_MAX_TOGETHER)
		die_usage("--connector names over %d heads", DMD_MAX_TOGETHER);
	connectors[i] = value;
	values[OPT_CONNECTOR] = value;
}

int options_parse(int argc, char **argv, unsigned int groups)
{
	struct option known[NUM_OPTIONS + 1] = {};
	unsigned int count = 0;
	int found, words = 1;

	for (int id = 0; id < NUM_OPTIONS; id++)
		if (table[id].group & groups)
			known[count++] = (struct option) {
				.name = table[id].name + 2,
				.has_arg = table[id].argument ? required_argument : no_argument,
				.val = FIRST_ID + id,
			};

	while ((found = getopt_long(argc, argv, ":h", known, NULL)) != -1) {
		if (found == ':')
			die_usage("%s needs a value: %s", table[optopt - FIRST_ID].name,
				  table[optopt - FIRST_ID].argument);
		if (found == '?' && optopt && optopt < FIRST_ID)
			die_usage("%s has no option -%c; see 'dmdctl %s --help'", argv[0], optopt,
				  argv[0]);
		if (found == '?')
			die_usage("%s has no option %s; see 'dmdctl %s --help'", argv[0],
				  argv[optind - 1], argv[0]);
		if (found != 'h')
			check_spelt_out(argv, found - FIRST_ID);
		words += 1 + (optarg == argv[optind - 1]);
		if (found == FIRST_ID + OPT_CONNECTOR && groups & GROUP_PLAY)
			take_connector(optarg);
		else
			take_value(found == 'h' ? OPT_HELP : found - FIRST_ID, optarg ?: "",
				   optind - words);
	}
	if (groups & GROUP_PATTERNS)
		check_repeats(argc - optind);
	return optind;
}

void options_print_help(unsigned int groups)
{
	const int column = 31;

	for (int id = 0; id < NUM_OPTIONS; id++) {
		int used;

		if (!(table[id].group & groups))
			continue;
		used = printf("  %s %s", table[id].name, table[id].argument ?: "");
		printf("%*s%s\n", column - used, "", table[id].help);
	}
}

const char *option_name(enum option_id id)
{
	return table[id].name;
}

const char *option_text(enum option_id id)
{
	return values[id];
}

const char *option_connector(size_t index)
{
	return connectors[index];
}

bool option_given_in(unsigned int groups)
{
	for (int id = 0; id < NUM_OPTIONS; id++)
		if (values[id] && table[id].group & groups)
			return true;
	return false;
}

void option_needs(enum option_id id, enum option_id needed)
{
	if (values[id] && !values[needed])
		die_usage("%s needs %s", table[id].name, table[needed].name);
}

void option_excludes(enum option_id id, enum option_id other)
{
	if (values[id] && values[other])
		die_usage("give %s or %s, not both", table[id].name, table[other].name);
}
