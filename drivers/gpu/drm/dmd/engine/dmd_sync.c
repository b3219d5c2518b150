// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: heads in sync
 *
 * The heads share a clock, and a frame is a whole number of its ticks. So video that
 * is started on the tick on which another head begins a frame of the same length
 * stays in sync with that for ever, and neither depends on the other. To latch
 * them on the same frame, it is then enough to arm them well before its start.
 * Sequences that are armed together are given one starting time.
 *
 * Video through a colour wheel begins only on that wheel's beat, so wheels of the same speed
 * are all given one timetable.
 */

#include <linux/cleanup.h>
#include <linux/delay.h>

#include "dmd_motor.h"
#include "dmd_sync.h"

/* For a read and eight writes on a slow bus */
#define DMD_SYNC_SLACK_US	300

/* The first time, from @time on, that is a whole number of @periods from @origin */
static u32 dmd_next_in_step(u32 time, u32 origin, u32 period)
{
	s32 beyond = (s32)(time - origin) % (s32)period;

	return time + (beyond > 0 ? period - beyond : -beyond);
}

static bool dmd_is_video(const struct dmd_sync_head *head)
{
	return head->program->colour_cycles;
}

static bool dmd_can_sync(const struct dmd_sync_head *head)
{
	return dmd_has_feature(head->sequencer->target, DMD_FEATURE_TIMED_START);
}

static bool dmd_belong_together(const struct dmd_sync_head *a, const struct dmd_sync_head *b)
{
	if (!dmd_can_sync(a))
		return false;
	if (dmd_is_video(a) && dmd_is_video(b))
		return a->program->pass_ticks == b->program->pass_ticks;

	return !dmd_is_video(a) && !dmd_is_video(b) && !a->follows && !b->follows;
}

/* How long before its loop begins a head must have been armed */
static u32 dmd_advance_ticks(const struct dmd_sync_head *head)
{
	const struct dmd_target *target = head->sequencer->target;
	const struct dmd_program *program = head->program;
	u32 slack = target->tick_hz / USEC_PER_SEC * DMD_SYNC_SLACK_US;

	if (head->follows)
		return slack + program->slots[program->num_slots - 1].length;

	return slack + dmd_full_slot_ticks(target) + dmd_lead_in_ticks(program);
}

static bool dmd_find_frame_start(struct dmd_serializer *serializer, u64 ticks, u32 *time)
{
	for (unsigned int i = 0; i < serializer->num_heads; i++)
		if (serializer->sequencers[i] &&
		    dmd_sequencer_frame_start(serializer->sequencers[i], ticks, time))
			return true;

	return false;
}

/* A program from idle begins with an even pass, so it passes over another head's odd frame. */
static u32 dmd_on_beat(const struct dmd_sync_head *head, u32 start, bool in_sync)
{
	u32 turn = head->program->wheel.turn, beat = head->sequencer->beat;

	if (!turn)
		return start;
	if (in_sync && dmd_next_in_step(start, beat, turn) - start == turn / 2)
		start += head->program->pass_ticks;

	return dmd_next_in_step(start, beat, turn);
}

/* Returns 0, or the ticks to wait because a head that plays would latch a frame too soon. */
static u32 dmd_try_group(struct dmd_serializer *serializer, const struct dmd_sync_head **group,
			 unsigned int count)
{
	u32 frame = group[0]->program->pass_ticks, advance = 0, origin, now, start, wait = 0;
	bool in_sync = dmd_is_video(group[0]) && dmd_find_frame_start(serializer, frame, &origin);
	bool playing = false;

	for (unsigned int i = 0; i < count; i++) {
		advance = max(advance, dmd_advance_ticks(group[i]));
		playing |= group[i]->follows;
	}

	/* With interrupts off, nothing comes between reading the time and the last ARM. */
	spin_lock_irq(&group[0]->sequencer->lock);
	for (unsigned int i = 1; i < count; i++) {
		spin_lock_nested(&group[i]->sequencer->lock, i);
		__release(&group[i]->sequencer->lock);	/* sparse cannot count in a loop */
	}
	for (unsigned int i = 0; i < count; i++)
		dmd_sequencer_arm_prepare(group[i]->sequencer, group[i]->follows && group[i]->joins,
					  !group[i]->follows);

	now = readl(serializer->base + DMD_TIME);
	start = now + advance;
	if (in_sync) {
		start = dmd_next_in_step(start, origin, frame);
		if (playing && start - now > frame && advance < frame / 2)
			wait = start - now - frame;
	}
	start = dmd_on_beat(group[0], start, in_sync);
	for (unsigned int i = 0; !wait && i < count; i++)
		dmd_sequencer_arm_commit(group[i]->sequencer, group[i]->follows ? NULL : &start);

	while (--count) {
		__acquire(&group[count]->sequencer->lock);
		spin_unlock(&group[count]->sequencer->lock);
	}
	spin_unlock_irq(&group[0]->sequencer->lock);

	return wait;
}

static void dmd_arm_group(struct dmd_serializer *serializer, const struct dmd_sync_head **group,
			  unsigned int count)
{
	struct dmd_sequencer *first = group[0]->sequencer;
	u32 wait;

	/* Video from idle is timed even if it is alone, since another head may join it. */
	if (count == 1 && (group[0]->follows || !dmd_is_video(group[0]) ||
			   !dmd_can_sync(group[0]) || serializer->num_heads == 1)) {
		dmd_sequencer_arm(first, group[0]->joins);
		return;
	}

	guard(mutex)(&serializer->start_lock);
	while ((wait = dmd_try_group(serializer, group, count)))
		fsleep(DIV_ROUND_UP_ULL(dmd_sequencer_ticks_to_ns(first, wait), NSEC_PER_USEC));
	while (count--)
		dmd_sequencer_service(group[count]->sequencer);
}

void dmd_sync_turn_wheel(struct dmd_serializer *serializer, struct dmd_sequencer *sequencer,
			 const struct dmd_wheel_timing *timing)
{
	u32 slack = sequencer->target->tick_hz / USEC_PER_SEC * DMD_SYNC_SLACK_US, now, beat;
	const struct dmd_sequencer *model = NULL;

	if (dmd_read(sequencer->io, DMD_WHEEL_TICKS) == timing->turn)
		return;

	guard(mutex)(&serializer->start_lock);
	for (unsigned int i = 0; i < serializer->num_heads; i++)
		if (serializer->sequencers[i] &&
		    dmd_read(&serializer->io[i], DMD_WHEEL_TICKS) == timing->turn)
			model = serializer->sequencers[i];

	spin_lock_irq(&sequencer->lock);
	dmd_motor_run(sequencer->io, sequencer->target, timing);
	now = readl(serializer->base + DMD_TIME);
	beat = now + slack + timing->offset;
	if (model)
		beat = dmd_next_in_step(beat, READ_ONCE(model->beat), timing->turn);
	dmd_write(sequencer->io, DMD_WHEEL_START, beat - timing->offset);
	WRITE_ONCE(sequencer->beat, beat);
	spin_unlock_irq(&sequencer->lock);

	/* No program may begin on a beat from before that. */
	fsleep(DIV_ROUND_UP_ULL(dmd_sequencer_ticks_to_ns(sequencer, beat - timing->offset - now),
				NSEC_PER_USEC));
}

void dmd_sync_keep_beat(struct dmd_serializer *serializer, struct dmd_sequencer *sequencer)
{
	u32 turn;

	spin_lock_irq(&sequencer->lock);
	turn = dmd_read(sequencer->io, DMD_WHEEL_TICKS);
	if (turn)
		WRITE_ONCE(sequencer->beat, dmd_next_in_step(readl(serializer->base + DMD_TIME),
							     sequencer->beat, turn));
	spin_unlock_irq(&sequencer->lock);
}

void dmd_sync_arm(struct dmd_serializer *serializer, const struct dmd_sync_head *heads,
		  unsigned int count)
{
	unsigned long left = BIT(count) - 1;

	while (left) {
		const struct dmd_sync_head *group[DMD_MAX_HEADS];
		unsigned int size = 0, i;

		for_each_set_bit(i, &left, count) {
			if (size && !dmd_belong_together(group[0], &heads[i]))
				continue;
			group[size++] = &heads[i];
			left &= ~BIT(i);
		}
		dmd_arm_group(serializer, group, size);
	}
}
