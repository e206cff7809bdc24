/* SPDX-License-Identifier: GPL-2.0 */
/* The card's latest answers, and the callers who wait for newer ones. */
#ifndef GPSISA_CACHE_H
#define GPSISA_CACHE_H

#include <linux/bits.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "hw/record.h"

/* What can be asked for: the records up to GPSISA_REC_SNR2, and these. */
enum {
	GPSISA_ASK_REFERENCE = GPSISA_REC_SNR2 + 1,
	GPSISA_ASK_MASK,
	GPSISA_ASK_SIMULATE,
	GPSISA_ASK_DIGITS,
	GPSISA_ASKS
};

/* The records of a snapshot, but for the time, which is the clock's. */
#define GPSISA_ASK_RECORDS	GENMASK(GPSISA_REC_SNR2, GPSISA_REC_FIX)

/**
 * struct gpsisa_answer - the outcome of the latest try at one thing
 * @fields: its values, if @error is 0
 * @at_ns: when the try ended, or 0
 * @error: how it failed
 */
struct gpsisa_answer {
	struct gpsisa_fields fields;
	s64 at_ns;
	int error;
};

/**
 * struct gpsisa_cache - one card's answers
 * @wait: callers wait here
 * @lock: taken in process context only
 * @wanted: what they wait for; may be read without the lock
 * @error: every request fails with this at once
 * @answer: the answers
 */
struct gpsisa_cache {
	wait_queue_head_t wait;
	spinlock_t lock;		/* guards all below */
	unsigned long wanted;
	int error;
	struct gpsisa_answer answer[GPSISA_ASKS];
};

void gpsisa_cache_init(struct gpsisa_cache *cache);
void gpsisa_cache_flush(struct gpsisa_cache *cache, int error);
void gpsisa_cache_store(struct gpsisa_cache *cache, unsigned int ask,
			const struct gpsisa_fields *fields, int error);

bool gpsisa_cache_want(struct gpsisa_cache *cache, unsigned long asks, s64 since_ns);
int gpsisa_cache_wait(struct gpsisa_cache *cache, unsigned long asks, s64 since_ns,
		      s64 timeout_ns);
struct gpsisa_fields gpsisa_cache_fields(struct gpsisa_cache *cache, unsigned int ask);
unsigned long gpsisa_cache_snapshot(struct gpsisa_cache *cache, struct gpsisa_snapshot *snapshot);

/* No answer older than this is handed out. */
#define GPSISA_CACHE_LIFE_NS	(15LL * NSEC_PER_SEC)

#endif
