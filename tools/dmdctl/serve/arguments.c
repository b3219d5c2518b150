// SPDX-License-Identifier: GPL-2.0-only
/*
 * Nothing from the wire reaches libdmd before it has been checked here. A call's letters are:
 *
 *   h s	a handle; a set
 *   f		what dmd_get_fd() gave, which becomes its handle and a DMD_SLEEP_*
 *   u i q	numbers: 32 bits unsigned, 32 bits signed, any
 *   z t	a size_t; a timeout
 *   c r	how many to use of the records before it; room for the output's records
 *   x X n	text or NULL; text; a DMD's name
 *   b		pixels or a mask, whose size only the call can judge
 *
 * The others are in structures[].
 */
#include <errno.h>

#include "call.h"

static const struct structure {
	char letter;
	size_t size;
	bool optional;
	size_t least, most;
} structures[] = {
	{ 'B', sizeof(struct dmd_balance), false, 1, 1 },
	{ 'D', sizeof(struct dmd_device), false, 1, 1 },
	{ 'E', sizeof(struct dmd_entry), true, 0, SIZE_MAX },
	{ 'e', sizeof(struct dmd_entry), true, 1, SIZE_MAX },
	{ 'H', sizeof(u64), false, 0, MAX_HANDLES },
	{ 'M', sizeof(struct dmd_mode), false, 1, 1 },
	{ 'O', sizeof(struct dmd_options), true, 1, 1 },
	{ 'R', 3 * sizeof(u32), true, 1, 1 },
	{ 'S', sizeof(struct dmd_shape), false, 1, 1 },
	{ 'U', sizeof(struct dmd_sim_surroundings), false, 1, 1 },
	{ 'W', sizeof(struct dmd_window), false, 1, 1 },
	{ 'w', sizeof(struct dmd_window), true, 1, 1 },
};

int call_fail(struct call *call, int error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(call->reply->sentence, sizeof(call->reply->sentence), format, arguments);
	va_end(arguments);
	return error;
}

static int fail_argument(struct call *call, const struct argument *it, const char *why)
{
	return call_fail(call, -EPROTO, "argument %td of %s %s", it - call->arguments + 1,
			 call->type->name, why);
}

/* It leaves their count as the argument's number. */
static int check_records(struct call *call, struct argument *it, char letter)
{
	const struct structure *kind = structures;

	while (kind->letter != letter)
		kind++;
	it->number = it->size / kind->size;
	if (!it->data)
		return kind->optional ? 0 : fail_argument(call, it, "cannot be NULL");
	if (it->size % kind->size || it->number < kind->least || it->number > kind->most)
		return call_fail(call, -EPROTO,
				 "argument %td of %s has %zu bytes; a record takes %zu",
				 it - call->arguments + 1, call->type->name, it->size, kind->size);
	return 0;
}

static int check_text(struct call *call, struct argument *it, char letter)
{
	char *copy = call->texts[(it - call->arguments) % ARRAY_SIZE(call->texts)];

	if (it->size > WIRE_MAX_TEXT)
		return call_fail(call, -EINVAL, "a name has %zu bytes; the limit is %d", it->size,
				 WIRE_MAX_TEXT);
	if (letter == 'n' && !it->size) {
		it->data = call->device;
		return 0;
	}
	if (!it->data)
		return letter == 'x' ? 0 : fail_argument(call, it, "cannot be NULL");
	if (memchr(it->data, '\0', it->size))
		return call_fail(call, -EINVAL, "a name has a NUL in it");
	*(char *)mempcpy(copy, it->data, it->size) = '\0';
	it->data = copy;
	return 0;
}

static int find_handle(struct call *call, u64 number)
{
	call->handle = number ? objects_handle(call->objects, number) : NULL;
	return call->handle ? 0 : call_fail(call, -EBADF, "the DMD is closed");
}

static int check_argument(struct call *call, struct argument *it, char letter)
{
	u64 number = it->number;

	switch (letter) {
	case 'h':
		return find_handle(call, number);
	case 'f':
		it->number = number % 2 ? DMD_SLEEP_EXPOSURE : DMD_SLEEP_EVENT;
		return find_handle(call, number / 2);
	case 's':
		call->set = objects_set(call->objects, number);
		if (!call->set)
			return call_fail(call, -EBADF, "the patterns are closed");
		call->handle = call->set->handle;
		return 0;
	case 'i':
		number -= INT32_MIN;
		return number > UINT32_MAX ? fail_argument(call, it, "does not fit 32 bits") : 0;
	case 'u':
	case 'z':
		return number > UINT32_MAX ? fail_argument(call, it, "does not fit 32 bits") : 0;
	case 'c':
		return number > it[-1].number ? fail_argument(call, it, "counts too many") : 0;
	case 'r':
		call->room = number;
		if (number > WIRE_MAX_OUTPUT / call->type->record_size)
			return call_fail(call, -E2BIG, "%s has room for %llu; the limit is %zu",
					 call->type->name, number,
					 WIRE_MAX_OUTPUT / call->type->record_size);
		return 0;
	case 't':
		call->timeout = it;
		return 0;
	case 'q':
	case 'b':
		return 0;
	case 'x':
	case 'X':
	case 'n':
		return check_text(call, it, letter);
	default:
		return check_records(call, it, letter);
	}
}

static int find_type(struct call *call, struct cursor *cursor)
{
	struct bytes name = cursor_bytes(cursor);

	if (!name.data)
		return call_fail(call, -EPROTO, "a request has no name");
	for (call->type = call_types; call->type->name; call->type++)
		if (strlen(call->type->name) == name.size &&
		    !memcmp(call->type->name, name.data, name.size))
			return 0;
	return call_fail(call, -EOPNOTSUPP, "the board's dmdctl %s has no call %.*s", VERSION,
			 min_t(int, name.size, DMD_NAME_SIZE), (const char *)name.data);
}

int call_parse(struct call *call, struct cursor *cursor)
{
	int ret = find_type(call, cursor);
	const char *letters;

	if (ret)
		return ret;
	letters = call->type->arguments;
	for (size_t i = 0; letters[i]; i++) {
		struct bytes bytes = {};
		u64 number = 0;

		if (strchr("hsfuiqztcr", letters[i]))
			number = cursor_number(cursor);
		else
			bytes = cursor_bytes(cursor);
		call->arguments[i] = (struct argument) { number, bytes.data, bytes.size };
	}
	if (cursor->overrun || cursor->left)
		return call_fail(call, -EPROTO, "the request is too %s for %s",
				 cursor->overrun ? "short" : "long", call->type->name);

	call->room = 1;
	for (size_t i = 0; letters[i] && !ret; i++)
		ret = check_argument(call, &call->arguments[i], letters[i]);
	if (ret || !call->type->record_size)
		return ret;
	call->output = calloc(call->room ?: 1, call->type->record_size);
	return call->output ? 0 : call_fail(call, -ENOMEM, "there is no memory for the output");
}

/* libdmd refuses a wrong depth, type or stride before it reads anything, and says it better. */
int call_check_pixels(struct call *call, const struct form *form, const struct argument *pixels)
{
	u32 columns = form->window.columns ?: form->raster.columns, depth = form->raster.depth;
	u32 rows = form->window.columns ? form->window.rows : form->raster.rows;
	u64 stride = pixels[1].number, type = pixels[2].number, row_bytes, bytes;
	u32 bits = type == DMD_PIXELS_U8 ? 8 : 16;

	/* To a stream, NULL would stand for whatever its memory has. */
	if (!pixels->data)
		return call_fail(call, -EINVAL, "there are no pixels");
	if (!rows || !depth || depth > DMD_MAX_DEPTH || type > DMD_PIXELS_U16)
		return 0;

	if (type == DMD_PIXELS_RAW)
		bits = form->raster.flags & DMD_SHAPE_PLANES ? 32 :
		       depth == 1 ? 1 : DIV_ROUND_UP(depth, 8) * 8;
	row_bytes = DIV_ROUND_UP((u64)columns * bits, 8);
	bytes = (stride ?: row_bytes) * (rows - 1) + row_bytes;
	if (pixels->size < bytes)
		return call_fail(call, -EINVAL,
				 "the pixels have %zu bytes, but %u rows of %u take %llu",
				 pixels->size, rows, columns, bytes);
	return 0;
}

int call_check_mask(struct call *call, const struct form *form, const struct argument *mask)
{
	u64 bytes = (u64)form->raster.columns * form->raster.rows * sizeof(u16);

	if (mask->data && bytes && mask->size != bytes)
		return call_fail(call, -EINVAL,
				 "the mask has %zu bytes, but %u rows of %u take %llu",
				 mask->size, form->raster.rows, form->raster.columns, bytes);
	return 0;
}
