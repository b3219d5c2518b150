// SPDX-License-Identifier: GPL-2.0-only
/* Looks at the virtual board from inside, and changes its world. The model does the work. */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "mailbox.h"

#define POLL_US			10000
#define CAPTURE_TIMEOUT_S	60

static const char usage[] =
"usage: boardctl [--head N] COMMAND\n"
"\n"
"  capture FILE            the light over the next whole frame, as .png or .pfm\n"
"      --region X,Y,W,H    only that part of it\n"
"      --follow SPEED      as an eye sees it that moves SPEED pixels a frame\n"
"  waveform FILE           the pulses of the next whole frame, as JSON\n"
"      --region X,Y,W,H    with the mirrors of only that part\n"
"  report                  the state, the counters and the broken rules, as JSON\n"
"  take-violations         print the broken rules, and forget them\n"
"  set NAME VALUE          change the world now, or later with:\n"
"      --after-us TIME     once TIME has passed\n"
"      --on EDGE [--nth N] at an edge: vbias-rise, pwrdnz-fall, ..., or any edge\n"
"  cancel                  drop the settings that still wait\n"
"  settings                list the names\n"
"  record WHAT COUNT       keep the next COUNT exposures, images or frames\n"
"      --region X,Y,W,H    only that part of each image\n"
"  record duty 1|0         begin or end measuring each mirror's time on\n"
"  exposures, frames       what was recorded, as JSON\n"
"  exposure N FILE         the light of a recorded image\n"
"  duty FILE               the share of time that each mirror was on\n";

/* Sends @argv with @name in place of word @at, and @last, if any, in place of the last word. */
static struct reply ask(char **argv, int at, const char *name, const char *last)
{
	char request[4096];
	struct reply reply;
	size_t bytes = 0;

	for (int i = 1; argv[i]; i++) {
		const char *word = i == at ? name : argv[i];

		if (last && !argv[i + 1])
			word = last;
		if (bytes + strlen(word) >= sizeof(request))
			errx(2, "the command is longer than %zu bytes", sizeof(request));
		if (word != last || *last)
			bytes = stpcpy(request + bytes, word) + 1 - request;
	}
	reply = mailbox_send(LETTER_COMMAND, request, bytes);
	if (reply.outcome == LETTER_REFUSED)
		errx(2, "%s", reply.data);
	return reply;
}

static struct reply await_frame(char **argv, int at, const char *begin, const char *end,
				const char *format)
{
	ask(argv, at, begin, "");
	for (int i = 0; i < CAPTURE_TIMEOUT_S * 1000000 / POLL_US; i++) {
		struct reply reply;

		usleep(POLL_US);
		reply = ask(argv, at, end, format);
		if (reply.outcome == LETTER_DONE)
			return reply;
	}
	errx(1, "no whole frame in %d s; does the program wait for a trigger?", CAPTURE_TIMEOUT_S);
}

static const char *format_of(const char *path)
{
	const char *dot = strrchr(path, '.');

	if (dot && !strcasecmp(dot, ".png"))
		return "png";
	if (dot && !strcasecmp(dot, ".pfm"))
		return "pfm";
	errx(2, "'%s' must end in .png or .pfm", path);
}

static void put(struct reply reply, FILE *file, const char *name)
{
	if (!file || fwrite(reply.data, 1, reply.bytes, file) != reply.bytes || fclose(file))
		err(1, "cannot write %s", name);
}

/* Brings each option to the front, so that a file's name is always the last word. */
static int find_command(int argc, char **argv)
{
	int at = 1;

	for (int i = 1; i + 1 < argc; i++) {
		char *option = argv[i], *value = argv[i + 1];

		if (strncmp(argv[i], "--", 2))
			continue;
		memmove(argv + at + 2, argv + at, (i - at) * sizeof(*argv));
		argv[at++] = option;
		argv[at++] = value;
		i++;
	}
	return at;
}

int main(int argc, char **argv)
{
	int at = find_command(argc, argv);
	const char *name = argv[at] ?: "", *path = argv[argc - 1];
	bool help = !strcmp(name, "--help");
	struct reply reply;

	if (help || !*name) {
		fputs(usage, help ? stdout : stderr);
		return help ? 0 : 2;
	}
	if (strcmp(name, "capture") && strcmp(name, "waveform") && strcmp(name, "exposure") &&
	    strcmp(name, "duty")) {
		put(ask(argv, at, name, NULL), stdout, "the output");
		return 0;
	}

	if (at == argc - 1)
		errx(2, "'%s' needs the name of a file", name);
	if (!strcmp(name, "capture"))
		reply = await_frame(argv, at, "begin-capture", "end-capture", format_of(path));
	else if (!strcmp(name, "waveform"))
		reply = await_frame(argv, at, "begin-waveform", "end-waveform", "");
	else
		reply = ask(argv, at, name, format_of(path));
	put(reply, fopen(path, "w"), path);
	return 0;
}
