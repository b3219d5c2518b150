// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../map.h"
#include "mailbox.h"

static char *room;
static size_t room_bytes;

static void make_room(size_t bytes)
{
	if (room)
		munmap(room, room_bytes + 1);
	room_bytes = bytes;
	room = mmap(NULL, bytes + 1, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
	if (room == MAP_FAILED)
		err(1, "no room for a reply of %zu bytes", bytes);
}

static __u64 *open_mailbox(void)
{
	int fd = open("/dev/mem", O_RDWR | O_SYNC | O_CLOEXEC);
	__u64 *mailbox = mmap(NULL, sizeof(*mailbox), PROT_WRITE, MAP_SHARED, fd, MAILBOX_BASE);

	if (mailbox == MAP_FAILED)
		errx(1, "cannot reach the board through /dev/mem; only root can");
	close(fd);
	make_room(4095);
	return mailbox;
}

struct reply mailbox_send(enum letter_kind kind, const void *request, size_t bytes)
{
	static __u64 *mailbox;
	struct letter letter = {};

	if (!mailbox)
		mailbox = open_mailbox();
	do {
		if (letter.reply_bytes)
			make_room(letter.reply_bytes);
		letter = (struct letter){
			.kind = kind, .request = (uintptr_t)request, .request_bytes = bytes,
			.reply = (uintptr_t)room, .reply_room = room_bytes,
			.outcome = LETTER_UNANSWERED,
		};
		asm volatile("str %0, [%1]" : : "r"(&letter), "r"(mailbox) : "memory");
	} while (letter.reply_bytes > room_bytes);

	if (letter.outcome == LETTER_UNANSWERED)
		errx(1, "the board did not answer");
	room[letter.reply_bytes] = '\0';
	return (struct reply){ room, letter.reply_bytes, letter.outcome };
}

const char *board_command(const char *format, ...)
{
	char request[256];
	struct reply reply;
	va_list args;
	size_t bytes;

	va_start(args, format);
	vsnprintf(request, sizeof(request), format, args);
	va_end(args);
	bytes = strlen(request) + 1;
	for (char *space = strchr(request, ' '); space; space = strchr(space + 1, ' '))
		*space = '\0';

	reply = mailbox_send(LETTER_COMMAND, request, bytes);
	if (reply.outcome == LETTER_REFUSED)
		errx(2, "%s", reply.data);
	return reply.data;
}
