// SPDX-License-Identifier: GPL-2.0-only
/* Packets from the DMA engine into the store. */
#include <string.h>

#include "head.h"

#define MAGIC	0x504d4444

static void begin_packet(struct vb_head *head)
{
	struct vb_stream *stream = &head->stream;
	const u32 *word = stream->header;

	stream->header_bytes = 0;
	if (word[0] != MAGIC || word[1] % VB_BEAT_BYTES || word[2] % VB_BEAT_BYTES || !word[2] ||
	    (u64)word[1] + word[2] > head->store.bytes ||
	    word[3] || word[4] || word[5] || word[6] || word[7]) {
		stream->discarding = true;
		vb_head_raise(head, VB_ERROR_STREAM);
		return;
	}
	stream->address = word[1];
	stream->remaining = word[2];
}

static void write_store(struct vb_head *head, const u8 *data, size_t bytes)
{
	struct vb_stream *stream = &head->stream;
	u8 *memory = head->store.memory + stream->address;
	bool shown = vb_program_overwritten(head->seq.playing, stream->address, bytes);
	bool armed = vb_program_overwritten(head->seq.armed, stream->address, bytes);

	if (shown || armed)
		vb_break(&head->dmd->rules, VB_RULE_BANK_WRITE, head->dmd->now,
			 "%zu bytes at 0x%x fall in the bank that is %s", bytes, stream->address,
			 shown ? "shown" : "armed");
	vb_dmd_release(head->dmd, memory, bytes);
	memcpy(memory, data, bytes);
	vb_beats_mark(&head->store.written, stream->address, bytes);

	stream->address += bytes;
	stream->remaining -= bytes;
	stream->bytes += bytes;
	head->count.stream_bytes += bytes;
	head->count.last_upload_end = head->dmd->now;
}

void vb_head_stream(struct vb_head *head, const u8 *data, size_t bytes)
{
	struct vb_stream *stream = &head->stream;
	size_t taken;

	for (; bytes && !stream->discarding; data += taken, bytes -= taken) {
		if (stream->remaining) {
			taken = vb_min(bytes, stream->remaining);
			write_store(head, data, taken);
			continue;
		}
		taken = vb_min(bytes, sizeof(stream->header) - stream->header_bytes);
		memcpy((u8 *)stream->header + stream->header_bytes, data, taken);
		stream->header_bytes += taken;
		if (stream->header_bytes == sizeof(stream->header))
			begin_packet(head);
	}
}
