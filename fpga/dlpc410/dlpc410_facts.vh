// SPDX-License-Identifier: GPL-2.0-only
// All that the back end takes the DLPC410 to be. Nothing here has been tried
// on a real controller. Check each UNCONFIRMED line against the DLPC410's
// datasheet before a DMD is fitted, and correct it here: no other file of the
// gateware knows these values. Times are in ticks of four DCLK cycles.
`ifndef DLPC410_FACTS_VH
`define DLPC410_FACTS_VH

// From TI's public DLP7000, DLPC410 and Discovery 4100 documents.
`define DLPC410_RESET_TICKS	450	// RST_ACTIVE, about 4.5 us
`define DLPC410_FLOAT_TICKS	30000	// from PWR_FLOAT until power may go
`define DLPC410_TYPE_DLP7000	4'd1
`define DLPC410_IN_RESET	1'b0	// ARST is active low
`define DLPC410_DCLK		8'b0101_0101	// aligned with the data; bit 0 goes first

// UNCONFIRMED: row modes. Every row is sent with its address.
`define DLPC410_ROWMD_NONE	2'b00
`define DLPC410_ROWMD_ADDRESS	2'b10

// UNCONFIRMED: block commands, as {BLKMD, BLKAD}.
`define DLPC410_BLOCK_NONE	6'b00_0000
`define DLPC410_BLOCK_GLOBAL	6'b11_1000
`define DLPC410_BLOCK_QUAD(group)	{3'b11_0, group, 1'b0}
`define DLPC410_RST2BLKZ_QUAD	1'b1

// UNCONFIRMED: the column on a row cycle's edge 0-31; lanes 16-31 are bus B.
`define DLPC410_COLUMN(edge_, lane)	(32 * (edge_) + (lane))

// UNCONFIRMED: DVALID in the four ticks of a row cycle, bit 0 first.
`define DLPC410_DVALID		4'b1111

// UNCONFIRMED: row cycles must go on, if only empty ones.
`define DLPC410_EMPTY_CYCLES	1'b1

// UNCONFIRMED: the training pattern 0100 is one bit an edge, leftmost first,
// and begins on a rising edge.
`define DLPC410_TRAINING	8'b0010_0010

// UNCONFIRMED: 10 us of training before the reset ends are enough, and
// INIT_ACTIVE is high 10 us after it.
`define DLPC410_START_TICKS	1000

// UNCONFIRMED: PWR_FLOAT is active high.
`define DLPC410_FLOATING	1'b1

// UNCONFIRMED: from a command entering the SERDES to the mirrors' reset. The
// light is delayed by this much, so it must be measured.
`define DLPC410_COMMAND_TICKS	0

// UNCONFIRMED: RST_ACTIVE is seen to fall at most this long after it is due to.
`define DLPC410_ECHO_TICKS	32

`endif
