// SPDX-License-Identifier: GPL-2.0-only
/*
 * The guest's mailbox, and the socket to the harness. QEMU waits for the harness
 * inside the guest's write, which is why guest time stands still meanwhile.
 *
 * A message on the socket is a 32-bit kind, a 32-bit length and that many bytes.
 */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/core/cpu.h"
#include "qemu/error-report.h"
#include "sysemu/runstate.h"

#include "../letter.h"
#include "glue.h"

/* The kinds of message besides those of letter.h. A reply's kind is its outcome. */
enum {
	ADD_PART = 'P', MAP_ROOT = 'I', RECORD = 'T', ADVANCE = 'A', CUT_POWER = 'X', GO = 'G',
	EXPECT_KERNEL = 'K', STOPPED = 's',
};

static_assert((int)LETTER_AGAIN == VB_AGAIN && (int)LETTER_REFUSED == VB_REFUSED,
	      "outcomes are passed on as they are");

struct text {
	char *data;
	size_t bytes;
};

static int harness;

static void transfer(void *data, size_t bytes, bool sending)
{
	while (bytes) {
		ssize_t done = sending ? write(harness, data, bytes) : read(harness, data, bytes);

		if (done < 0 && errno == EINTR)
			continue;
		/* Without its harness, the board has nobody to run for. */
		if (done <= 0)
			_exit(1);
		data += done;
		bytes -= done;
	}
}

static void send_message(u32 kind, struct text text)
{
	u32 header[] = { kind, text.bytes };

	transfer(header, sizeof(header), true);
	transfer(text.data, text.bytes, true);
}

static u32 receive_message(struct text *text)
{
	u32 header[2];

	transfer(header, sizeof(header), false);
	*text = (struct text){ vb_zalloc(header[1] + 1), header[1] };
	transfer(text->data, text->bytes, false);
	return header[0];
}

static u32 obey(u32 kind, struct text request, struct text *reply)
{
	switch (kind) {
	case LETTER_COMMAND:
		return vb_command(board, request.data, request.bytes, &reply->data, &reply->bytes);
	case ADD_PART:
		return vb_board_add(board, request.data) ? VB_DONE : VB_REFUSED;
	case MAP_ROOT:
		board_map_root(request.data);
		return VB_DONE;
	case RECORD:
		return vb_trace_open(board, request.data) ? VB_DONE : VB_REFUSED;
	case ADVANCE:
		vb_board_advance(board, board->now + strtoull(request.data, NULL, 10) * VB_US);
		return VB_DONE;
	case EXPECT_KERNEL:
		board_expect_kernel();
		return VB_DONE;
	case CUT_POWER:
		vb_board_cut_power(board);
		return VB_DONE;
	default:
		return VB_REFUSED;
	}
}

/* Answers the harness until it says to go on, and returns what it said with that. */
static struct text serve(void)
{
	for (;;) {
		struct text request, reply = {};
		u32 kind = receive_message(&request), outcome;

		if (kind == GO)
			return request;
		outcome = obey(kind, request, &reply);
		send_message(outcome, reply);
		free(request.data);
		free(reply.data);
	}
}

static bool guest_copy(u64 address, void *data, size_t bytes, bool to_guest)
{
	return !cpu_memory_rw_debug(current_cpu, address, data, bytes, to_guest);
}

static void answer(struct letter *letter, struct text request)
{
	/* A reply that did not fit is kept for the second try. */
	static struct text kept_request, reply;
	static u32 outcome;
	bool again = kept_request.data && kept_request.bytes == request.bytes &&
		     !memcmp(kept_request.data, request.data, request.bytes);

	if (!again) {
		free(reply.data);
		reply = (struct text){};
		outcome = LETTER_DONE;
		if (letter->kind == LETTER_COMMAND)
			outcome = obey(LETTER_COMMAND, request, &reply);
		else
			send_message(letter->kind, request);
		if (letter->kind == LETTER_READY)
			reply = serve();
	}
	free(kept_request.data);
	kept_request = (struct text){};

	letter->reply_bytes = reply.bytes;
	if (reply.bytes > letter->reply_room) {
		kept_request.data = g_memdup2(request.data, request.bytes);
		kept_request.bytes = request.bytes;
	} else if (guest_copy(letter->reply, reply.data, reply.bytes, true)) {
		letter->outcome = outcome;
	}
}

static void mailbox_write(void *opaque, hwaddr offset, hwaddr address, unsigned int size)
{
	struct letter letter;
	struct text request;

	if (!guest_copy(address, &letter, sizeof(letter), false) || letter.request_bytes >> 24)
		return;
	request = (struct text){ vb_zalloc(letter.request_bytes + 1), letter.request_bytes };
	if (guest_copy(letter.request, request.data, request.bytes, false)) {
		board_enter();
		answer(&letter, request);
		board_leave();
		guest_copy(address, &letter, sizeof(letter), true);
	}
	free(request.data);
}

static hwaddr mailbox_read(void *opaque, hwaddr offset, unsigned int size)
{
	return 0;
}

/* The CPU is gone, but the harness may still want to see what the projector does. */
static void machine_stopped(Notifier *notifier, void *cause)
{
	board_enter();
	send_message(STOPPED, (struct text){});
	serve();
	vb_trace_close(board);
	_exit(0);
}

void mailbox_init(void)
{
	static const MemoryRegionOps ops = {
		.read = mailbox_read,
		.write = mailbox_write,
		.endianness = DEVICE_LITTLE_ENDIAN,
		.valid = { .min_access_size = 4, .max_access_size = 8 },
		.impl = { .min_access_size = 4, .max_access_size = 8 },
	};
	static struct Notifier stopped = { .notify = machine_stopped };
	static struct MemoryRegion region;
	const char *socket = getenv("DMD_BOARD_SOCKET");

	if (!socket) {
		error_report("this machine is started by scripts/board");
		exit(1);
	}
	harness = atoi(socket);
	free(serve().data);

	memory_region_init_io(&region, NULL, &ops, NULL, "mailbox", sizeof(u64));
	memory_region_add_subregion(get_system_memory(), MAILBOX_BASE, &region);
	qemu_register_shutdown_notifier(&stopped);
}
