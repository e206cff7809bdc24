/* SPDX-License-Identifier: GPL-2.0 */
/* Hands events to the open files, each with a queue of its own. */
#ifndef GPSISA_EVENT_H
#define GPSISA_EVENT_H

#include <linux/fs.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/wait.h>

#include "gpsisa_ioctl.h"

#define GPSISA_EVENT_TYPES	5
#define GPSISA_EVENT_ALL	((1U << GPSISA_EVENT_TYPES) - 1)

/**
 * struct gpsisa_events - one card's readers
 * @lock: also guards the readers' subscriptions
 * @readers: list of struct gpsisa_reader
 * @count: its length
 * @reporting: how many want reports; may be read without the lock
 * @closed: the card is gone; may be read without the lock
 * @sequence: of the latest event of each type
 */
struct gpsisa_events {
	struct mutex lock;		/* guards all below */
	struct list_head readers;
	unsigned int count;
	unsigned int reporting;
	bool closed;
	u64 sequence[GPSISA_EVENT_TYPES];
};

/**
 * struct gpsisa_reader - one open file
 * @events: its card's
 * @node: in the card's list
 * @types: its subscription
 * @since_ns: when it subscribed, by CLOCK_BOOTTIME
 * @wait: woken for each record
 * @fasync: signalled for each record
 * @lock: never held across a copy to user space
 * @queue: whole records
 * @lost: to be reported with the next record read
 */
struct gpsisa_reader {
	struct gpsisa_events *events;
	struct list_head node;
	u32 types;
	s64 since_ns;
	wait_queue_head_t wait;
	struct fasync_struct *fasync;

	spinlock_t lock;		/* guards all below */
	DECLARE_KFIFO_PTR(queue, u8);
	u32 lost;
};

void gpsisa_events_init(struct gpsisa_events *events);
void gpsisa_events_close(struct gpsisa_events *events);
void gpsisa_events_publish(struct gpsisa_events *events, struct gpsisa_event *event, u32 missed);

struct gpsisa_reader *gpsisa_reader_open(struct gpsisa_events *events);
void gpsisa_reader_close(struct gpsisa_reader *reader);
void gpsisa_reader_subscribe(struct gpsisa_reader *reader, u32 types);
bool gpsisa_reader_ready(struct gpsisa_reader *reader);
int gpsisa_reader_take(struct gpsisa_reader *reader, struct gpsisa_report *record, size_t room);
void gpsisa_reader_lose(struct gpsisa_reader *reader, const struct gpsisa_event *event);

#endif
