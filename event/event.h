/* SPDX-License-Identifier: GPL-2.0 */
/* Hands events to the open files, each with a queue of its own. */
#ifndef GPSISA_EVENT_H
#define GPSISA_EVENT_H

#include <linux/fs.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "gpsisa_ioctl.h"

#define GPSISA_EVENT_TYPES	5
#define GPSISA_EVENT_ALL	((1U << GPSISA_EVENT_TYPES) - 1)

/**
 * struct gpsisa_events - one card's readers
 * @lock: never taken to publish
 * @readers: RCU list of struct gpsisa_reader
 * @closed: the card is gone; may be read without the lock
 * @reporting: how many readers want reports
 * @sequence: of the latest event of each type; its publisher's own
 *
 * The rest belongs to the one who announces the pulses.
 *
 * @good_pulse: called for a trusted pulse with a good stamp, before any reader has it
 * @second_ns: the stamp of the last second event, counting time asleep
 * @minute_ns: the same for the minute
 * @pulses: count of second events
 * @pulses_lost: count of seconds without one
 * @pulses_late: count of those marked late
 * @pulses_stray: count of notices that were no second's pulse
 */
struct gpsisa_events {
	struct mutex lock;		/* guards changes to the next two */
	struct list_head readers;
	bool closed;

	atomic_t reporting;
	u64 sequence[GPSISA_EVENT_TYPES];

	void (*good_pulse)(struct gpsisa_events *events, const struct gpsisa_time *time);
	s64 second_ns;
	s64 minute_ns;
	unsigned long pulses;
	unsigned long pulses_lost;
	unsigned long pulses_late;
	unsigned long pulses_stray;
};

/**
 * struct gpsisa_reader - one open file
 * @events: its card's
 * @node: in the card's list
 * @rcu: frees it
 * @user: who opened it
 * @wait: woken for new records
 * @fasync: signalled for new records
 * @notify: does both
 * @lock: never held across a copy to user space
 * @types: its subscription
 * @since_ns: when it subscribed, by CLOCK_BOOTTIME
 * @queue: whole records
 * @lost: to be reported with the next record read
 */
struct gpsisa_reader {
	struct gpsisa_events *events;
	struct list_head node;
	struct rcu_head rcu;
	kuid_t user;
	wait_queue_head_t wait;
	struct fasync_struct *fasync;
	struct work_struct notify;

	spinlock_t lock;		/* guards all below */
	u32 types;
	s64 since_ns;
	DECLARE_KFIFO_PTR(queue, u8);
	u32 lost;
};

int gpsisa_readers_init(void);
void gpsisa_readers_exit(void);

void gpsisa_events_init(struct gpsisa_events *events);
void gpsisa_events_close(struct gpsisa_events *events);
void gpsisa_events_publish(struct gpsisa_events *events, struct gpsisa_event *event, u32 missed);
void gpsisa_events_second(struct gpsisa_events *events, struct gpsisa_event *event);
void gpsisa_events_minute(struct gpsisa_events *events, struct gpsisa_event *event);

struct gpsisa_reader *gpsisa_reader_open(struct gpsisa_events *events);
void gpsisa_reader_close(struct gpsisa_reader *reader);
void gpsisa_reader_subscribe(struct gpsisa_reader *reader, u32 types);
bool gpsisa_reader_ready(struct gpsisa_reader *reader);
int gpsisa_reader_take(struct gpsisa_reader *reader, struct gpsisa_report *record, size_t room);
void gpsisa_reader_lose(struct gpsisa_reader *reader, const struct gpsisa_event *event);

#endif
