// SPDX-License-Identifier: GPL-2.0-only
// The fields of a slot's first thirteen words: see Documentation/serializer.rst.
`ifndef DMD_SLOT_VH
`define DMD_SLOT_VH

`define SLOT_BITS		416

`define SLOT_ADDRESS		0 +: 32
`define SLOT_STRIDE		32 +: 32
`define SLOT_FIRST_ROW		64 +: 16
`define SLOT_ROWS		80 +: 16
`define SLOT_FLAGS		96 +: 32
`define SLOT_LENGTH		128 +: 32
`define SLOT_LOAD_DELAY		160 +: 32
`define SLOT_LIGHT_START	192 +: 32
`define SLOT_LIGHT_TICKS	224 +: 32
`define SLOT_LEVEL		256 +: 16
`define SLOT_LEVEL_RESERVED	272 +: 16
`define SLOT_TRIGGER_START	288 +: 32
`define SLOT_TRIGGER_TICKS	320 +: 32
`define SLOT_ACTUATOR_START	352 +: 32
`define SLOT_IDLE_START		384 +: 32

`define SLOT_RESET_GLOBAL	96
`define SLOT_RESET_GROUPS	97
`define SLOT_GROUPS		100 +: 4
`define SLOT_FILL		104
`define SLOT_INVERT		105
`define SLOT_INTERLEAVED	106
`define SLOT_WAIT		107
`define SLOT_TRIGGER_OUT	108
`define SLOT_MARK		109
`define SLOT_ACTUATOR		110
`define SLOT_HOLD		111
`define SLOT_STEP		112 +: 2
`define SLOT_STAMP		114
`define SLOT_IDLE		115
`define SLOT_GATES		116 +: 3

`define SLOT_KNOWN_FLAGS	32'h007ffff3

// The 4 us that every program leaves for fetching a slot and its first rows.
`define FETCH_TICKS(tick_khz)	(((tick_khz) + 249) / 250)

`endif
