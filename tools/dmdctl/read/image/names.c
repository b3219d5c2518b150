// SPDX-License-Identifier: GPL-2.0-only
/*
 * "z-5" may contain a minus and "1.10" a fraction, and only the other names tell.
 * So a first pass gathers evidence, and a second gives each name a key that
 * strcmp() puts in order. strverscmp() would put 010 before 09.
 */
#include <ctype.h>
#include <search.h>

#include "decoder.h"

/* A number's key: a mark, a sign, six digits of exponent, its own digits and an end */
#define KEY_OVERHEAD	9
#define EXPONENT_BIAS	500000

/* What some name has after the same word, and after as many numbers */
enum evidence {
	SEEN_UNSIGNED = 1 << 0,
	SEEN_PLUS = 1 << 1,
	SEEN_POINT_9 = 1 << 2,
	SEEN_POINT_10 = 1 << 3,
	SEEN_ONE_DECIMAL = 1 << 4,
	SEEN_LAST_ZERO = 1 << 5,
};

/* What the names leave open. Each has a usual reading, and one other. */
enum doubt { DOUBT_DASH, DOUBT_COMMA, DOUBT_POINT, DOUBTS };

struct sorter {
	void *places;
	/* A bit for each doubt that is to get its other reading, and for each that has been met */
	unsigned int other;
	unsigned int met;
	/* Whether the evidence is complete */
	bool informed;
};

struct number {
	const char *digits;
	size_t whole;
	size_t fraction;
	int exponent;
	bool negative;
	const char *end;
};

struct keyed_name {
	char *key;
	char *name;
};

static bool is_letter(char c)
{
	return isalpha((unsigned char)c) || c & 0x80;
}

static u32 *find_evidence(struct sorter *sorter, const char *name, const char *at,
			  unsigned int ordinal, bool across_gap)
{
	const char *word = at;
	char place[48];

	while (across_gap && word > name && !is_letter(word[-1]) && !isdigit((u8)word[-1]))
		word--;
	while (word > name && is_letter(word[-1]))
		word--;
	snprintf(place, sizeof(place), "%u %.*s", ordinal, (int)(at - word), word);
	for (char *c = place; *c; c++)
		*c = tolower((unsigned char)*c);
	return tree_number(&sorter->places, place);
}

/* Notes the @doubt, and returns whether it gets its other reading. */
static bool meet(struct sorter *sorter, enum doubt doubt)
{
	sorter->met |= sorter->informed ? BIT(doubt) : 0;
	return sorter->other & BIT(doubt);
}

static bool is_point(struct sorter *sorter, const char *at)
{
	return (*at == '.' || *at == ',') && isdigit((u8)at[1]) &&
	       (*at == '.' || meet(sorter, DOUBT_COMMA));
}

static void read_fraction(struct sorter *sorter, const char *name, u32 *evidence,
			  struct number *number)
{
	const char *point = number->end, *start = number->digits;
	size_t length;

	if (!is_point(sorter, point))
		return;
	length = strspn(point + 1, DIGITS);
	/* Three numbers with points between them are a date or a version. */
	if (is_point(sorter, point + 1 + length) ||
	    (start - name >= 2 && is_point(sorter, start - 1) && isdigit((u8)start[-2])))
		return;

	if (length == 1 && point[1] == '9')
		*evidence |= SEEN_POINT_9;
	if (length == 2 && !strncmp(point + 1, "10", 2))
		*evidence |= SEEN_POINT_10;
	/* No program writes fractions as both 1.9 and 1.10; these count. */
	if (*evidence & SEEN_POINT_9 && *evidence & SEEN_POINT_10)
		return;
	/* Nor as both 1.2 and 1.10, but a person may. */
	if (length == 1 || point[length] == '0')
		*evidence |= length == 1 ? SEEN_ONE_DECIMAL : SEEN_LAST_ZERO;
	if (*evidence & SEEN_ONE_DECIMAL && *evidence & SEEN_LAST_ZERO && meet(sorter, DOUBT_POINT))
		return;
	number->fraction = length;
	number->end += 1 + length;
}

static void read_exponent(struct number *number, bool after_letter)
{
	const char *e = number->end;
	size_t sign, length;

	if (*e != 'e' && *e != 'E')
		return;
	sign = e[1] == '-' || e[1] == '+';
	length = strspn(e + 1 + sign, DIGITS);
	/* "s1e2" is two numbers. */
	if (!length || length > 3 || (after_letter && !sign && !number->fraction))
		return;
	number->exponent = atoi(e + 1);
	number->end += 1 + sign + length;
}

/* A dash that follows a word, as in "img-1", "grid (1)-1" or "50%-1", usually separates. */
static bool is_minus(struct sorter *sorter, const char *name, const char *at, u32 evidence)
{
	if (evidence & SEEN_PLUS)
		return true;
	if (at > name && (is_letter(at[-1]) || strchr(")]}%", at[-1])))
		return evidence & SEEN_UNSIGNED && !meet(sorter, DOUBT_DASH);
	return evidence & SEEN_UNSIGNED || !meet(sorter, DOUBT_DASH);
}

/* Returns false if no number begins @at. */
static bool read_number(struct sorter *sorter, const char *name, const char *at,
			unsigned int ordinal, struct number *number)
{
	bool sign = *at == '-' || *at == '+', after_letter = at > name && is_letter(at[-1]);
	u32 *evidence;

	if (!isdigit((u8)at[sign]) || (sign && at > name && isdigit((u8)at[-1])))
		return false;
	evidence = find_evidence(sorter, name, at, ordinal, true);
	if (*at != '-')
		*evidence |= sign ? SEEN_PLUS : SEEN_UNSIGNED;
	else if (!is_minus(sorter, name, at, *evidence))
		return false;

	*number = (struct number) { .digits = at + sign, .negative = *at == '-' };
	number->whole = strspn(number->digits, DIGITS);
	number->end = number->digits + number->whole;
	read_fraction(sorter, name, find_evidence(sorter, name, at, ordinal, false), number);
	read_exponent(number, after_letter);
	return true;
}

/* Exact for any length, since time stamps have more digits than a double. */
static char *put_number(char *key, const struct number *number)
{
	const char *first = number->digits, *end = first + number->whole;
	int exponent = number->exponent + number->whole;

	if (number->fraction)
		end += 1 + number->fraction;
	for (; first < end && (*first == '0' || !isdigit((u8)*first)); first++)
		exponent -= *first == '0';
	while (first < end && (end[-1] == '0' || !isdigit((u8)end[-1])))
		end--;
	if (first == end)
		return stpcpy(key, "0b");

	key += sprintf(key, "0%c%06d", number->negative ? 'a' : 'c',
		       EXPONENT_BIAS + (number->negative ? -exponent : exponent));
	for (; first < end; first++)
		if (isdigit((u8)*first))
			*key++ = number->negative ? '9' - *first + '0' : *first;
	*key++ = number->negative ? '~' : '!';
	return key;
}

static char *make_key(struct sorter *sorter, const char *name)
{
	char *key = xcalloc(strlen(name) + 1, KEY_OVERHEAD + 1), *out = key;
	unsigned int ordinal = 0;
	struct number number;

	for (const char *at = name; *at;) {
		if (read_number(sorter, name, at, ordinal, &number)) {
			out = put_number(out, &number);
			at = number.end;
			ordinal++;
		} else {
			*out++ = tolower((unsigned char)*at++);
		}
	}
	return xreallocarray(key, out - key + 1, 1);
}

static int compare_entries(const void *left, const void *right)
{
	const struct keyed_name *a = left, *b = right;

	return strcmp(a->key, b->key) ?: strcmp(a->name, b->name);
}

static void sort(struct sorter *sorter, char **names, size_t count)
{
	struct keyed_name *entries = xcalloc(count, sizeof(*entries));

	for (size_t i = 0; i < count; i++)
		free(make_key(sorter, names[i]));
	sorter->informed = true;
	for (size_t i = 0; i < count; i++)
		entries[i] = (struct keyed_name) { make_key(sorter, names[i]), names[i] };
	qsort(entries, count, sizeof(*entries), compare_entries);
	for (size_t i = 0; i < count; i++) {
		names[i] = entries[i].name;
		free(entries[i].key);
	}
	free(entries);
	tdestroy(sorter->places, free);
}

/* A doubt is worth a warning only if it changes the order. */
static void compare_readings(char **names, size_t count, enum doubt doubt)
{
	static const char *const readings[DOUBTS][2] = {
		[DOUBT_DASH] = { "with a dash as a minus", "if it only separates" },
		[DOUBT_COMMA] = { "since a comma is not read as a decimal point", "if it is one" },
		[DOUBT_POINT] = { "with a fraction after the point", "if that is a counter" },
	};
	char **other = xcalloc(count, sizeof(*other));
	size_t i = 0;

	memcpy(other, names, count * sizeof(*other));
	sort(&(struct sorter) { .other = BIT(doubt) }, other, count);
	while (i < count && !strcmp(other[i], names[i]))
		i++;
	if (i < count)
		warn_of_readings("the order of the files",
				 printable("%s before %s, %s", names[i], other[i],
					   readings[doubt][0]),
				 printable("%s first, %s", other[i], readings[doubt][1]));
	free(other);
}

void names_sort(char **names, size_t count)
{
	struct sorter sorter = {};

	if (count < 2)
		return;
	sort(&sorter, names, count);
	for (enum doubt doubt = 0; doubt < DOUBTS; doubt++)
		if (sorter.met & BIT(doubt))
			compare_readings(names, count, doubt);
}

bool name_has_suffix(const char *name, const char *suffix)
{
	const char *dot = strrchr(name, '.');

	return dot && !strcasecmp(dot, suffix);
}

static bool is_picture(const char *name)
{
	static const char *const suffixes[] = {
		".png", ".bmp", ".tif", ".tiff", ".pbm", ".pgm", ".ppm", ".pnm", ".pam",
	};

	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++)
		if (name_has_suffix(name, suffixes[i]))
			return true;
	return false;
}

/* An array beside pictures is likelier to be their source or their phases. */
enum rank { RANK_NONE, RANK_MATLAB, RANK_NUMPY, RANK_PICTURE };

static enum rank rank_of(const char *name)
{
	if (is_picture(name))
		return RANK_PICTURE;
	if (name_has_suffix(name, ".npy") || name_has_suffix(name, ".npz"))
		return RANK_NUMPY;
	return name_has_suffix(name, ".mat") ? RANK_MATLAB : RANK_NONE;
}

bool image_has_known_suffix(const char *name)
{
	return rank_of(name) != RANK_NONE || name_has_suffix(name, ".zip") ||
	       name_has_suffix(name, ".tar") || name_has_suffix(name, ".tgz");
}

const char *name_why_unplayed(const char *name)
{
	if (!*path_name(name))
		return "a folder";
	if (rank_of(name) == RANK_NUMPY)
		return "an array among pictures";
	if (rank_of(name) == RANK_MATLAB)
		return "a MATLAB file among other images";
	if (strcasestr(name, ".jp") || strcasestr(name, ".gif"))
		return "whose format is not exact";
	return "which is not named as an image";
}

size_t names_pick_images(const char *where, char **names, size_t count)
{
	enum rank best = RANK_MATLAB;
	size_t picked = 0;

	for (size_t i = 0; i < count; i++)
		best = max(best, rank_of(names[i]));

	for (size_t i = 0; i < count; i++) {
		char *name = names[i];

		if (rank_of(name) == best) {
			names[i] = names[picked];
			names[picked++] = name;
		}
	}
	if (!picked)
		die("%s holds no PNG, BMP, TIFF, PBM, PGM, PPM, NPY or MAT file", where);
	return picked;
}
