// SPDX-License-Identifier: GPL-2.0-only
/*
 * A conversion sees the temperature, the range and the diode as they are when it
 * begins, which is the oldest that the datasheets allow. They do not say what a new
 * rate does to the wait under way; here it counts from the last conversion.
 */
#include <math.h>
#include <string.h>

#include "sensor.h"

enum {
	LOCAL = 0x00, REMOTE = 0x01, STATUS = 0x02, CONFIG = VB_SENSOR_CONFIG,
	RATE = VB_SENSOR_RATE, LOCAL_HIGH_LIMIT = 0x05, REMOTE_HIGH_LIMIT = 0x07,
	REMOTE_LOW_LIMIT = 0x08, WRITE_CONFIG = 0x09, ONE_SHOT = 0x0f, REMOTE_FRACTION = 0x10,
	LOCAL_FRACTION = 0x15, REMOTE_THERM = 0x19, RESOLUTION = 0x1a, LOCAL_THERM = 0x20,
	HYSTERESIS = 0x21, SOFTWARE_RESET = 0xfc, MANUFACTURER = 0xfe,
	TMP451_OFFSET = 0x11, TMP451_OFFSET_FRACTION = 0x12, TMP411_N_FACTOR = 0x18,
};

#define STATUS_OPEN		0x04
#define STATUS_BUSY		0x80
#define CONFIG_EXTENDED		0x04
#define CONFIG_SHUTDOWN		0x40

/* Of both channels */
static u64 conversion_ticks(const struct vb_sensor *sensor)
{
	if (sensor->conversion_ticks)
		return sensor->conversion_ticks;
	if (sensor->kind == VB_TMP451)
		return 31 * VB_MS;
	return 115 * VB_MS + (12500 * VB_US << (sensor->registers[RESOLUTION] & 3));
}

static u64 next_conversion(const struct vb_sensor *sensor)
{
	u32 rate = vb_min(sensor->registers[RATE] & 0xf, sensor->kind == VB_TMP451 ? 9 : 7);

	if (sensor->registers[CONFIG] & CONFIG_SHUTDOWN)
		return VB_NEVER;
	return vb_max(sensor->began + (16 * VB_TICK_HZ >> rate), sensor->dmd->now);
}

static u16 encode(const struct vb_sensor *sensor, double celsius)
{
	bool extended = sensor->registers[CONFIG] & CONFIG_EXTENDED;

	return lround(16 * fmin(fmax(celsius + (extended ? 64 : 0), 0), extended ? 255 : 127)) << 4;
}

/*
 * A diode's voltage is in proportion to its n-factor and its temperature in kelvin. The
 * TMP451's own n-factor is not modelled, as no device tree can set it.
 */
static double measure(const struct vb_sensor *sensor, double celsius)
{
	const u8 *registers = sensor->registers;
	int adjust = sensor->kind == VB_TMP411 ? (signed char)registers[TMP411_N_FACTOR] : 0;

	celsius += (celsius + 273.15) * ((300.0 - adjust) / (300 - sensor->diode_n_factor) - 1);
	if (sensor->kind == VB_TMP451)
		celsius += (signed char)registers[TMP451_OFFSET] +
			   (registers[TMP451_OFFSET_FRACTION] >> 4) / 16.0;
	return celsius + sensor->diode_error_celsius;
}

static void begin_conversion(struct vb_sensor *sensor)
{
	const struct vb_heat *heat = &sensor->dmd->heat;
	double remote = measure(sensor, sensor->on_die ? heat->array_celsius :
						 heat->ceramic_celsius);

	if (!isnan(sensor->forced_celsius))
		remote = sensor->forced_celsius;
	sensor->local = encode(sensor, heat->ambient_celsius);
	sensor->remote = encode(sensor, remote);
	sensor->open = sensor->chip.state == VB_CHIP_OPEN;
	sensor->registers[STATUS] |= STATUS_BUSY;
	sensor->converting = true;
	sensor->began = sensor->dmd->now;
	sensor->due = sensor->began + conversion_ticks(sensor);
}

static void end_conversion(struct vb_sensor *sensor)
{
	u8 *registers = sensor->registers;

	sensor->was_open = sensor->open;
	registers[STATUS] = sensor->open ? STATUS_OPEN : registers[STATUS] & STATUS_OPEN;
	registers[LOCAL] = sensor->local >> 8;
	registers[LOCAL_FRACTION] = sensor->local;
	/* An open diode leaves the last reading where it was, as a trap for the unwary. */
	if (!sensor->open) {
		registers[REMOTE] = sensor->remote >> 8;
		registers[REMOTE_FRACTION] = sensor->remote;
	}
	sensor->converting = false;
	sensor->due = next_conversion(sensor);
}

void vb_sensor_reset(struct vb_sensor *sensor)
{
	static const u8 defaults[256] = {
		[RATE] = 8, [LOCAL_HIGH_LIMIT] = 85, [REMOTE_HIGH_LIMIT] = 85, [REMOTE_THERM] = 85,
		[RESOLUTION] = 0x1c, [LOCAL_THERM] = 85, [HYSTERESIS] = 10, [MANUFACTURER] = 0x55,
	};

	memcpy(sensor->registers, defaults, sizeof(defaults));
	sensor->pointer = 0;
	sensor->held_for = 0;
	sensor->was_open = false;
	begin_conversion(sensor);
}

void vb_sensor_run(struct vb_sensor *sensor)
{
	bool powered = !sensor->on_logic || sensor->dmd->rails.rail[VB_LOGIC].good;

	/* What is set before any time has passed was so when the chip came up. */
	if (powered && (!sensor->powered || (!sensor->dmd->now && sensor->converting)))
		(sensor->powered ? begin_conversion : vb_sensor_reset)(sensor);
	sensor->powered = powered;
	if (!powered)
		sensor->due = VB_NEVER;
	while (sensor->due <= sensor->dmd->now)
		(sensor->converting ? end_conversion : begin_conversion)(sensor);
}

void vb_sensor_put(struct vb_sensor *sensor, u8 index, u8 value)
{
	sensor->registers[index] = value;
	if (!sensor->converting)
		sensor->due = next_conversion(sensor);
}

static bool chip_acknowledge(struct vb_chip *chip, bool reading)
{
	return ((struct vb_sensor *)chip)->powered;
}

static u8 chip_read(struct vb_chip *chip, u32 position)
{
	struct vb_sensor *sensor = (struct vb_sensor *)chip;
	u8 index = sensor->pointer, held_for = sensor->held_for;
	u8 value = sensor->registers[index];

	sensor->held_for = 0;
	/* A second byte is the fraction of a temperature. */
	if (position)
		return index <= REMOTE ? sensor->held : 0;
	if (index <= REMOTE) {
		sensor->held_for = index == LOCAL ? LOCAL_FRACTION : REMOTE_FRACTION;
		sensor->held = sensor->registers[sensor->held_for];
	}
	/* The flag stays until it is read with its cause gone. */
	if (index == STATUS && !sensor->was_open)
		sensor->registers[STATUS] &= ~STATUS_OPEN;
	return held_for && index == held_for ? sensor->held : value;
}

static void chip_write(struct vb_chip *chip, u32 position, u8 value)
{
	struct vb_sensor *sensor = (struct vb_sensor *)chip;
	u8 index = sensor->pointer;

	if (!position)
		sensor->pointer = value;
	if (position != 1)
		return;

	/* Six registers are written at one address and read at another. */
	if (index >= WRITE_CONFIG && index <= WRITE_CONFIG + REMOTE_LOW_LIMIT - CONFIG)
		vb_sensor_put(sensor, index - (WRITE_CONFIG - CONFIG), value);
	else if (index == ONE_SHOT && sensor->due == VB_NEVER)
		begin_conversion(sensor);
	else if (index == SOFTWARE_RESET && sensor->kind == VB_TMP411)
		vb_sensor_reset(sensor);
	else if (index > REMOTE_FRACTION && index != LOCAL_FRACTION && index < SOFTWARE_RESET)
		vb_sensor_put(sensor, index, value);
}

void vb_sensor_init(struct vb_sensor *sensor, const struct vb_dmd *dmd)
{
	const char *part = dmd->part->name;

	*sensor = (struct vb_sensor){
		.chip = { 0x4c, VB_CHIP_OK, chip_acknowledge, chip_read, chip_write },
		.dmd = dmd, .on_die = dmd->part->die_diode, .forced_celsius = NAN,
		/* As in the example trees */
		.kind = strcmp(part, "dlp670re") && strcmp(part, "dlp7000") ? VB_TMP411 : VB_TMP451,
	};
	vb_sensor_run(sensor);
}
