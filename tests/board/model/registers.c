// SPDX-License-Identifier: GPL-2.0-only
/* A head's registers. The offsets are read from the document, not shared with the driver. */
#include <string.h>

#include "head.h"

enum {
	STORE_KIB = 0x00, GEOMETRY = 0x04, LINK_LANES = 0x08, LINK_KHZ = 0x0c, GROUP_ROWS = 0x10,
	CONTROL = 0x20, COMMAND = 0x24, STATUS = 0x28, ERROR = 0x2c, IRQ_STATUS = 0x30,
	IRQ_ENABLE = 0x34, PAUSE = 0x50, NEXT_TRIGGER = 0x70, NEXT_START = 0x78,
	FRAME_COUNT = 0x80, FRAME_AGE = VB_FRAME_AGE, PEEK_DATA = VB_PEEK_DATA, LIT_TICKS = 0xa8,
	CURVE_INDEX = 0x100, CURVE_DATA = 0x104,
};

enum { ARM = 1, STOP = 2, FEED = 4, STREAM_RESET = 8, CUT = 16, TRIGGER = 32, GO = 64 };
enum { RELEASE = 128 };

/* The registers that are a field of the head, by offset / 4 */
static const struct {
	size_t field;
	u32 writable;
} plain[] = {
	[CONTROL / 4] = { offsetof(struct vb_head, control), 0x3f },
	[ERROR / 4] = { offsetof(struct vb_head, error) },
	[IRQ_STATUS / 4] = { offsetof(struct vb_head, irq_status) },
	[IRQ_ENABLE / 4] = { offsetof(struct vb_head, irq_enable), 0xff },
	[0x38 / 4] = { offsetof(struct vb_head, level), 0xffff },
	[0x3c / 4] = { offsetof(struct vb_head, watchdog_ticks), ~0U },
	[0x40 / 4] = { offsetof(struct vb_head, settle_ticks), ~0U },
	[0x44 / 4] = { offsetof(struct vb_head, phase_ticks), ~0U },
	[0x48 / 4] = { offsetof(struct vb_head, idle_ticks), ~0U },
	[0x4c / 4] = { offsetof(struct vb_head, refresh_ticks), ~0U },
	[PAUSE / 4] = { offsetof(struct vb_head, pause), 3 },
	[0x60 / 4] = { offsetof(struct vb_head, next.address), ~0U },
	[0x64 / 4] = { offsetof(struct vb_head, next.slots), ~0U },
	[0x68 / 4] = { offsetof(struct vb_head, next.loop), ~0U },
	[0x6c / 4] = { offsetof(struct vb_head, next.repeat), ~0U },
	[NEXT_TRIGGER / 4] = { offsetof(struct vb_head, next.trigger), 0x3ff },
	[0x74 / 4] = { offsetof(struct vb_head, next.delay), ~0U },
	[NEXT_START / 4] = { offsetof(struct vb_head, next.start), ~0U },
	[0x88 / 4] = { offsetof(struct vb_head, frame_crc) },
	[0x8c / 4] = { offsetof(struct vb_head, slot) },
	[0x90 / 4] = { offsetof(struct vb_head, marks) },
	[0x94 / 4] = { offsetof(struct vb_head, early) },
	[0x98 / 4] = { offsetof(struct vb_head, stream.bytes) },
	[0x9c / 4] = { offsetof(struct vb_head, frame_time) },
	[0xa0 / 4] = { offsetof(struct vb_head, peek_address), ~3U },
	[0xac / 4] = { offsetof(struct vb_head, dry_edges) },
};

static u32 *field(struct vb_head *head, u32 offset)
{
	if (offset % 4 || offset / 4 >= VB_COUNT(plain) || !plain[offset / 4].field)
		return NULL;
	return (u32 *)((char *)head + plain[offset / 4].field);
}

static u32 status(const struct vb_head *head)
{
	return head->link_ready | (head->power == VB_PARKED) << 1 | !!head->seq.playing << 2 |
	       !!head->seq.armed << 3 | head->seq.waiting << 4 | head->power_fail << 5 |
	       vb_head_interlocked(head) << 12 | vb_head_permits(head) << 14 |
	       head->seq.hold.on << 6 | !!head->seq.pause << 7 | head->lock.locked << 13 |
	       (head->link_started ? head->dmd_type : 0) << 8;
}

static u32 peek(struct vb_head *head)
{
	u32 word = 0;

	if (head->peek_address < head->store.bytes)
		memcpy(&word, head->store.memory + head->peek_address, sizeof(word));
	head->peek_address += sizeof(word);
	return word;
}

u32 vb_head_read(struct vb_head *head, u32 offset)
{
	const struct vb_datasheet *part = head->dmd->part;

	switch (offset) {
	case STORE_KIB:
		return head->store.bytes / 1024;
	case GEOMETRY:
		return part->rows << 16 | part->columns;
	case LINK_LANES:
		return part->lanes;
	case LINK_KHZ:
		return head->dmd->dclk_khz;
	case GROUP_ROWS:
		return part->group_rows;
	case STATUS:
		return status(head);
	case FRAME_COUNT:
		return head->count.frames;
	case FRAME_AGE:
		return vb_min(vb_seq_frame_age(head), ~0U);
	case PEEK_DATA:
		return peek(head);
	case CURVE_INDEX:
		return head->dmd->curve.index;
	case LIT_TICKS:
		return head->build->minor >= 2 ? head->dmd->open_ticks : 0;
	case VB_STAMP_REGISTERS ... VB_STAMP_REGISTERS_END - 1:
		return vb_stamps_read(head, offset);
	case VB_LOCK_REGISTERS ... VB_LOCK_REGISTERS_END - 1:
		return vb_lock_read(head, offset);
	default:
		return field(head, offset) ? *field(head, offset) : 0;
	}
}

static void command(struct vb_head *head, u32 bits)
{
	const struct vb_sequencer *seq = &head->seq;

	if (bits & FEED)
		head->fed_at = head->dmd->now;
	if (bits & RELEASE && !vb_head_interlocked(head))
		head->error &= ~VB_ERROR_INTERLOCK;
	if (bits & STREAM_RESET) {
		head->port = (struct vb_port){};
		head->stream = (struct vb_stream){};
	}
	if (head->power != VB_UNPARKED)
		return;
	if (bits & (STOP | CUT))
		vb_seq_forget_edges(head);
	if ((bits & (STOP | CUT)) == CUT && seq->hold.on)
		vb_seq_cut(head);
	else if (bits & (STOP | CUT) &&
		 (seq->playing || seq->armed || seq->pulse_end || seq->hold.on))
		vb_seq_stop(head);
	if ((bits & (ARM | STOP | CUT)) == ARM && !seq->armed && !(head->error & ~VB_ERROR_STREAM))
		vb_seq_arm(head);
	if (bits & GO && seq->pause)
		head->seq.released = true;
	if (bits & TRIGGER)
		vb_seq_trigger(head);
}

static void write_curve(struct vb_curve *curve, u32 offset, u32 value)
{
	if (offset == CURVE_DATA && curve->index < VB_CURVE_ENTRIES)
		curve->entries[curve->index] = value;
	curve->index = (offset == CURVE_DATA ? curve->index + 1 : value) & 0xff;
}

/* The bits of a register that interface 1.0 lacks */
static u32 later_bits(u32 offset)
{
	switch (offset) {
	case COMMAND:
		return CUT | TRIGGER;
	case NEXT_TRIGGER:
		return VB_TRIGGER_TIMED;
	case NEXT_START:
		return ~0U;
	default:
		return 0;
	}
}

void vb_head_write(struct vb_head *head, u32 offset, u32 value)
{
	u32 *reg = field(head, offset);

	if (!head->build->minor)
		value &= ~later_bits(offset);
	if (head->build->minor < 2 && offset == NEXT_TRIGGER)
		value &= VB_TRIGGER_CARRY - 1;
	if (head->build->minor < 2 && offset == PAUSE)
		value = 0;
	if (head->build->minor < 2 && offset == IRQ_ENABLE)
		value &= 0xf;
	if (head->build->minor < 2 && offset == CONTROL)
		value &= 0xf;
	if (offset == CONTROL && value & ~head->control & VB_DARK)
		vb_seq_darken(head);
	if (offset == PAUSE)
		head->seq.released = false;
	if (offset == CONTROL && (value ^ head->control) & VB_LIGHT)
		vb_dmd_excuse_pulse(head->dmd);

	if (offset == COMMAND)
		command(head, value);
	else if (offset == ERROR)
		head->error &= ~value | VB_ERROR_INTERLOCK |
			       (head->power_fail ? VB_ERROR_POWER_FAIL : 0);
	else if ((offset == CURVE_INDEX || offset == CURVE_DATA) && head->build->minor >= 2)
		write_curve(&head->dmd->curve, offset, value);
	else if (offset == IRQ_STATUS)
		head->irq_status &= ~value;
	else if (offset >= VB_STAMP_REGISTERS && offset < VB_STAMP_REGISTERS_END)
		vb_stamps_write(head, offset, value);
	else if (offset >= VB_LOCK_REGISTERS && offset < VB_LOCK_REGISTERS_END)
		vb_lock_write(head, offset, value);
	else if (reg && plain[offset / 4].writable)
		*reg = value & plain[offset / 4].writable;
	vb_head_update(head);
}
