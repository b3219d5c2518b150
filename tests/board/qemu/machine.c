// SPDX-License-Identifier: GPL-2.0-only
/* The "dmd-board" machine: QEMU's "virt" with the model's devices added. */
#include "qemu/osdep.h"
#include "exec/address-spaces.h"
#include "hw/arm/virt.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "hw/sysbus.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/timer.h"
#include "sysemu/reset.h"

#include "glue.h"

#define GPIO_LINES	8
#define PL061_DIRECTION	0x400

struct wiring {
	qemu_irq dma_irq, i2c_irq;
	qemu_irq inputs[2 * GPIO_LINES];
	u32 input_levels;
};

struct vb_board *board;

static struct wiring wiring[VB_HEADS];
static qemu_irq serializer_irq;
static QEMUTimer *timer;
static u64 timer_due = VB_NEVER;
static bool gpios_live;
static void (*virt_init)(MachineState *machine);

void board_enter(void)
{
	vb_board_advance(board, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) / VB_TICK_NS);
}

static void drive_inputs(struct wiring *wires, u32 levels)
{
	for (int line = 0; line < ARRAY_SIZE(wires->inputs); line++) {
		if ((levels ^ wires->input_levels) & VB_BIT(line))
			qemu_set_irq(wires->inputs[line], levels >> line & 1);
	}
	wires->input_levels = levels;
}

void board_leave(void)
{
	u64 due = vb_board_quiet_until(board);

	qemu_set_irq(serializer_irq, vb_board_irq(board));
	for (u32 head = 0; head < board->heads; head++) {
		qemu_set_irq(wiring[head].dma_irq, vb_dma_irq(&board->unit[head].dma));
		qemu_set_irq(wiring[head].i2c_irq, vb_sensor_irq(&board->unit[head].sensor));
		drive_inputs(&wiring[head], vb_board_inputs(board, head));
	}
	/* Moving the timer interrupts the CPU, and waking early does no harm. */
	if (due < timer_due) {
		timer_due = due;
		timer_mod(timer, due * VB_TICK_NS);
	}
}

static void wake(void *opaque)
{
	timer_due = VB_NEVER;
	board_enter();
	board_leave();
}

static u64 serializer_read(void *opaque, u64 offset)
{
	return vb_board_read(board, offset);
}

static void serializer_write(void *opaque, u64 offset, u32 value)
{
	vb_board_write(board, offset, value);
}

static u64 dma_read(void *opaque, u64 offset)
{
	return vb_dma_read(&((struct vb_unit *)opaque)->dma, offset);
}

static void dma_write(void *opaque, u64 offset, u32 value)
{
	struct vb_unit *unit = opaque;

	vb_dma_write(&unit->dma, offset, value);
	vb_dma_kick(&unit->dma, &board->bus, board->now);
}

static u64 i2c_read(void *opaque, u64 offset)
{
	return vb_sensor_read(&((struct vb_unit *)opaque)->sensor, offset);
}

static void i2c_write(void *opaque, u64 offset, u32 value)
{
	struct vb_unit *unit = opaque;

	vb_sensor_write(&unit->sensor, &unit->head.dmd->heat, offset, value);
}

struct device {
	MemoryRegion region;
	u64 (*read)(void *opaque, u64 offset);
	void (*write)(void *opaque, u64 offset, u32 value);
	void *opaque;
};

static hwaddr device_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct device *device = opaque;
	u64 value;

	board_enter();
	value = device->read(device->opaque, offset);
	board_leave();
	return value;
}

static void device_write(void *opaque, hwaddr offset, hwaddr value, unsigned int size)
{
	struct device *device = opaque;

	board_enter();
	device->write(device->opaque, offset, value);
	board_leave();
}

static void add_device(u64 base, u64 bytes, struct device model)
{
	static const MemoryRegionOps ops = {
		.read = device_read,
		.write = device_write,
		.endianness = DEVICE_LITTLE_ENDIAN,
	};
	struct device *device = g_new(struct device, 1);

	*device = model;
	memory_region_init_io(&device->region, NULL, &ops, device, "dmd-board", bytes);
	memory_region_add_subregion(get_system_memory(), base, &device->region);
}

static void gpio_changed(void *opaque, int line, int level)
{
	u32 head = (struct wiring *)opaque - wiring;

	if (!gpios_live || (line > VB_PIN_RESET_OEZ && line != VB_LINE_FAN))
		return;
	board_enter();
	vb_board_gpio(board, head, line, level);
	board_leave();
}

static void add_gpio(DeviceState *gic, u32 head, int bank)
{
	DeviceState *gpio = qdev_new("pl061");
	SysBusDevice *bus_device = SYS_BUS_DEVICE(gpio);

	qdev_prop_set_uint32(gpio, "pullups", 0);
	qdev_prop_set_uint32(gpio, "pulldowns", 0xff);
	sysbus_realize_and_unref(bus_device, &error_fatal);
	sysbus_mmio_map(bus_device, 0, DEVICE_BASE(head, DEVICE_GPIO + bank));
	sysbus_connect_irq(bus_device, 0,
			   qdev_get_gpio_in(gic, DEVICE_IRQ(head, DEVICE_GPIO + bank)));
	for (int pin = 0; pin < GPIO_LINES; pin++) {
		int line = bank * GPIO_LINES + pin;

		wiring[head].inputs[line] = qdev_get_gpio_in(gpio, pin);
		qdev_connect_gpio_out(gpio, pin,
				      qemu_allocate_irq(gpio_changed, &wiring[head], line));
	}
}

static bool bus_access(u64 address, void *data, size_t bytes, bool write)
{
	return address >= 1ULL << 30 &&
	       address_space_rw(&address_space_memory, address, MEMTXATTRS_UNSPECIFIED, data, bytes,
				write) == MEMTX_OK;
}

void board_map_root(const char *path)
{
	static MemoryRegion region;
	int fd = open(path, O_RDONLY);
	off_t bytes = lseek(fd, 0, SEEK_END);
	void *image = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, fd, 0);

	if (image == MAP_FAILED) {
		error_report("cannot map %s", path);
		exit(1);
	}
	close(fd);
	memory_region_init_ram_ptr(&region, NULL, "root", bytes, image);
	memory_region_add_subregion(get_system_memory(), (u64)ROOT_BASE_HIGH << 32, &region);
}

static void board_init(MachineState *machine)
{
	DeviceState *gic;

	virt_init(machine);
	gic = VIRT_MACHINE(machine)->gic;
	board = vb_board_new();
	board->bus.access = bus_access;
	timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, wake, NULL);
	mailbox_init();

	serializer_irq = qdev_get_gpio_in(gic, SERIALIZER_IRQ);
	add_device(SERIALIZER_BASE, SERIALIZER_BYTES,
		   (struct device){ .read = serializer_read, .write = serializer_write });
	for (u32 head = 0; head < board->heads; head++) {
		struct vb_unit *unit = &board->unit[head];

		add_device(DEVICE_BASE(head, DEVICE_DMA), DEVICE_BYTES,
			   (struct device){ .read = dma_read, .write = dma_write, .opaque = unit });
		add_device(DEVICE_BASE(head, DEVICE_I2C), DEVICE_BYTES,
			   (struct device){ .read = i2c_read, .write = i2c_write, .opaque = unit });
		wiring[head].dma_irq = qdev_get_gpio_in(gic, DEVICE_IRQ(head, DEVICE_DMA));
		wiring[head].i2c_irq = qdev_get_gpio_in(gic, DEVICE_IRQ(head, DEVICE_I2C));
		add_gpio(gic, head, 0);
		add_gpio(gic, head, 1);
	}
}

static void board_reset(MachineState *machine, ShutdownCause cause)
{
	qemu_devices_reset(cause);

	/* Play the boot loader that left some outputs high. */
	for (u32 head = 0; head < board->heads; head++) {
		u64 base = DEVICE_BASE(head, DEVICE_GPIO);
		u32 mask = board->unit[head].boot_gpios;

		stl_le_phys(&address_space_memory, base + PL061_DIRECTION, mask);
		stl_le_phys(&address_space_memory, base + 4 * mask, mask);
	}
	gpios_live = true;
	board_leave();
}

static void board_class_init(ObjectClass *class, void *data)
{
	MachineClass *machine = MACHINE_CLASS(class);

	virt_init = machine->init;
	machine->init = board_init;
	machine->reset = board_reset;
	machine->alias = NULL;
	machine->desc = "virt with a DMD projector";
}

static void register_board(void)
{
	static const TypeInfo info = {
		.name = MACHINE_TYPE_NAME("dmd-board"),
		.parent = MACHINE_TYPE_NAME("virt-7.2"),
		.class_init = board_class_init,
	};

	type_register_static(&info);
}

type_init(register_board)
