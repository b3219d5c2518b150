// SPDX-License-Identifier: GPL-2.0-only
/* For each head, QEMU's own PL330 and the data port that it writes to. */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "hw/sysbus.h"
#include "qapi/error.h"

#include "glue.h"

#define CHANNELS		8

/* The PL330's registers */
#define CHANNEL_STATUS(n)	(0x100 + 8 * (n))
#define   STATE			0xf
#define   WAITS_FOR_PERIPHERAL	7
#define DEBUG_COMMAND		0xd04
#define DEBUG_INSTRUCTION	0xd08
/* DMASEV with an operand that is not valid, in the thread of channel n */
#define   BAD_INSTRUCTION(n)	(0x01340001 | (n) << 8)

static struct feed {
	MemoryRegion port;
	qemu_irq busy, irq;
	u32 raised;		/* a bit for the abort, and one for each channel's event */
} feeds[VB_HEADS];

void pl330_drive(u32 head)
{
	struct feed *feed = &feeds[head];

	/* QEMU's PL330 has a level that holds it back, and gives no acknowledge. */
	qemu_set_irq(feed->busy, !vb_board_port_request(board, head));
	qemu_set_irq(feed->irq, feed->raised && !board->unit[head].dma.irq_lost);
}

static void irq_changed(void *opaque, int line, int level)
{
	struct feed *feed = opaque;

	feed->raised = deposit32(feed->raised, line, 1, level);
	pl330_drive(feed - feeds);
}

/* QEMU's PL330 ignores errors on the bus, so the fault is made through its debug registers. */
static bool fail_channel(u32 head)
{
	AddressSpace *memory = &address_space_memory;
	u64 base = DEVICE_BASE(head, DEVICE_PL330);

	for (int i = 0; i < CHANNELS; i++) {
		if ((ldl_le_phys(memory, base + CHANNEL_STATUS(i)) & STATE) != WAITS_FOR_PERIPHERAL)
			continue;
		stl_le_phys(memory, base + DEBUG_INSTRUCTION, BAD_INSTRUCTION(i));
		stl_le_phys(memory, base + DEBUG_COMMAND, 0);
		return true;
	}
	return false;
}

static hwaddr port_read(void *opaque, hwaddr offset, unsigned int size)
{
	return 0;
}

static void port_write(void *opaque, hwaddr offset, hwaddr value, unsigned int size)
{
	u32 head = (struct feed *)opaque - feeds;
	bool idle;

	board_enter();
	idle = !board->unit[head].head.port.due;
	vb_board_port_write(board, head, offset, value, size);
	/* Most writes change nothing but the request, and there are millions. */
	if (idle)
		board_leave();
	else if (!vb_board_port_request(board, head))
		pl330_drive(head);
}

void pl330_init(DeviceState *gic, u32 head)
{
	static const MemoryRegionOps ops = {
		.read = port_read,
		.write = port_write,
		.endianness = DEVICE_LITTLE_ENDIAN,
		.valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
		.impl = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
	};
	struct feed *feed = &feeds[head];
	DeviceState *pl330 = qdev_new("pl330");
	SysBusDevice *bus_device = SYS_BUS_DEVICE(pl330);

	/* The other defaults are a Zynq-7000's: 64 bits, four requests, queues of 16. */
	qdev_prop_set_uint32(pl330, "num_chnls", CHANNELS);
	qdev_prop_set_uint8(pl330, "num_events", CHANNELS);
	object_property_set_link(OBJECT(pl330), "memory", OBJECT(get_system_memory()),
				 &error_fatal);
	sysbus_realize_and_unref(bus_device, &error_fatal);
	sysbus_mmio_map(bus_device, 0, DEVICE_BASE(head, DEVICE_PL330));
	for (int line = 0; line <= CHANNELS; line++)
		sysbus_connect_irq(bus_device, line, qemu_allocate_irq(irq_changed, feed, line));
	feed->irq = qdev_get_gpio_in(gic, DEVICE_IRQ(head, DEVICE_PL330));
	feed->busy = qdev_get_gpio_in(pl330, PORT_REQUEST);

	memory_region_init_io(&feed->port, NULL, &ops, feed, "dmd-port", DEVICE_BYTES);
	memory_region_add_subregion(get_system_memory(), DEVICE_BASE(head, DEVICE_PORT),
				    &feed->port);
	board->fail_channel = fail_channel;
}
