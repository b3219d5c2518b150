/* SPDX-License-Identifier: GPL-2.0-only */
/* The bytes of the remote protocol. Documentation/protocol.rst specifies them. */
#ifndef DMDCTL_WIRE_H
#define DMDCTL_WIRE_H

#include <stdalign.h>

#include "base/util.h"

#define WIRE_HELLO		"dmd-link 1\n"
#define WIRE_MAX_BODY		(64 << 20)
#define WIRE_MAX_TEXT		4095
/* That leaves room for the rest of a reply. */
#define WIRE_MAX_OUTPUT		(63 << 20)

/* From @size on, it is as on the wire. free() frees it. */
struct message {
	struct message *next;
	/* A request that waits: when it gives up, and on which handle */
	u64 deadline_ns;
	u64 handle;

	alignas(8) u32 size;
	u32 tag;
	u8 body[];
};

#define WIRE_HEADER_BYTES	(2 * sizeof(u32))

struct message_list {
	struct message *first, *last;
};

void list_append(struct message_list *list, struct message *message);
/* NULL if it is empty */
struct message *list_take(struct message_list *list);

/* Cuts the input into messages. It begins as all zero. */
struct inbox {
	bool greeted;
	char hello[64];
	u32 header[2];
	struct message *message;
	size_t filled;
};

/* Where the next bytes go, and at most how many */
void *inbox_room(struct inbox *inbox, size_t *bytes);
/* So many have come. Returns why the link must end, or NULL. @whole is NULL until one is. */
const char *inbox_fill(struct inbox *inbox, size_t bytes, struct message **whole);

/* @data is NULL for C's NULL, and else lies on a multiple of 8. */
struct bytes {
	const void *data;
	size_t size;
};

/* What has yet to be read of a body. A value that does not fit is 0, and sets @overrun. */
struct cursor {
	const u8 *at;
	size_t left;
	bool overrun;
};

u64 cursor_number(struct cursor *cursor);
struct bytes cursor_bytes(struct cursor *cursor);

struct reply {
	s64 result;
	int cause;
	char sentence[768];
	char warning[768];
	struct bytes output;
};

/* Without a @reply, it is a heartbeat. */
struct message *wire_reply(u32 tag, const struct reply *reply);

#endif
