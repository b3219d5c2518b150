// SPDX-License-Identifier: GPL-2.0-only
/* Which of a MATLAB file's variables plays: the one that is named, or the only one that can. */
#include "mat.h"

/* So that a message stays a line */
#define MAX_LISTED	8

/* A variable, or a struct's field */
struct entry {
	char *name;
	matvar_t **matrices;
	size_t count;
	/* What it contains, if that is no image */
	const char *refusal;
};

struct entries {
	struct entry *list;
	size_t count;
};

static size_t count_items(const matvar_t *matrix)
{
	size_t count = matrix->rank && matrix->dims;

	for (int i = 0; count && i < matrix->rank; i++)
		if (__builtin_mul_overflow(count, matrix->dims[i], &count))
			return SIZE_MAX;
	return count;
}

static const char *why_no_image(const matvar_t *matrix)
{
	if (!matrix || !count_items(matrix))
		return "nothing";
	if (matrix->class_type == MAT_C_SPARSE)
		return "a sparse matrix, which full() would make playable";
	if (matrix->class_type == MAT_C_EMPTY)
		return "a class that libmatio does not know";
	if (!mat_is_numeric(matrix->class_type))
		return matrix->class_type == MAT_C_CHAR ? "text" : "no plain numbers";
	if (matrix->isComplex)
		return "complex numbers";
	if (matrix->rank < 2 || matrix->dims[0] < 2 || matrix->dims[1] < 2)
		return "a number or a vector";
	return NULL;
}

/* Takes over @name. */
static void add_entries(struct entries *entries, char *name, matvar_t **place)
{
	struct entry entry = { name, place, 1, why_no_image(*place) };
	matvar_t *matrix = *place;
	size_t items = matrix && matrix->data ? count_items(matrix) : 0;

	if (items == 1 && matrix->class_type == MAT_C_STRUCT) {
		char *const *fields = Mat_VarGetStructFieldnames(matrix);

		for (unsigned int i = 0; fields && i < Mat_VarGetNumberOfFields(matrix); i++)
			add_entries(entries, xstrdup(printable("%s.%s", name, fields[i])),
				    (matvar_t **)matrix->data + i);
		free(name);
		return;
	}
	if (items && matrix->class_type == MAT_C_CELL) {
		entry = (struct entry) { name, matrix->data, items, NULL };
		for (size_t i = 0; i < items; i++)
			if (why_no_image(entry.matrices[i]))
				entry.refusal = "cells that are not all images";
	}
	entries->list = xgrow(entries->list, entries->count, sizeof(entry));
	entries->list[entries->count++] = entry;
}

/* For a message: the images, or if there are none, what the others contain. */
static const char *describe(const struct entries *entries, size_t images)
{
	const char *text = "";
	size_t listed = 0;

	for (const struct entry *it = entries->list; it < entries->list + entries->count; it++) {
		if (images && it->refusal)
			continue;
		if (listed++ == MAX_LISTED)
			return printable("%s and more", text);
		text = printable("%s%s%s", text, *text ? ", " : "", it->name);
		if (!images)
			text = printable("%s (%s)", text, it->refusal);
	}
	return *text ? text : "no variable";
}

static const struct entry *choose(struct decoder *decoder, const struct entries *entries)
{
	const struct entry *it, *end = entries->list + entries->count, *image = NULL;
	const char *wanted = decoder->variable, *path = decoder->path;
	static char refusal[1024];
	size_t images = 0;

	for (it = entries->list; it < end; it++) {
		if (wanted && !strcmp(it->name, wanted)) {
			decoder->refusal = it->refusal;
			return it->refusal ? NULL : it;
		}
		if (!it->refusal && !images++)
			image = it;
	}
	if (wanted)
		die("%s: there is no such array; the file has %s", path, describe(entries, images));
	if (images > 1)
		die("%s has several arrays that could play: %s; name one, as in %s/%s", path,
		    describe(entries, images), path, image->name);
	if (!images) {
		snprintf(refusal, sizeof(refusal), "no image: it has %s", describe(entries, 0));
		decoder->refusal = refusal;
	}
	for (it = entries->list; images && it < end; it++)
		if (it != image)
			leave_out(path, it->name, printable("which holds %s", it->refusal));
	return image;
}

matvar_t **mat_choose(struct decoder *decoder, matvar_t **variables, size_t *count)
{
	struct entries entries = {};
	const struct entry *chosen;
	matvar_t **matrices;

	/* MATLAB keeps the insides of its objects in a variable without a name. */
	for (size_t i = 0; i < *count; i++)
		if (variables[i]->name && *variables[i]->name)
			add_entries(&entries, xstrdup(variables[i]->name), &variables[i]);

	chosen = choose(decoder, &entries);
	matrices = chosen ? chosen->matrices : NULL;
	*count = chosen ? chosen->count : 0;
	while (entries.count)
		free(entries.list[--entries.count].name);
	free(entries.list);
	return matrices;
}
