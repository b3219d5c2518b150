// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opening a stack takes a pass over it, and keeping it open may take a copy. So a few recent ones
 * stay open, and many more of those whose pages have proved to be read in turn with others.
 */
#include "archive.h"

#define RECENT_STACKS		4
#define INTERLEAVED_STACKS	64

static void close_stack(struct stack *stack)
{
	if (!stack)
		return;
	stack->interleaved |= stack->reads && stack->reads < stack->decoder->pages;
	decoder_close(stack->decoder);
	stack->decoder = NULL;
	stack->reads = 0;
}

void stack_keep(struct stack *stack, struct decoder *decoder)
{
	static struct stack *single, *recent[RECENT_STACKS], *interleaved[INTERLEAVED_STACKS];
	static unsigned int next_recent, next_interleaved;
	struct stack **slot;

	if (decoder->pages < 2)
		slot = &single;
	else if (stack->interleaved)
		slot = &interleaved[next_interleaved++ % INTERLEAVED_STACKS];
	else
		slot = &recent[next_recent++ % RECENT_STACKS];
	close_stack(*slot);
	*slot = stack;
	stack->decoder = decoder;
}

bool stack_read(struct stack *stack, u32 pages, u32 page, const struct image_sink *sink)
{
	if (stack->decoder->pages != pages)
		die("%s has changed since it was counted", stack->decoder->path);
	stack->reads++;
	return decoder_read(stack->decoder, page, sink);
}
