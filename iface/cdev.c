// SPDX-License-Identifier: GPL-2.0
/* /dev/gpsisaN: ioctl, read and poll. */

#include <linux/capability.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/uaccess.h>

#include "iface/iface.h"

/* The year 10000. */
#define NEXT_LEAP_MAX	253402300800LL

/*
 * i386 aligns 64-bit fields to four bytes. With each of them on eight, and these
 * sizes, which are the sums of the fields, no architecture adds padding.
 */
static_assert(sizeof(struct gpsisa_info) == 64);
static_assert(sizeof(struct gpsisa_time) == 80);
static_assert(offsetof(struct gpsisa_time, utc_sec) == 8);
static_assert(offsetof(struct gpsisa_time, error_ns) == 32);
static_assert(sizeof(struct gpsisa_fix) == 24);
static_assert(sizeof(struct gpsisa_receiver) == 24);
static_assert(sizeof(struct gpsisa_position) == 24);
static_assert(sizeof(struct gpsisa_motion) == 24);
static_assert(sizeof(struct gpsisa_satellites) == 48);
static_assert(sizeof(struct gpsisa_snapshot) == 256);
static_assert(offsetof(struct gpsisa_snapshot, time) == 8);
static_assert(sizeof(struct gpsisa_set_time) == 32);
static_assert(sizeof(struct gpsisa_digit_delay) == 16);
static_assert(sizeof(struct gpsisa_outage) == 64);
static_assert(sizeof(struct gpsisa_past_jump) == 48);
static_assert(sizeof(struct gpsisa_history) == 160);
static_assert(sizeof(struct gpsisa_doubt) == 32);
static_assert(sizeof(struct gpsisa_next_leap) == 24);
static_assert(sizeof(struct gpsisa_event) == 112);
static_assert(offsetof(struct gpsisa_event, sequence) == 8);
static_assert(offsetof(struct gpsisa_event, time) == 24);
static_assert(sizeof(struct gpsisa_report) == 368);

static struct gpsisa_monitor *monitor_of(const struct inode *inode)
{
	return container_of(inode->i_cdev, struct gpsisa_node, cdev)->monitor;
}

static bool gone(const struct gpsisa_reader *reader)
{
	return READ_ONCE(reader->events->closed);
}

static int gpsisa_open(struct inode *inode, struct file *file)
{
	struct gpsisa_reader *reader = gpsisa_reader_open(monitor_of(inode)->clock->events);

	if (IS_ERR(reader))
		return PTR_ERR(reader);
	file->private_data = reader;
	return stream_open(inode, file);
}

static int gpsisa_release(struct inode *inode, struct file *file)
{
	gpsisa_reader_close(file->private_data);
	return 0;
}

/* Copies records while there are any and they fit. */
static ssize_t copy_records(struct gpsisa_reader *reader, char __user *buf, size_t count)
{
	struct gpsisa_report record;
	ssize_t copied = 0;
	int size;

	while ((size = gpsisa_reader_take(reader, &record, count - copied)) > 0) {
		if (copy_to_user(buf + copied, &record, min_t(size_t, size, sizeof(record)))) {
			gpsisa_reader_lose(reader, &record.event);
			return copied ?: -EFAULT;
		}
		copied += size;
	}
	return copied ?: size;
}

static ssize_t gpsisa_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct gpsisa_reader *reader = file->private_data;
	ssize_t ret;

	while (!gone(reader)) {
		if (count < sizeof(struct gpsisa_event))
			return -EINVAL;
		ret = copy_records(reader, buf, count);
		if (ret != -EAGAIN || file->f_flags & O_NONBLOCK)
			return ret;
		ret = wait_event_interruptible(reader->wait,
					       gpsisa_reader_ready(reader) || gone(reader));
		if (ret)
			return ret;
	}
	return -ENODEV;
}

static __poll_t gpsisa_poll(struct file *file, poll_table *wait)
{
	struct gpsisa_reader *reader = file->private_data;

	poll_wait(file, &reader->wait, wait);
	/* Pairs with wq_has_sleeper() in the publisher, and in the card's removal. */
	smp_mb();
	if (gone(reader))
		return EPOLLHUP | EPOLLERR;
	return gpsisa_reader_ready(reader) ? EPOLLIN | EPOLLRDNORM : 0;
}

static int gpsisa_fasync(int fd, struct file *file, int on)
{
	struct gpsisa_reader *reader = file->private_data;

	return fasync_helper(fd, file, on, &reader->fasync);
}

static int put(void __user *arg, const void *data, size_t size)
{
	return copy_to_user(arg, data, size) ? -EFAULT : 0;
}

static int get_info(struct gpsisa_monitor *mon, void __user *arg)
{
	struct gpsisa_info info = mon->info;

	info.abi_version = GPSISA_ABI_VERSION;
	gpsisa_poll_info(&mon->poll, &info);
	if (READ_ONCE(mon->proto.link.echoes))
		info.flags |= GPSISA_INFO_ECHO;
	info.busy_ms = gpsisa_proto_busy_ms(&mon->proto);
	info.reply_ns = READ_ONCE(mon->proto.link.exchange_ns);
	gpsisa_clock_info(mon->clock, &info);
	return put(arg, &info, sizeof(info));
}

static int get_history(struct gpsisa_monitor *mon, void __user *arg)
{
	struct gpsisa_history history;

	gpsisa_clock_history(mon->clock, &history);
	return put(arg, &history, sizeof(history));
}

/* The calls that return one part of a snapshot, and what each needs from the card. */
static const struct part {
	unsigned int command;
	unsigned long asks;
	size_t offset;
} parts[] = {
#define PART(command, member, asks) { command, asks, offsetof(struct gpsisa_snapshot, member) }
	PART(GPSISA_GET_TIME, time, BIT(GPSISA_REC_TIME)),
	PART(GPSISA_GET_FIX, fix, BIT(GPSISA_REC_FIX)),
	PART(GPSISA_GET_RECEIVER, receiver, BIT(GPSISA_REC_RECEIVER)),
	PART(GPSISA_GET_POSITION, position, BIT(GPSISA_REC_LATITUDE) | BIT(GPSISA_REC_LONGITUDE)),
	PART(GPSISA_GET_MOTION, motion, BIT(GPSISA_REC_MOTION)),
	PART(GPSISA_GET_SATELLITES, satellites, BIT(GPSISA_REC_SNR1) | BIT(GPSISA_REC_SNR2)),
};

/* A caller who looks at no flag must not take the 0 in an unknown field for a value. */
static int get_part(struct gpsisa_monitor *mon, unsigned int command, void __user *arg)
{
	struct gpsisa_snapshot snapshot;
	const struct part *part;
	const u32 *flags;
	int ret;

	for (part = parts; part < parts + ARRAY_SIZE(parts); part++) {
		if (part->command != command)
			continue;
		ret = gpsisa_monitor_snapshot(mon, part->asks, &snapshot);
		if (ret < 0)
			return ret;
		/* Each record begins with its flags. */
		flags = (void *)&snapshot + part->offset;
		/* The cache may have dropped the record since it came. */
		if (!*flags && command != GPSISA_GET_TIME)
			return -ETIMEDOUT;
		return put(arg, flags, _IOC_SIZE(command)) ?:
		       ret && *flags & GPSISA_PARTIAL ? -EPROTO : 0;
	}
	return -ENOTTY;
}

static int get_snapshot(struct gpsisa_monitor *mon, void __user *arg)
{
	unsigned long asks = GPSISA_ASK_RECORDS | BIT(GPSISA_REC_TIME) | BIT(GPSISA_ASK_REFERENCE);
	struct gpsisa_snapshot snapshot;
	int ret = gpsisa_monitor_snapshot(mon, asks, &snapshot);

	/* The card's own failures show in the flags. */
	if (ret == -ENODEV || ret == -EINTR)
		return ret;
	return put(arg, &snapshot, sizeof(snapshot));
}

/* The answer's first fields are the argument's. */
static int get_answer(struct gpsisa_monitor *mon, unsigned int ask, void __user *arg, size_t size)
{
	int ret = gpsisa_monitor_ask(mon, BIT(ask));
	struct gpsisa_fields fields = gpsisa_cache_fields(&mon->cache, ask);

	return ret ?: put(arg, fields.value, size);
}

static int set_events(struct gpsisa_reader *reader, const u32 __user *arg)
{
	u32 types;

	if (get_user(types, arg))
		return -EFAULT;
	if (types & ~GPSISA_EVENT_ALL)
		return -EINVAL;
	gpsisa_reader_subscribe(reader, types);
	return 0;
}

static int may_set_time(const struct file *file)
{
	if (!capable(CAP_SYS_TIME))
		return -EPERM;
	return file->f_mode & FMODE_WRITE ? 0 : -EBADF;
}

static int set_time(struct file *file, const void __user *arg)
{
	struct gpsisa_set_time set;

	if (copy_from_user(&set, arg, sizeof(set)))
		return -EFAULT;
	if (set.flags || memchr_inv(set.reserved, 0, sizeof(set.reserved)))
		return -EINVAL;
	return gpsisa_monitor_set_time(monitor_of(file_inode(file)), set.utc_sec, set.commit_ns);
}

static int change_doubt(struct gpsisa_clock *clock, unsigned int command, const void __user *arg)
{
	enum gpsisa_input_type type = command == GPSISA_END_DOUBT ? GPSISA_INPUT_END_DOUBT :
								    GPSISA_INPUT_RAISE_DOUBT;
	struct gpsisa_doubt doubt;

	if (copy_from_user(&doubt, arg, sizeof(doubt)))
		return -EFAULT;
	if (doubt.flags & ~GPSISA_DOUBTS || memchr_inv(doubt.reserved, 0, sizeof(doubt.reserved)) ||
	    doubt.jump_ns < -GPSISA_JUMP_MAX_NS || doubt.jump_ns > GPSISA_JUMP_MAX_NS ||
	    doubt.jump_leap < -GPSISA_LEAP_MAX || doubt.jump_leap > GPSISA_LEAP_MAX)
		return -EINVAL;
	return gpsisa_clock_input(clock, &(struct gpsisa_input){ type, .doubt = doubt }).error;
}

static int set_next_leap(struct gpsisa_clock *clock, const void __user *arg)
{
	struct gpsisa_input input = { .type = GPSISA_INPUT_NEXT_LEAP };
	struct gpsisa_next_leap next;

	if (copy_from_user(&next, arg, sizeof(next)))
		return -EFAULT;
	if (next.utc_sec < 0 || next.utc_sec > NEXT_LEAP_MAX ||
	    next.leap_seconds > GPSISA_LEAP_MAX ||
	    memchr_inv(next.reserved, 0, sizeof(next.reserved)))
		return -EINVAL;
	input.next_leap = next;
	return gpsisa_clock_input(clock, &input).error;
}

static int accept_jump(struct gpsisa_clock *clock)
{
	struct gpsisa_input input = { .type = GPSISA_INPUT_ACCEPT };

	return gpsisa_clock_input(clock, &input).error;
}

static long gpsisa_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	struct gpsisa_reader *reader = file->private_data;
	struct gpsisa_monitor *mon = monitor_of(file_inode(file));
	void __user *arg = (void __user *)address;

	if (gone(reader))
		return -ENODEV;

	switch (command) {
	case GPSISA_GET_INFO:
		return get_info(mon, arg);
	case GPSISA_GET_HISTORY:
		return get_history(mon, arg);
	case GPSISA_GET_SNAPSHOT:
		return get_snapshot(mon, arg);
	case GPSISA_GET_REFERENCE:
		return get_answer(mon, GPSISA_ASK_REFERENCE, arg, sizeof(u32));
	case GPSISA_GET_IRQ_MASK:
		return get_answer(mon, GPSISA_ASK_MASK, arg, sizeof(u32));
	case GPSISA_GET_EVENTS:
		return put_user(READ_ONCE(reader->types), (u32 __user *)arg);
	case GPSISA_SET_EVENTS:
		return set_events(reader, arg);
	case GPSISA_SIMULATE_IRQ:
		if (!(file->f_mode & FMODE_WRITE))
			return -EBADF;
		return gpsisa_monitor_ask(mon, BIT(GPSISA_ASK_SIMULATE));
	case GPSISA_SET_TIME:
		return may_set_time(file) ?: set_time(file, arg);
	case GPSISA_ACCEPT_JUMP:
		return may_set_time(file) ?: accept_jump(mon->clock);
	case GPSISA_RAISE_DOUBT:
	case GPSISA_END_DOUBT:
		return may_set_time(file) ?: change_doubt(mon->clock, command, arg);
	case GPSISA_SET_NEXT_LEAP:
		return may_set_time(file) ?: set_next_leap(mon->clock, arg);
	case GPSISA_MEASURE_DIGITS:
		if (!(file->f_mode & FMODE_WRITE))
			return -EBADF;
		return get_answer(mon, GPSISA_ASK_DIGITS, arg, sizeof(struct gpsisa_digit_delay));
	default:
		return get_part(mon, command, arg);
	}
}

static const struct file_operations fops = {
	.owner = THIS_MODULE,
	.open = gpsisa_open,
	.release = gpsisa_release,
	.read = gpsisa_read,
	.poll = gpsisa_poll,
	.fasync = gpsisa_fasync,
	.unlocked_ioctl = gpsisa_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

void gpsisa_node_init(struct gpsisa_node *node, struct gpsisa_monitor *monitor)
{
	cdev_init(&node->cdev, &fops);
	node->cdev.owner = THIS_MODULE;
	node->monitor = monitor;
}
