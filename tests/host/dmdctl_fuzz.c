// SPDX-License-Identifier: GPL-2.0-only
/*
 * fuzz list|order SEED RUNS SAMPLE...
 *
 * Damages the samples at random into ./input, and parses that. It prints how many were
 * taken and refused, and aborts if what was taken breaks the parser's promises.
 */
#include <assert.h>
#include <setjmp.h>
#include <unistd.h>

#include "read/list.h"

#define ROOM		20000
#define LAST_PATTERN	99

static jmp_buf refusal;

/* These two take the place of the C library's. */
void errx(int status, const char *format, ...)
{
	char message[ROOM];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	assert(status == EXIT_FAILURE && !strncmp(message, "input", 5) && !strchr(message, '\n'));
	longjmp(refusal, 1);
}

void (warnx)(const char *format, ...)
{
}

static size_t damage(char *text, size_t size)
{
	static const char *const words[] = {
		",", ";", "\t", "|", " ", "\"", "\r", "\n", "\\", "#", "%", "-", ".", "0", "9",
		"ms", "1e999", "1,500", "4294967296", "file", "level", "(us)", "\xff", "\xf0\x9f",
		"\xd8",
	};
	const char *word = words[random() % ARRAY_SIZE(words)];
	size_t at = random() % (size + 1), length = strlen(word);
	size_t times = random() % 50 ? 1 : random() % 9000;

	switch (random() % 4) {
	case 0:
		text[at] = random();
		return size;
	case 1:
		length = min(size - at, random() % 8UL);
		memmove(text + at, text + at + length, size - at - length);
		return size - length;
	default:
		times = min(times, (ROOM - 1 - size) / length);
		memmove(text + at + times * length, text + at, size - at);
		for (size_t i = 0; i < times; i++)
			memcpy(text + at + i * length, word, length);
		return size + times * length;
	}
}

static void write_input(const char *sample)
{
	FILE *file = fopen(sample, "rb");
	char text[ROOM];
	size_t size = fread(text, 1, ROOM - 1, file);

	fclose(file);
	for (int i = random() % 3; i >= 0; i--)
		size = damage(text, size);
	unlink("input");
	file = fopen("input", "wb");
	fwrite(text, 1, size, file);
	fclose(file);
}

static void parse_list(void)
{
	struct playlist list;

	playlist_read(&list, "input");
	assert(list.num_rows);
	for (const struct playlist_row *row = list.rows; row < list.rows + list.num_rows; row++) {
		assert(row->file < list.files.count && *list.files.paths[row->file]);
		assert(row == list.rows || row->line > row[-1].line);
		assert(max(row->exposure_ns, row->dark_ns) <= DMD_MAX_TIME_NS);
		assert(!row->exposure_ns == !(row->given & 1 << COLUMN_EXPOSURE));
		assert(row->level <= DMD_FULL && row->channels <= DMD_LIGHT_ALL);
	}
	while (list.files.count)
		free(list.files.paths[--list.files.count]);
	free(list.files.paths);
	free(list.rows);
}

static void parse_order(void)
{
	struct order order = {};

	order_parse(&order, "@input", LAST_PATTERN);
	assert(order.exposures);
	for (u32 i = 0; i < order.exposures; i++)
		assert(order_pattern(&order, i) <= LAST_PATTERN);
	free(order.runs);
}

int main(int argc, char **argv)
{
	static int taken, refused;

	srandom(atoi(argv[2]));
	while (taken + refused < atoi(argv[3])) {
		write_input(argv[4 + random() % (argc - 4)]);
		if (setjmp(refusal)) {
			refused++;
			continue;
		}
		if (!strcmp(argv[1], "list"))
			parse_list();
		else
			parse_order();
		taken++;
	}
	printf("%d %d\n", taken, refused);
	return 0;
}
