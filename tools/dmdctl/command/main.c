// SPDX-License-Identifier: GPL-2.0-only
/* dmdctl: projects pictures and patterns with a DMD, and reports on it. */
#include <limits.h>

#include "command.h"

static const struct command {
	const char *name;
	const char *operands;
	const char *summary;
	unsigned int groups;
	int least_operands;
	int most_operands;
	int (*run)(int count, char **operands);
} commands[] = {
	{ "show", "FILE|--card NAME", "project a picture or a test card as video",
	  GROUP_HEAD | GROUP_MODE | GROUP_PROJECT | GROUP_SHOW | GROUP_SIM, 0, 1, command_show },
	{ "play", "FILE|FOLDER...", "project exact patterns at exact times",
	  GROUP_HEAD | GROUP_PROJECT | GROUP_PATTERNS | GROUP_PLAY | GROUP_SIM,
	  0, INT_MAX, command_play },
	{ "stop", "", "end the light, whichever program has lit it", GROUP_HEAD, 0, 0,
	  command_stop },
	{ "rearm", "", "allow light again after the interlock has been open", GROUP_HEAD, 0, 0,
	  command_rearm },
	{ "plan", "[FILE|FOLDER...]", "print the timing of a mode or a sequence",
	  GROUP_HEAD | GROUP_PART | GROUP_MODE | GROUP_PATTERNS | GROUP_PLAN | GROUP_JSON |
	  GROUP_SIM, 0, INT_MAX, command_plan },
	{ "info", "", "list parts, modes and limits",
	  GROUP_HEAD | GROUP_PART | GROUP_JSON, 0, 0, command_info },
	{ "status", "", "say why a DMD is dark or dim, and show its readings",
	  GROUP_HEAD | GROUP_STATUS | GROUP_JSON | GROUP_SIM, 0, 0, command_status },
	{ "describe", "", "print a board's description, for the simulator",
	  GROUP_HEAD | GROUP_SIM, 0, 0, command_describe },
	{ "wear", "[MAP.png|ACTION]", "draw the mirrors' wear, or save, restore, keep or sample it",
	  GROUP_HEAD | GROUP_WEAR | GROUP_JSON, 0, 2, command_wear },
	{ "balance", "[CELL]", "work out a unit's white balance, and write its cell's bytes",
	  GROUP_BALANCE | GROUP_JSON, 0, 1, command_balance },
	{ "serve", "", "carry out a remote program's calls, through a pipe", GROUP_SERVE, 0, 0,
	  command_serve },
};

static void print_usage(FILE *to)
{
	fputs("usage: dmdctl COMMAND [OPTION...]\n\n", to);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		fprintf(to, "  %-8s %-21s %s\n", commands[i].name, commands[i].operands,
			commands[i].summary);
	fputs("\n'dmdctl COMMAND --help' lists the options; 'man dmdctl' explains them.\n", to);
}

static int run(const struct command *command, int argc, char **argv)
{
	int first = options_parse(argc, argv, command->groups), count = argc - first;

	if (option_text(OPT_HELP)) {
		printf("usage: dmdctl %s [OPTION...] %s\n%s\n\n", command->name, command->operands,
		       command->summary);
		options_print_help(command->groups);
		return EXIT_SUCCESS;
	}
	if (count < command->least_operands)
		die_usage("%s needs %s", command->name, command->operands);
	if (count > command->most_operands)
		die_usage("%s does not expect '%s'", command->name,
			  argv[first + command->most_operands]);
	return command->run(count, argv + first);
}

static int dispatch(int argc, char **argv)
{
	if (argc < 2) {
		print_usage(stderr);
		return EXIT_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
		print_usage(stdout);
		return EXIT_SUCCESS;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("dmdctl " VERSION);
		return EXIT_SUCCESS;
	}

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(argv[1], commands[i].name))
			return run(&commands[i], argc - 1, argv + 1);
	die_usage("there is no command '%s'; see 'dmdctl --help'", argv[1]);
}

int main(int argc, char **argv)
{
	int status = dispatch(argc, argv);

	if (fflush(stdout) || ferror(stdout))
		die("cannot write to standard output");
	return status;
}
