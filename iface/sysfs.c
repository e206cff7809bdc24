// SPDX-License-Identifier: GPL-2.0
/* /sys/class/gpsisa/gpsisaN; see Documentation/ABI/sysfs-class-gpsisa. */

#include <linux/capability.h>
#include <linux/sysfs.h>

#include "iface/iface.h"
#include "include/gpsisa_names.h"

static struct gpsisa_monitor *monitor_of(struct device *dev)
{
	return dev_get_drvdata(dev);
}

static struct gpsisa_time time_of(struct device *dev)
{
	struct gpsisa_time time;

	gpsisa_clock_read(monitor_of(dev)->clock, NULL, &time);
	return time;
}

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", gpsisa_state_name(time_of(dev).state));
}
static DEVICE_ATTR_RO(state);

static ssize_t reason_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", gpsisa_reason_name(time_of(dev).reason));
}
static DEVICE_ATTR_RO(reason);

static ssize_t reference_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct gpsisa_snapshot snapshot;

	/* The monitor asks each second, so there is nothing to wait for. */
	gpsisa_cache_snapshot(&monitor_of(dev)->cache, &snapshot);
	if (!(snapshot.flags & GPSISA_VALID))
		return sysfs_emit(buf, "unknown\n");
	return sysfs_emit(buf, "%s\n", gpsisa_reference_name(snapshot.reference));
}
static DEVICE_ATTR_RO(reference);

static ssize_t signature_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", monitor_of(dev)->info.signature);
}
static DEVICE_ATTR_RO(signature);

static ssize_t firmware_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	const struct gpsisa_info *info = &monitor_of(dev)->info;

	if (info->flags & GPSISA_INFO_NO_FIRMWARE)
		return sysfs_emit(buf, "unknown\n");
	return sysfs_emit(buf, "%u.%u\n", info->firmware_major, info->firmware_minor);
}
static DEVICE_ATTR_RO(firmware);

static ssize_t capture_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct gpsisa_monitor *mon = monitor_of(dev);
	struct gpsisa_info info = { .irq_status = READ_ONCE(mon->info.irq_status) };

	gpsisa_poll_info(&mon->poll, &info);
	return sysfs_emit(buf, "%s\n", info.capture == GPSISA_CAPTURE_POLL ? "poll" : "irq");
}
static DEVICE_ATTR_RO(capture);

struct setting {
	struct device_attribute attr;
	enum gpsisa_setting which;
};

static ssize_t setting_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	enum gpsisa_setting which = container_of(attr, struct setting, attr)->which;

	return sysfs_emit(buf, "%d\n", READ_ONCE(monitor_of(dev)->clock->trust.setting[which]));
}

static ssize_t setting_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t count)
{
	enum gpsisa_setting which = container_of(attr, struct setting, attr)->which;
	const struct gpsisa_setting_info *setting = gpsisa_setting_info(which);
	struct gpsisa_monitor *mon = monitor_of(dev);
	s32 value;
	int ret;

	if (!capable(CAP_SYS_TIME))
		return -EPERM;
	ret = kstrtos32(buf, 10, &value);
	if (ret)
		return ret;
	if (value < setting->min || value > setting->max)
		return -ERANGE;

	gpsisa_clock_input(mon->clock, &(struct gpsisa_input){
		.type = GPSISA_INPUT_SETTING, .setting = { which, value }
	});
	gpsisa_monitor_kick(mon);
	return count;
}

#define SETTING(_name, _which) \
	{ { .attr = { #_name, 0644 }, .show = setting_show, .store = setting_store }, _which }

static struct setting holdover_limit = SETTING(holdover_limit, GPSISA_HOLDOVER_LIMIT);
static struct setting jump_wait = SETTING(jump_wait, GPSISA_JUMP_WAIT);
static struct setting second_offset = SETTING(second_offset, GPSISA_SECOND_OFFSET);
static struct setting trust_rtc = SETTING(trust_rtc, GPSISA_TRUST_RTC);
static struct setting offset_ns = SETTING(offset_ns, GPSISA_OFFSET_NS);
static struct setting freewheel_ppb = SETTING(freewheel_ppb, GPSISA_FREEWHEEL_PPB);

/* @_value is an unsigned long, reached from the monitor as mon. */
#define COUNTER(_name, _value)								\
static ssize_t _name##_show(struct device *dev, struct device_attribute *attr, char *buf)	\
{											\
	const struct gpsisa_monitor *mon = monitor_of(dev);				\
											\
	return sysfs_emit(buf, "%lu\n", READ_ONCE(_value));				\
}											\
static DEVICE_ATTR_RO(_name)

COUNTER(timeouts, mon->proto.counters.timeouts);
COUNTER(checksum_errors, mon->proto.counters.checksum_errors);
COUNTER(protocol_errors, mon->proto.counters.protocol_errors);
COUNTER(card_errors, mon->proto.counters.card_errors);
COUNTER(collisions, mon->proto.link.collisions);
COUNTER(record_reads, mon->proto.counters.record_reads);
COUNTER(pulses, mon->clock->events->pulses);
COUNTER(pulses_lost, mon->clock->events->pulses_lost);
COUNTER(pulses_late, mon->clock->events->pulses_late);
COUNTER(pulses_stray, mon->clock->events->pulses_stray);
COUNTER(port_reads, mon->port->reads);
COUNTER(port_writes, mon->port->writes);
COUNTER(spin_ns, mon->poll.spin_ns);
COUNTER(spin_max_ns, mon->poll.spin_max_ns);

static struct attribute *attrs[] = {
	&dev_attr_state.attr,
	&dev_attr_reason.attr,
	&dev_attr_reference.attr,
	&dev_attr_signature.attr,
	&dev_attr_firmware.attr,
	&dev_attr_capture.attr,
	&holdover_limit.attr.attr,
	&jump_wait.attr.attr,
	&second_offset.attr.attr,
	&trust_rtc.attr.attr,
	&offset_ns.attr.attr,
	&freewheel_ppb.attr.attr,
	&dev_attr_timeouts.attr,
	&dev_attr_checksum_errors.attr,
	&dev_attr_protocol_errors.attr,
	&dev_attr_card_errors.attr,
	&dev_attr_collisions.attr,
	&dev_attr_record_reads.attr,
	&dev_attr_pulses.attr,
	&dev_attr_pulses_lost.attr,
	&dev_attr_pulses_late.attr,
	&dev_attr_pulses_stray.attr,
	&dev_attr_port_reads.attr,
	&dev_attr_port_writes.attr,
	&dev_attr_spin_ns.attr,
	&dev_attr_spin_max_ns.attr,
	NULL
};

static const struct attribute_group group = { .attrs = attrs };

const struct attribute_group *gpsisa_sysfs_groups[] = { &group, NULL };
