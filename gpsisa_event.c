// SPDX-License-Identifier: GPL-2.0
/* Hands events to the open files, each with a queue of its own. */

#include <linux/capability.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "gpsisa_event.h"

#define QUEUE_BYTES	4096
/* Each reader lengthens the delivery of every pulse. A time daemon always gets in. */
#define MAX_READERS	4096

void gpsisa_events_init(struct gpsisa_events *events)
{
	mutex_init(&events->lock);
	INIT_LIST_HEAD(&events->readers);
}

void gpsisa_events_close(struct gpsisa_events *events)
{
	struct gpsisa_reader *reader;

	mutex_lock(&events->lock);
	WRITE_ONCE(events->closed, true);
	list_for_each_entry(reader, &events->readers, node) {
		wake_up_interruptible_all(&reader->wait);
		kill_fasync(&reader->fasync, SIGIO, POLL_HUP);
	}
	mutex_unlock(&events->lock);
}

/* Take the oldest record if it fits in @room. The caller holds the reader's lock. */
static int pop(struct gpsisa_reader *reader, struct gpsisa_report *record, size_t room)
{
	u32 size;

	if (!kfifo_out_peek(&reader->queue, (u8 *)&size, sizeof(size)))
		return -EAGAIN;
	if (size > room)
		return -EINVAL;
	return kfifo_out(&reader->queue, (u8 *)record, size);
}

/* A full queue gives up its oldest records: the newest time is the one worth having. */
static void push(struct gpsisa_reader *reader, const struct gpsisa_event *event)
{
	struct gpsisa_report oldest;

	spin_lock(&reader->lock);
	while (kfifo_avail(&reader->queue) < event->size &&
	       pop(reader, &oldest, sizeof(oldest)) > 0)
		reader->lost += oldest.event.lost + 1;
	kfifo_in(&reader->queue, (const u8 *)event, event->size);
	spin_unlock(&reader->lock);

	wake_up_interruptible_poll(&reader->wait, EPOLLIN | EPOLLRDNORM);
	kill_fasync(&reader->fasync, SIGIO, POLL_IN);
}

/* Pulses that went missing before a reader subscribed are no loss of its own. */
static u32 missed_by(const struct gpsisa_reader *reader, u32 type, u32 missed)
{
	u64 seconds;

	if (!missed)
		return 0;
	seconds = div_u64(ktime_get_boottime_ns() - reader->since_ns, NSEC_PER_SEC);
	return min_t(u64, missed, type == GPSISA_EVENT_MINUTE ? div_u64(seconds, 60) : seconds);
}

/* @event has all but its sequence and lost; @missed of its type never reached the driver. */
void gpsisa_events_publish(struct gpsisa_events *events, struct gpsisa_event *event, u32 missed)
{
	u64 *sequence = &events->sequence[__ffs(event->type)];
	struct gpsisa_reader *reader;

	mutex_lock(&events->lock);
	*sequence += missed + 1ULL;
	event->sequence = *sequence;
	list_for_each_entry(reader, &events->readers, node) {
		if (!(reader->types & event->type))
			continue;
		event->lost = missed_by(reader, event->type, missed);
		push(reader, event);
	}
	mutex_unlock(&events->lock);
}

static void set_types(struct gpsisa_reader *reader, u32 types)
{
	struct gpsisa_events *events = reader->events;
	int change = !!(types & GPSISA_EVENT_REPORT) - !!(reader->types & GPSISA_EVENT_REPORT);

	WRITE_ONCE(events->reporting, events->reporting + change);
	WRITE_ONCE(reader->types, types);
	reader->since_ns = ktime_get_boottime_ns();
}

static void free_reader(struct gpsisa_reader *reader)
{
	kfifo_free(&reader->queue);
	kfree(reader);
}

struct gpsisa_reader *gpsisa_reader_open(struct gpsisa_events *events)
{
	struct gpsisa_reader *reader = kzalloc(sizeof(*reader), GFP_KERNEL_ACCOUNT);
	int ret = 0;

	if (!reader || kfifo_alloc(&reader->queue, QUEUE_BYTES, GFP_KERNEL_ACCOUNT)) {
		kfree(reader);
		return ERR_PTR(-ENOMEM);
	}
	reader->events = events;
	init_waitqueue_head(&reader->wait);
	spin_lock_init(&reader->lock);

	mutex_lock(&events->lock);
	if (events->closed) {
		ret = -ENODEV;
	} else if (events->count >= MAX_READERS && !capable(CAP_SYS_TIME)) {
		ret = -EUSERS;
	} else {
		set_types(reader, GPSISA_EVENT_SECOND);
		list_add_tail(&reader->node, &events->readers);
		events->count++;
	}
	mutex_unlock(&events->lock);

	if (!ret)
		return reader;
	free_reader(reader);
	return ERR_PTR(ret);
}

void gpsisa_reader_close(struct gpsisa_reader *reader)
{
	struct gpsisa_events *events = reader->events;

	mutex_lock(&events->lock);
	set_types(reader, 0);
	list_del(&reader->node);
	events->count--;
	mutex_unlock(&events->lock);
	free_reader(reader);
}

void gpsisa_reader_subscribe(struct gpsisa_reader *reader, u32 types)
{
	mutex_lock(&reader->events->lock);
	set_types(reader, types);
	spin_lock(&reader->lock);
	kfifo_reset(&reader->queue);
	reader->lost = 0;
	spin_unlock(&reader->lock);
	mutex_unlock(&reader->events->lock);
}

bool gpsisa_reader_ready(struct gpsisa_reader *reader)
{
	bool ready;

	spin_lock(&reader->lock);
	ready = !kfifo_is_empty(&reader->queue);
	spin_unlock(&reader->lock);
	return ready;
}

/* Returns the record's size, -EAGAIN if there is none, or -EINVAL if it exceeds @room. */
int gpsisa_reader_take(struct gpsisa_reader *reader, struct gpsisa_report *record, size_t room)
{
	int ret;

	spin_lock(&reader->lock);
	ret = pop(reader, record, room);
	if (ret > 0) {
		record->event.lost += reader->lost;
		reader->lost = 0;
	}
	spin_unlock(&reader->lock);
	return ret;
}

/* @event was taken but could not be delivered. */
void gpsisa_reader_lose(struct gpsisa_reader *reader, const struct gpsisa_event *event)
{
	spin_lock(&reader->lock);
	reader->lost += event->lost + 1;
	spin_unlock(&reader->lock);
}
