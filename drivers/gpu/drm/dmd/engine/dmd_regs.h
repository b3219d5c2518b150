/* SPDX-License-Identifier: GPL-2.0-only */
/* The serializer's registers and stream: see Documentation/serializer.rst. */
#ifndef DMD_REGS_H
#define DMD_REGS_H

#include <linux/bits.h>
#include <linux/types.h>

#define DMD_ID				0x00
#define   DMD_ID_MAGIC			0x444d4453
#define DMD_VERSION			0x04
#define   DMD_VERSION_MAJOR		GENMASK(31, 16)
#define   DMD_VERSION_MINOR		GENMASK(15, 0)
#define DMD_HEADS			0x08
#define DMD_TICK_HZ			0x0c
#define DMD_PROGRAM_SLOTS		0x10
#define DMD_TIME			0x14
#define DMD_STORE_BASE_LO		0x18
#define   DMD_STORE_BASE_SYSTEM		BIT(0)
#define   DMD_STORE_BASE_ADDRESS	GENMASK(31, 12)
#define DMD_STORE_BASE_HI		0x1c

#define DMD_MAX_HEADS			4
#define DMD_HEAD_BASE(n)		(0x1000 * ((n) + 1))

/* From DMD_HEAD_BASE() */
#define DMD_STORE_KIB			0x00
#define DMD_GEOMETRY			0x04
#define   DMD_GEOMETRY_ROWS		GENMASK(31, 16)
#define   DMD_GEOMETRY_COLUMNS		GENMASK(15, 0)
#define DMD_LINK_LANES			0x08
#define DMD_LINK_KHZ			0x0c
#define DMD_GROUP_ROWS			0x10
#define DMD_CONTROL			0x20
#define   DMD_CONTROL_LINK		BIT(0)
#define   DMD_CONTROL_RUN		BIT(1)
#define   DMD_CONTROL_LIGHT		BIT(2)
#define   DMD_CONTROL_CRC		BIT(3)
#define   DMD_CONTROL_DARK		BIT(4)
#define   DMD_CONTROL_CURVE		BIT(5)
#define DMD_COMMAND			0x24
#define   DMD_COMMAND_ARM		BIT(0)
#define   DMD_COMMAND_STOP		BIT(1)
#define   DMD_COMMAND_FEED		BIT(2)
#define   DMD_COMMAND_STREAM_RESET	BIT(3)
#define   DMD_COMMAND_CUT		BIT(4)
#define   DMD_COMMAND_TRIGGER		BIT(5)
#define   DMD_COMMAND_GO		BIT(6)
#define   DMD_COMMAND_RELEASE		BIT(7)
#define DMD_STATUS			0x28
#define   DMD_STATUS_LINK_READY		BIT(0)
#define   DMD_STATUS_PARKED		BIT(1)
#define   DMD_STATUS_PLAYING		BIT(2)
#define   DMD_STATUS_ARMED		BIT(3)
#define   DMD_STATUS_WAITING		BIT(4)
#define   DMD_STATUS_POWER_FAIL		BIT(5)
#define   DMD_STATUS_HOLDING		BIT(6)
#define   DMD_STATUS_PAUSED		BIT(7)
#define   DMD_STATUS_TYPE		GENMASK(11, 8)
#define   DMD_STATUS_INTERLOCK		BIT(12)
#define   DMD_STATUS_LOCKED		BIT(13)
#define   DMD_STATUS_PERMIT		BIT(14)
#define DMD_ERROR			0x2c
#define   DMD_ERROR_WATCHDOG		BIT(0)
#define   DMD_ERROR_POWER_FAIL		BIT(1)
#define   DMD_ERROR_UNDERRUN		BIT(2)
#define   DMD_ERROR_PROGRAM		BIT(3)
#define   DMD_ERROR_STREAM		BIT(4)
#define   DMD_ERROR_RESET_LOST		BIT(5)
#define   DMD_ERROR_INTERLOCK		BIT(6)	/* only DMD_COMMAND_RELEASE clears it */
#define   DMD_ERROR_WHEEL		BIT(7)
#define DMD_IRQ_STATUS			0x30
#define DMD_IRQ_ENABLE			0x34
#define   DMD_IRQ_FRAME			BIT(0)
#define   DMD_IRQ_SWITCH		BIT(1)
#define   DMD_IRQ_DONE			BIT(2)
#define   DMD_IRQ_ERROR			BIT(3)
#define   DMD_IRQ_STAMP			BIT(4)
#define   DMD_IRQ_MARK			BIT(5)
#define   DMD_IRQ_PAUSED		BIT(6)
#define   DMD_IRQ_LOCK			BIT(7)
#define DMD_LEVEL			0x38
#define DMD_WATCHDOG_TICKS		0x3c
#define DMD_SETTLE_TICKS		0x40
#define DMD_PHASE_TICKS			0x44
#define DMD_IDLE_TICKS			0x48
#define DMD_REFRESH_TICKS		0x4c
#define DMD_PAUSE			0x50
#define   DMD_PAUSE_AT_MARK		BIT(0)
#define   DMD_PAUSE_AT_PASS		BIT(1)
#define DMD_NEXT_ADDRESS		0x60
#define DMD_NEXT_SLOTS			0x64
#define DMD_NEXT_LOOP			0x68
#define DMD_NEXT_REPEAT			0x6c
#define DMD_NEXT_TRIGGER		0x70	/* DMD_TRIGGER_* of dmd_slot.h */
#define   DMD_NEXT_JOIN			BIT(4)
#define   DMD_NEXT_TIMED		BIT(5)
#define   DMD_NEXT_WHEEL		BIT(8)
#define   DMD_NEXT_ALTERNATE		BIT(9)
#define DMD_NEXT_DELAY			0x74
#define DMD_NEXT_START			0x78
#define DMD_FRAME_COUNT			0x80
#define DMD_FRAME_AGE			0x84
#define DMD_FRAME_CRC			0x88
#define DMD_SLOT			0x8c
#define DMD_MARKS			0x90
#define DMD_EARLY			0x94
#define DMD_STREAM_BYTES		0x98
#define DMD_FRAME_TIME			0x9c
#define DMD_PEEK_ADDRESS		0xa0
#define DMD_PEEK_DATA			0xa4
#define DMD_LIT_TICKS			0xa8
#define DMD_DRY_EDGES			0xac
#define DMD_STAMP_DEPTH			0xc0
#define DMD_STAMP_COUNT			0xc4
#define DMD_STAMP_FIRST			0xc8
#define DMD_STAMP_INDEX			0xcc
#define DMD_STAMP_DATA			0xd0
#define DMD_STAMP_ALARM			0xd4
#define DMD_WHEEL_TICKS			0xe0
#define DMD_WHEEL_OFFSET		0xe4
#define DMD_WHEEL_WINDOW		0xe8
#define DMD_WHEEL_GAIN			0xec
#define DMD_WHEEL_START			0xf0
#define DMD_WHEEL_PERIOD		0xf4
#define DMD_WHEEL_PHASE			0xf8
#define DMD_WHEEL_SPEED			0xfc
#define DMD_CURVE_INDEX			0x100
#define DMD_CURVE_DATA			0x104

#define DMD_PACKET_MAGIC		0x504d4444

struct dmd_packet_header {
	__le32 magic;
	__le32 address;
	__le32 length;
	__le32 reserved[5];
};

#endif
