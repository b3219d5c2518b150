/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the board's devices lie in QEMU's "virt" machine. The device tree reads this too. */
#ifndef BOARD_MAP_H
#define BOARD_MAP_H

#define SERIALIZER_BASE		0x0b000000
#define SERIALIZER_BYTES	0x5000
#define SERIALIZER_IRQ		176

/* Bit 0 holds the serializer in reset. */
#define RESET_BASE		(SERIALIZER_BASE + SERIALIZER_BYTES)
#define RESET_BYTES		4

#define MAILBOX_BASE		0x0b010000

/* A stand-in for a GPU. Writing a count to WORDS stores VALUE, VALUE + STEP... at ADDRESS. */
#define GPU_BASE		0x0b020000
#define GPU_ADDRESS		0x0
#define GPU_VALUE		0x4
#define GPU_STEP		0x8
#define GPU_WORDS		0xc
#define GPU_BYTES		0x1000

/* Each head has these devices, of a page each. */
#define DEVICE_DMA		0
#define DEVICE_I2C		1
#define DEVICE_GPIO		2
#define DEVICE_AUX_GPIO		3
#define DEVICE_LCDIF		4
#define DEVICE_PWM		5
#define DEVICE_PL330		6
#define DEVICE_PORT		7
#define DEVICE_LIGHT_GPIO	8
#define DEVICE_BYTES		0x1000
#define DEVICE_BASE(head, device)	(0x0b100000 + 0x10000 * (head) + 0x1000 * (device))
#define DEVICE_IRQ(head, device)	(180 + 8 * (head) + (device))

/* A head has eight interrupts. The data port needs none. */
#define LIGHT_GPIO_IRQ(head)	DEVICE_IRQ(head, DEVICE_PORT)

/* The input of a head's PL330 that the request of its data port is wired to */
#define PORT_REQUEST		2

/* The root file system, as memory */
#define ROOT_BASE_HIGH		0x20

#endif
