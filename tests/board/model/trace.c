// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "board.h"

void vb_trace_add(struct vb_board *board, struct vb_record record, const void *payload)
{
	if (!board->trace)
		return;
	record.tick = board->now;
	fwrite(&record, sizeof(record), 1, board->trace);
	if (record.bytes)
		fwrite(payload, 1, record.bytes, board->trace);
}

bool vb_trace_next(FILE *in, struct vb_record *record, u8 **payload)
{
	if (fread(record, sizeof(*record), 1, in) != 1 || !record->kind ||
	    record->kind > VB_TRACE_END)
		return false;
	*payload = vb_resize(*payload, record->bytes + 2ULL);
	memset(*payload + record->bytes, 0, 2);
	return fread(*payload, 1, record->bytes, in) == record->bytes;
}

u32 vb_trace_apply(struct vb_board *board, const struct vb_record *record, const u8 *payload)
{
	const char *text = (const char *)payload;

	if (record->kind == VB_TRACE_PART)
		vb_board_add(board, text);
	if (record->head >= board->heads)
		return ~record->value;

	vb_board_advance(board, record->tick);
	switch (record->kind) {
	case VB_TRACE_WRITE:
		vb_board_write(board, record->address, record->value);
		break;
	case VB_TRACE_READ:
		return vb_board_read(board, record->address);
	case VB_TRACE_STREAM:
		vb_board_stream(board, record->head, payload, record->bytes);
		break;
	case VB_TRACE_TRIGGER:
		vb_board_trigger(board, record->head, record->value);
		break;
	case VB_TRACE_POWER_FAIL:
		vb_board_power_fail(board, record->head, record->value);
		break;
	case VB_TRACE_GPIO:
		vb_board_gpio(board, record->head, record->address, record->value);
		break;
	case VB_TRACE_SET:
		vb_world_set(board, record->head, text, text + strlen(text) + 1, stderr);
		break;
	}
	return record->value;
}

bool vb_trace_open(struct vb_board *board, const char *path)
{
	board->trace = fopen(path, "we");
	for (u32 head = 0; head < board->heads; head++) {
		const char *name = vb_board_dmd(board, head)->part->name;

		vb_trace_add(board, (struct vb_record){
			.kind = VB_TRACE_PART, .head = head, .bytes = strlen(name),
		}, name);
	}
	return board->trace;
}

void vb_trace_close(struct vb_board *board)
{
	vb_trace_add(board, (struct vb_record){ .kind = VB_TRACE_END }, NULL);
	if (board->trace && (ferror(board->trace) | fclose(board->trace)))
		perror("the recording is not whole");
	board->trace = NULL;
}
