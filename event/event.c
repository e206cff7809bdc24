// SPDX-License-Identifier: GPL-2.0
/*
 * Hands events to the open files, each with a queue of its own.
 *
 * The clock publishes, and must not be held up by anything that a user can do.
 * So publishing only fills queues, under no lock whose holder can be preempted.
 * Waking a file's waiters and signalling its owners, who may be any number, is
 * left to a work item of that file's.
 */

#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/poll.h>
#include <linux/rculist.h>
#include <linux/slab.h>

#include "event/event.h"

#define QUEUE_BYTES	4096
/* Each reader lengthens the delivery of every pulse. */
#define READERS_PER_USER 1024

static struct workqueue_struct *notify_queue;

int gpsisa_readers_init(void)
{
	notify_queue = alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND, 0);
	return notify_queue ? 0 : -ENOMEM;
}

void gpsisa_readers_exit(void)
{
	destroy_workqueue(notify_queue);
}

static void gpsisa_reader_notify(struct work_struct *work)
{
	struct gpsisa_reader *reader = container_of(work, struct gpsisa_reader, notify);

	wake_up_interruptible_all(&reader->wait);
	kill_fasync(&reader->fasync, SIGIO, READ_ONCE(reader->events->closed) ? POLL_HUP : POLL_IN);
}

static void notify(struct gpsisa_reader *reader)
{
	if (wq_has_sleeper(&reader->wait) || READ_ONCE(reader->fasync))
		queue_work(notify_queue, &reader->notify);
}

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
	list_for_each_entry(reader, &events->readers, node)
		notify(reader);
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

	while (kfifo_avail(&reader->queue) < event->size &&
	       pop(reader, &oldest, sizeof(oldest)) > 0)
		reader->lost += oldest.event.lost + 1;
	kfifo_in(&reader->queue, (const u8 *)event, event->size);
	notify(reader);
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

/*
 * @event has all but its sequence and lost; @missed of its type never reached the
 * driver. Events of one type must come one at a time.
 */
void gpsisa_events_publish(struct gpsisa_events *events, struct gpsisa_event *event, u32 missed)
{
	u64 *sequence = &events->sequence[__ffs(event->type)];
	struct gpsisa_reader *reader;

	*sequence += missed + 1ULL;
	event->sequence = *sequence;

	rcu_read_lock();
	list_for_each_entry_rcu(reader, &events->readers, node) {
		spin_lock(&reader->lock);
		if (reader->types & event->type) {
			event->lost = missed_by(reader, event->type, missed);
			push(reader, event);
		}
		spin_unlock(&reader->lock);
	}
	rcu_read_unlock();
}

void gpsisa_reader_subscribe(struct gpsisa_reader *reader, u32 types)
{
	spin_lock(&reader->lock);
	atomic_add(!!(types & GPSISA_EVENT_REPORT) - !!(reader->types & GPSISA_EVENT_REPORT),
		   &reader->events->reporting);
	WRITE_ONCE(reader->types, types);
	reader->since_ns = ktime_get_boottime_ns();
	kfifo_reset(&reader->queue);
	reader->lost = 0;
	spin_unlock(&reader->lock);
}

static bool user_has_enough(const struct gpsisa_events *events, kuid_t user)
{
	const struct gpsisa_reader *reader;
	unsigned int count = 0;

	list_for_each_entry(reader, &events->readers, node)
		count += uid_eq(reader->user, user);
	return count >= READERS_PER_USER && !capable(CAP_SYS_TIME);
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
	reader->user = current_uid();
	init_waitqueue_head(&reader->wait);
	INIT_WORK(&reader->notify, gpsisa_reader_notify);
	spin_lock_init(&reader->lock);
	gpsisa_reader_subscribe(reader, GPSISA_EVENT_SECOND);

	mutex_lock(&events->lock);
	if (events->closed)
		ret = -ENODEV;
	else if (user_has_enough(events, reader->user))
		ret = -EUSERS;
	else
		list_add_tail_rcu(&reader->node, &events->readers);
	mutex_unlock(&events->lock);

	if (!ret)
		return reader;
	kfifo_free(&reader->queue);
	kfree(reader);
	return ERR_PTR(ret);
}

void gpsisa_reader_close(struct gpsisa_reader *reader)
{
	mutex_lock(&reader->events->lock);
	list_del_rcu(&reader->node);
	mutex_unlock(&reader->events->lock);

	/* A publisher may still find it, but now touches neither its queue nor its work. */
	gpsisa_reader_subscribe(reader, 0);
	cancel_work_sync(&reader->notify);
	kfifo_free(&reader->queue);
	kfree_rcu(reader, rcu);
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
