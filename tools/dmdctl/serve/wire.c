// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>

#include "wire.h"

#define NUMBER_BYTES	sizeof(u64)
#define NO_BYTES	UINT64_MAX

static_assert(offsetof(struct message, body) ==
	      offsetof(struct message, size) + WIRE_HEADER_BYTES, "");

void list_append(struct message_list *list, struct message *message)
{
	message->next = NULL;
	*(list->first ? &list->last->next : &list->first) = message;
	list->last = message;
}

struct message *list_take(struct message_list *list)
{
	struct message *message = list->first;

	if (message)
		list->first = message->next;
	return message;
}

static struct message *new_message(u32 tag, size_t size)
{
	struct message *message = xreallocarray(NULL, 1, sizeof(*message) + size);

	*message = (struct message) { .size = size, .tag = tag };
	return message;
}

void *inbox_room(struct inbox *inbox, size_t *bytes)
{
	if (!inbox->greeted) {
		*bytes = 1;
		return inbox->hello + inbox->filled;
	}
	*bytes = (inbox->message ? inbox->message->size : WIRE_HEADER_BYTES) - inbox->filled;
	return (inbox->message ? inbox->message->body : (u8 *)inbox->header) + inbox->filled;
}

static const char *fill_hello(struct inbox *inbox)
{
	if (inbox->hello[inbox->filled - 1] != '\n' && inbox->filled < sizeof(inbox->hello) - 1)
		return NULL;
	inbox->filled = 0;
	inbox->greeted = !strcmp(inbox->hello, WIRE_HELLO);
	if (inbox->greeted)
		return NULL;
	return printable("the client's greeting is '%.*s', and not '%.*s'",
			 (int)strcspn(inbox->hello, "\n"), inbox->hello,
			 (int)strlen(WIRE_HELLO) - 1, WIRE_HELLO);
}

const char *inbox_fill(struct inbox *inbox, size_t bytes, struct message **whole)
{
	u32 size = inbox->header[0], tag = inbox->header[1];

	*whole = NULL;
	inbox->filled += bytes;
	if (!inbox->greeted)
		return fill_hello(inbox);
	if (inbox->filled < (inbox->message ? size : WIRE_HEADER_BYTES))
		return NULL;

	inbox->filled = 0;
	if (inbox->message) {
		*whole = inbox->message;
		inbox->message = NULL;
		return NULL;
	}
	if (size > WIRE_MAX_BODY)
		return printable("a request has %u bytes; the limit is %u", size, WIRE_MAX_BODY);
	if (size % NUMBER_BYTES)
		return printable("a request has %u bytes, which is no multiple of 8", size);
	if (size && !tag)
		return "a request has the tag 0, which is for heartbeats";
	if (size)
		inbox->message = new_message(tag, size);
	else if (tag)
		*whole = new_message(tag, 0);
	return NULL;
}

static size_t padded(size_t size)
{
	return DIV_ROUND_UP(size, NUMBER_BYTES) * NUMBER_BYTES;
}

/* A body is a multiple of 8, so the padding fits if the bytes do. */
static const void *take(struct cursor *cursor, u64 size)
{
	const u8 *at = cursor->at;

	cursor->overrun |= size > cursor->left;
	if (cursor->overrun)
		return NULL;
	cursor->at += padded(size);
	cursor->left -= padded(size);
	return at;
}

u64 cursor_number(struct cursor *cursor)
{
	const u64 *number = take(cursor, NUMBER_BYTES);

	return number ? *number : 0;
}

struct bytes cursor_bytes(struct cursor *cursor)
{
	u64 size = cursor_number(cursor);
	const void *data = size == NO_BYTES ? NULL : take(cursor, size);

	return (struct bytes) { data, data ? size : 0 };
}

static u8 *put_number(u8 *at, u64 number)
{
	return mempcpy(at, &number, sizeof(number));
}

static u8 *put_bytes(u8 *at, const void *data, size_t size)
{
	at = put_number(at, size);
	if (size)
		memset(mempcpy(at, data, size), 0, padded(size) - size);
	return at + padded(size);
}

struct message *wire_reply(u32 tag, const struct reply *reply)
{
	size_t sentence, warning;
	struct message *message;
	u8 *at;

	if (!reply)
		return new_message(tag, 0);

	sentence = strlen(reply->sentence);
	warning = strlen(reply->warning);
	message = new_message(tag, 5 * NUMBER_BYTES + padded(sentence) + padded(warning) +
			      padded(reply->output.size));
	at = put_number(put_number(message->body, reply->result), reply->cause);
	at = put_bytes(put_bytes(at, reply->sentence, sentence), reply->warning, warning);
	put_bytes(at, reply->output.data, reply->output.size);
	return message;
}
