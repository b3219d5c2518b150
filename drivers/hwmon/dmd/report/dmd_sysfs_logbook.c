// SPDX-License-Identifier: GPL-2.0-only
/* The files of supervisor/ with the source's use and the last faults. */

#include <linux/dmd/compat.h>
#include <linux/string.h>

#include "../dmd_core.h"
#include "dmd_sysfs_logbook.h"

static ssize_t source_seconds_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	dmd_note_use(sv);

	return sysfs_emit(buf, "%llu\n", dmd_use_seconds(&sv->use));
}

static ssize_t source_strikes_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	return sysfs_emit(buf, "%llu\n", (u64)sv->use.past_strikes + sv->machine.lamp.strikes);
}

static u32 *dmd_past_count(struct dmd_supervisor *sv, struct device_attribute *attr)
{
	return attr == &dmd_attr_source_past_seconds ? &sv->use.past_seconds :
						       &sv->use.past_strikes;
}

static ssize_t dmd_past_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	return sysfs_emit(buf, "%u\n", *dmd_past_count(sv, attr));
}

static ssize_t dmd_past_store(struct device *dev, struct device_attribute *attr, const char *buf,
			      size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);
	u32 value;
	int ret;

	ret = kstrtou32(buf, 10, &value);
	if (ret)
		return ret;

	guard(dmd)(sv);

	*dmd_past_count(sv, attr) = value;

	return count;
}

static ssize_t source_reset_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	guard(dmd)(sv);

	sv->use = (struct dmd_source_use) {};
	sv->machine.lamp.strikes = 0;

	return count;
}

static ssize_t fault_past_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	dmd_log_add_past(&sv->log, buf);

	/* It takes one line, so the write of several is a short one. */
	return min(strcspn(buf, "\n") + 1, count);
}

static ssize_t fault_log_read(struct file *file, struct kobject *kobj,
			      DMD_BIN_CONST struct bin_attribute *attr, char *buf, loff_t offset,
			      size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(kobj_to_dev(kobj));

	guard(dmd)(sv);

	return dmd_log_read(&sv->log, buf, offset, count);
}

struct device_attribute dmd_attr_source_seconds = __ATTR_RO(source_seconds);
struct device_attribute dmd_attr_source_strikes = __ATTR_RO(source_strikes);
struct device_attribute dmd_attr_source_past_seconds =
	__ATTR(source_past_seconds, 0644, dmd_past_show, dmd_past_store);
struct device_attribute dmd_attr_source_past_strikes =
	__ATTR(source_past_strikes, 0644, dmd_past_show, dmd_past_store);
struct device_attribute dmd_attr_source_reset = __ATTR_WO(source_reset);
struct device_attribute dmd_attr_fault_past = __ATTR_WO(fault_past);
/* It can be longer than the one page that an ordinary attribute has. */
struct bin_attribute dmd_attr_fault_log =
	__BIN_ATTR(fault_log, 0444, fault_log_read, NULL, DMD_LOG_LINES * DMD_LOG_LINE_BYTES);
