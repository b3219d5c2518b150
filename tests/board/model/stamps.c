// SPDX-License-Identifier: GPL-2.0-only
#include "head.h"

enum { DEPTH = VB_STAMP_REGISTERS, COUNT = 0xc4, FIRST = 0xc8, INDEX = 0xcc, DATA = 0xd0,
	ALARM = 0xd4 };

u32 vb_stamps_read(struct vb_head *head, u32 offset)
{
	struct vb_stamps *stamps = &head->stamps;

	switch (head->build->minor >= 2 ? offset : 0) {
	case DEPTH:
		return VB_STAMP_DEPTH;
	case COUNT:
		return stamps->count;
	case FIRST:
		return stamps->first;
	case INDEX:
		return stamps->index;
	case DATA:
		return stamps->ring[stamps->index++ % VB_STAMP_DEPTH];
	case ALARM:
		return stamps->alarm;
	default:
		return 0;
	}
}

void vb_stamps_write(struct vb_head *head, u32 offset, u32 value)
{
	if (head->build->minor >= 2 && offset == INDEX)
		head->stamps.index = value;
	if (head->build->minor >= 2 && offset == ALARM)
		head->stamps.alarm = value;
}

static u64 stamp_due(const struct vb_head *head)
{
	const struct vb_stage *shown = &head->seq.shown;

	return head->stamps.pending ? shown->start + shown->slot.light_start : VB_NEVER;
}

u64 vb_stamps_run(struct vb_head *head)
{
	struct vb_stamps *stamps = &head->stamps;

	if (head->dmd->now >= stamp_due(head)) {
		stamps->pending = false;
		stamps->ring[stamps->count++ % VB_STAMP_DEPTH] = vb_time(head->build,
									 head->dmd->now);
		if (stamps->count == stamps->alarm)
			head->irq_status |= VB_IRQ_STAMP;
	}
	return stamp_due(head);
}

u64 vb_stamps_quiet_until(const struct vb_head *head)
{
	const struct vb_stage *shown = &head->seq.shown;
	u32 to_come = head->stamps.alarm - head->stamps.count;
	u64 end, next;

	if (!shown->program || shown->start == VB_NEVER)
		return VB_NEVER;
	end = shown->start + shown->slot.length;
	next = vb_min(stamp_due(head), end);
	if (head->irq_enable & VB_IRQ_MARK)
		return next;
	if (!(head->irq_enable & VB_IRQ_STAMP) || !shown->program->shortest_stamped || !to_come)
		return VB_NEVER;
	/* Whole slots with STAMP lie between the next stamp and that of the alarm. */
	return next + (to_come - vb_min(to_come, 2)) * shown->program->shortest_stamped;
}
