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
#include "sysemu/device_tree.h"
#include "sysemu/reset.h"

#include <libfdt.h>

#include "glue.h"

#define GPIO_LINES	8
#define PL061_DIRECTION	0x400

/* While the answer to a fault is timed, neither CPU may keep the other waiting. */
#define TIMED_TICKS		(20 * VB_MS)
#define TIMED_SLICE_TICKS	(10 * VB_US)

struct wiring {
	qemu_irq irqs[VB_DEVICES];
	qemu_irq inputs[VB_LINE_SOURCE + GPIO_LINES];
	u32 input_levels;
};

struct vb_board *board;

static struct wiring wiring[VB_HEADS];
static qemu_irq serializer_irq;
static QEMUTimer *timer;
static u64 timer_due = VB_NEVER;
static bool gpios_live;
static void (*virt_init)(MachineState *machine);

static u64 board_now(void)
{
	return vb_clock_ticks(&board->clock, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
}

void board_enter(void)
{
	vb_board_advance(board, board_now());
}

u64 board_slice_ns(void)
{
	u64 now = board_now();

	for (u32 head = 0; head < board->heads; head++) {
		const struct vb_response *response = &board->unit[head].response;

		if (response->cause[0] && now < response->start + TIMED_TICKS)
			return TIMED_SLICE_TICKS * VB_TICK_NS;
	}
	return board->cpu_slice_ticks * VB_TICK_NS;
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
		for (int device = 0; device < VB_DEVICES; device++)
			qemu_set_irq(wiring[head].irqs[device], vb_device_irq(board, head, device));
		drive_inputs(&wiring[head], vb_board_inputs(board, head));
		pl330_drive(head);
	}
	/* Moving the timer interrupts the CPU, and waking early does no harm. */
	if (due < timer_due) {
		timer_due = due;
		timer_mod(timer, vb_clock_cpu_ns(&board->clock, due));
	}
}

static void wake(void *opaque)
{
	timer_due = VB_NEVER;
	board_enter();
	board_leave();
}

/* The serializer is device VB_DEVICES. */
struct device {
	MemoryRegion region;
	u32 head;
	enum vb_device kind;
};

static hwaddr device_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct device *device = opaque;
	u64 value;

	board_enter();
	if (device->kind == VB_DEVICES) {
		value = vb_board_read(board, offset);
		board_stall(vb_board_read_ticks(board, offset) * VB_TICK_NS);
	} else {
		value = vb_device_read(board, device->head, device->kind, offset);
	}
	board_leave();
	return value;
}

static void device_write(void *opaque, hwaddr offset, hwaddr value, unsigned int size)
{
	struct device *device = opaque;

	board_enter();
	if (device->kind == VB_DEVICES)
		vb_board_write(board, offset, value);
	else
		vb_device_write(board, device->head, device->kind, offset, value);
	board_leave();
}

static void add_device(u64 base, u64 bytes, u32 head, enum vb_device kind)
{
	static const MemoryRegionOps ops = {
		.read = device_read,
		.write = device_write,
		.endianness = DEVICE_LITTLE_ENDIAN,
	};
	struct device *device = g_new(struct device, 1);

	*device = (struct device){ .head = head, .kind = kind };
	memory_region_init_io(&device->region, NULL, &ops, device, "dmd-board", bytes);
	memory_region_add_subregion(get_system_memory(), base, &device->region);
}

static void gpio_changed(void *opaque, int line, int level)
{
	u32 head = (struct wiring *)opaque - wiring;
	u32 outputs = (VB_BIT(VB_PIN_RESET_OEZ + 1) - 1) | VB_BIT(VB_LINE_FAN) | VB_LIGHT_OUTPUTS;

	if (!gpios_live || !(outputs & VB_BIT(line)))
		return;
	board_enter();
	vb_board_gpio(board, head, line, level);
	board_leave();
}

static void add_gpio(DeviceState *gic, u32 head, int page, int irq, int first_line)
{
	DeviceState *gpio = qdev_new("pl061");
	SysBusDevice *bus_device = SYS_BUS_DEVICE(gpio);

	qdev_prop_set_uint32(gpio, "pullups", 0);
	qdev_prop_set_uint32(gpio, "pulldowns", 0xff);
	sysbus_realize_and_unref(bus_device, &error_fatal);
	sysbus_mmio_map(bus_device, 0, DEVICE_BASE(head, page));
	sysbus_connect_irq(bus_device, 0, qdev_get_gpio_in(gic, irq));
	for (int pin = 0; pin < GPIO_LINES; pin++) {
		int line = first_line + pin;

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

/* Each DMA core is built as the device tree says. */
static void build_dma(const char *dtb)
{
	int bytes;
	void *tree = load_device_tree(dtb, &bytes);

	for (u32 head = 0; tree && head < board->heads; head++) {
		struct vb_dma *dma = &board->unit[head].dma;
		char *path = g_strdup_printf("/dma-controller@%x", DEVICE_BASE(head, DEVICE_DMA));
		int node = fdt_path_offset(tree, path);
		const void *address = fdt_getprop(tree, node, "xlnx,addrwidth", NULL);
		const void *length = fdt_getprop(tree, node, "xlnx,sg-length-width", NULL);

		if (address)
			dma->address_bits = MIN(MAX(ldl_be_p(address), 32), 64);
		if (length)
			dma->length_bits = MIN(MAX(ldl_be_p(length), 8), 26);
		g_free(path);
	}
	g_free(tree);
}

static void board_init(MachineState *machine)
{
	static const int pages[VB_DEVICES] = { DEVICE_DMA, DEVICE_I2C, DEVICE_LCDIF, DEVICE_PWM };
	DeviceState *gic;

	virt_init(machine);
	gic = VIRT_MACHINE(machine)->gic;
	board = vb_board_new();
	board->bus.access = bus_access;
	timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, wake, NULL);
	mailbox_init();
	build_dma(machine->dtb);
	gpu_init();

	serializer_irq = qdev_get_gpio_in(gic, SERIALIZER_IRQ);
	add_device(SERIALIZER_BASE, SERIALIZER_BYTES + RESET_BYTES, 0, VB_DEVICES);
	for (u32 head = 0; head < board->heads; head++) {
		for (int kind = 0; kind < VB_DEVICES; kind++) {
			int page = pages[kind];

			add_device(DEVICE_BASE(head, page), DEVICE_BYTES, head, kind);
			wiring[head].irqs[kind] = qdev_get_gpio_in(gic, DEVICE_IRQ(head, page));
		}
		add_gpio(gic, head, DEVICE_GPIO, DEVICE_IRQ(head, DEVICE_GPIO), 0);
		add_gpio(gic, head, DEVICE_AUX_GPIO, DEVICE_IRQ(head, DEVICE_AUX_GPIO), GPIO_LINES);
		add_gpio(gic, head, DEVICE_LIGHT_GPIO, LIGHT_GPIO_IRQ(head), VB_LINE_SOURCE);
		pl330_init(gic, head);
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
