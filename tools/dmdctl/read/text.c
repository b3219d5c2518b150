// SPDX-License-Identifier: GPL-2.0-only
#include <iconv.h>

#include "text.h"

#define MAX_MIB		64
#define MAX_BYTES	((size_t)MAX_MIB << 20)
#define DOS_END		0x1a

static char *read_bytes(const char *path, size_t *size)
{
	FILE *file = fopen(path, "rbe");
	size_t room = 0;
	char *bytes = NULL;

	if (!file)
		die_errno("%s", path);
	for (*size = 0; *size == room; *size += fread(bytes + *size, 1, room - *size, file)) {
		if (room > MAX_BYTES)
			die("%s is over %u MiB, the greatest size of a list", path, MAX_MIB);
		room = min(2 * room + BUFSIZ, MAX_BYTES + 1);
		bytes = xreallocarray(bytes, room, 1);
	}
	if (ferror(file))
		die_errno("%s", path);
	fclose(file);
	return bytes;
}

/* A wide encoding shows in its mark or, without one, in the zeros of the first character. */
static const char *find_encoding(const char *bytes, size_t size)
{
	if (size >= 4 && !(bytes[0] | bytes[1]))
		return "UTF-32BE";
	if (size >= 4 && !(bytes[2] | bytes[3]))
		return "UTF-32LE";
	if (size >= 2 && (!bytes[0] || !memcmp(bytes, "\xfe\xff", 2)))
		return "UTF-16BE";
	if (size >= 2 && (!bytes[1] || !memcmp(bytes, "\xff\xfe", 2)))
		return "UTF-16LE";
	return "UTF-8";
}

/* Writes UTF-8 to @text, and sets its @end. Returns false if it has stopped at a bad byte. */
static bool decode(const char *path, const char *encoding, char *bytes, size_t size, char *text,
		   char **end)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t room = 3 * size;

	if (converter == (iconv_t)-1)
		die("%s is in %s, which this system's iconv lacks; save it as UTF-8", path,
		    encoding);
	*end = text;
	iconv(converter, &bytes, &size, end, &room);
	iconv_close(converter);
	return !size;
}

static bool skip(const char **at, const char *word)
{
	bool found = **at == *word && !strncmp(*at, word, strlen(word));

	*at += found ? strlen(word) : 0;
	return found;
}

/* Makes line ends and spaces plain, in place. Unless @whole, something bad follows @end. */
static void tidy(const char *path, char *text, const char *end, bool whole)
{
	const char *at = text;
	u32 line = 1;

	while (at < end) {
		if (skip(&at, "\r\n") || skip(&at, "\r") || skip(&at, "\n")) {
			*text++ = '\n';
			line++;
		} else if (skip(&at, "\u00a0") || skip(&at, "\u202f")) {
			/* Spreadsheets put spaces that do not break before units. */
			*text++ = ' ';
		} else if ((u8)*at < ' ' && *at != '\t') {
			break;
		} else if (!skip(&at, "\ufeff")) {
			*text++ = *at++;
		}
	}
	if (!whole || at + (*at == DOS_END) < end)
		die("%s, line %u: this is not text", path, line);
	*text = '\0';
}

char *text_read(const char *path)
{
	size_t size;
	char *bytes = read_bytes(path, &size), *text = xcalloc(size + 1, 3), *end;
	const char *encoding = find_encoding(bytes, size);
	bool whole;

	if (size >= 4 && (!memcmp(bytes, "PK\3\4", 4) || !memcmp(bytes, "\xd0\xcf\x11\xe0", 4)))
		die("%s is a workbook or an archive; save the sheet as CSV", path);
	whole = decode(path, encoding, bytes, size, text, &end);
	/* Excel's plain CSV. A note in another code page may use the five bytes that this lacks. */
	if (!whole && !strcmp(encoding, "UTF-8")) {
		for (size_t i = 0; i < size; i++)
			if (memchr("\x81\x8d\x8f\x90\x9d", bytes[i], 5))
				bytes[i] = '?';
		whole = decode(path, "CP1252", bytes, size, text, &end);
	}
	free(bytes);
	tidy(path, text, end, whole);
	return text;
}
