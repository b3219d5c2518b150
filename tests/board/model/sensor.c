// SPDX-License-Identifier: GPL-2.0-only
/* Transfers and conversions take no time. */
#include <math.h>

#include "sensor.h"

#define ADDRESS		0x4c

enum { MASTER_CONTROL = 2, MASTER_DATA, MASTER_COMMAND };

#define CONTROL_IRQ_ENABLE	0x40
#define COMMAND_START		0x80
#define COMMAND_STOP		0x40
#define COMMAND_READ		0x20
#define COMMAND_WRITE		0x10
#define COMMAND_IRQ_ACK		0x01
#define STATUS_NO_ACK		0x80
#define STATUS_BUSY		0x40
#define STATUS_IRQ		0x01

enum {
	LOCAL = 0x00, REMOTE = 0x01, STATUS = 0x02, CONFIG = 0x03, RATE = 0x04,
	LOCAL_HIGH_LIMIT = 0x05, REMOTE_HIGH_LIMIT = 0x07, REMOTE_LOW_LIMIT = 0x08,
	WRITE_CONFIG = 0x09, REMOTE_FRACTION = 0x10, LOCAL_FRACTION = 0x15,
	REMOTE_THERM = 0x19, LOCAL_THERM = 0x20, HYSTERESIS = 0x21, MANUFACTURER = 0xfe,
};

#define STATUS_OPEN		0x04
#define CONFIG_EXTENDED		0x04
#define CONFIG_SHUTDOWN		0x40

void vb_sensor_init(struct vb_sensor *sensor, bool on_die)
{
	*sensor = (struct vb_sensor){
		.on_die = on_die, .forced_celsius = NAN,
		.registers = {
			[RATE] = 8, [LOCAL_HIGH_LIMIT] = 85, [REMOTE_HIGH_LIMIT] = 85,
			[REMOTE_THERM] = 85, [LOCAL_THERM] = 85, [HYSTERESIS] = 10,
			[MANUFACTURER] = 0x55,
		},
	};
}

static void convert(u8 *registers, u8 whole, u8 fraction, double celsius)
{
	bool extended = registers[CONFIG] & CONFIG_EXTENDED;
	u32 sixteenths = lround(16 * fmin(fmax(celsius + (extended ? 64 : 0), 0),
					  extended ? 255 : 127));

	registers[whole] = sixteenths / 16;
	registers[fraction] = sixteenths % 16 << 4;
}

static void measure(struct vb_sensor *sensor, const struct vb_heat *heat)
{
	double remote = sensor->on_die ? heat->array_celsius : heat->ceramic_celsius;
	bool open = sensor->state == VB_SENSOR_OPEN;

	if (sensor->registers[CONFIG] & CONFIG_SHUTDOWN)
		return;
	if (!isnan(sensor->forced_celsius))
		remote = sensor->forced_celsius;
	sensor->registers[STATUS] = open ? STATUS_OPEN : 0;
	convert(sensor->registers, LOCAL, LOCAL_FRACTION, heat->ambient_celsius);
	/* An open diode leaves the last reading where it was, as a trap for the unwary. */
	if (!open)
		convert(sensor->registers, REMOTE, REMOTE_FRACTION, remote);
}

static u8 device_read(struct vb_sensor *sensor)
{
	/* A second byte is the fraction of a temperature. */
	if (!sensor->position++)
		return sensor->registers[sensor->pointer];
	if (sensor->pointer > REMOTE)
		return 0;
	return sensor->registers[sensor->pointer == LOCAL ? LOCAL_FRACTION : REMOTE_FRACTION];
}

static void device_write(struct vb_sensor *sensor, u8 value)
{
	u8 index = sensor->pointer;

	/* Six registers are written at one address and read at another. */
	if (index >= WRITE_CONFIG && index <= WRITE_CONFIG + REMOTE_LOW_LIMIT - CONFIG)
		index -= WRITE_CONFIG - CONFIG;
	else if (index < WRITE_CONFIG || index >= MANUFACTURER)
		index = 0;

	if (sensor->position == 0)
		sensor->pointer = value;
	else if (sensor->position == 1 && index)
		sensor->registers[index] = value;
	sensor->position++;
}

static void command(struct vb_sensor *sensor, const struct vb_heat *heat, u8 bits)
{
	u8 data = sensor->master[MASTER_DATA];

	if (bits & COMMAND_IRQ_ACK)
		sensor->master_status &= ~STATUS_IRQ;
	if (!(bits & (COMMAND_START | COMMAND_STOP | COMMAND_READ | COMMAND_WRITE)) ||
	    sensor->state == VB_SENSOR_HUNG)
		return;

	if (bits & COMMAND_START) {
		sensor->selected = data >> 1 == ADDRESS && sensor->state != VB_SENSOR_SILENT;
		sensor->position = 0;
		measure(sensor, heat);
	} else if (bits & COMMAND_READ) {
		sensor->received = sensor->selected ? device_read(sensor) : 0xff;
	} else if (bits & COMMAND_WRITE && sensor->selected) {
		device_write(sensor, data);
	}
	sensor->master_status = STATUS_IRQ | (sensor->selected ? 0 : STATUS_NO_ACK) |
				(bits & COMMAND_STOP ? 0 : STATUS_BUSY);
}

u8 vb_sensor_read(const struct vb_sensor *sensor, u32 index)
{
	if (index < MASTER_DATA)
		return sensor->master[index];
	return index == MASTER_DATA ? sensor->received : sensor->master_status;
}

void vb_sensor_write(struct vb_sensor *sensor, const struct vb_heat *heat, u32 index, u8 value)
{
	if (index < MASTER_COMMAND)
		sensor->master[index] = value;
	else if (index == MASTER_COMMAND)
		command(sensor, heat, value);
}

bool vb_sensor_irq(const struct vb_sensor *sensor)
{
	return sensor->master_status & STATUS_IRQ &&
	       sensor->master[MASTER_CONTROL] & CONTROL_IRQ_ENABLE;
}
