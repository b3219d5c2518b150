// SPDX-License-Identifier: GPL-2.0-only
/* Plays a recording of a board's traffic on the model, and says whether the two agree. */
#include <err.h>
#include <stdlib.h>

#include "model/board.h"

#define MOST_SHOWN	10

int main(int argc, char **argv)
{
	struct vb_board *board = vb_board_new();
	struct vb_record record = {};
	u64 records = 0, differences = 0;
	unsigned int broken = 0;
	u8 *payload = NULL;
	FILE *in;

	if (argc != 2)
		errx(2, "usage: replay RECORDING");
	in = fopen(argv[1], "r");
	if (!in)
		err(2, "%s", argv[1]);

	while (record.kind != VB_TRACE_END) {
		u32 value;

		if (!vb_trace_next(in, &record, &payload))
			errx(2, "%s is cut short or damaged after %llu records", argv[1], records);
		value = vb_trace_apply(board, &record, payload);
		if (value != record.value && differences++ < MOST_SHOWN)
			warnx("at %.2f us, register 0x%x reads 0x%x; 0x%x was recorded",
			      vb_us(record.tick), record.address, value, record.value);
		records++;
	}

	fputs("[", stdout);
	for (u32 head = 0; head < board->heads; head++) {
		fputs(head ? "," : "", stdout);
		vb_report(board, head, stdout);
		broken += vb_rules_print(&board->unit[head].head.dmd->rules, stderr);
	}
	puts("]");
	free(payload);
	vb_board_free(board);
	return differences || broken;
}
