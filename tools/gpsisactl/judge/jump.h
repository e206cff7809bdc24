/* SPDX-License-Identifier: GPL-2.0 */
#ifndef JUMP_H
#define JUMP_H

#include <time.h>

#include "gpsisa_ioctl.h"
#include "os/os.h"

/* For how long a jump that nothing has confirmed is warned of, and may still be refuted. */
#define UNCONFIRMED_SEC 86400
/* Time for a network to come up, and for its sources to be asked and to answer. */
#define SOURCES_WAIT_SEC 80

enum jump_status {
	JUMP_SETTLED,		/* or there has been none */
	JUMP_OPEN,
	JUMP_REFUTED,		/* by the time daemon's other sources, so waiting does not end it */
	JUMP_UNCONFIRMED,	/* accepted without proof */
};

/* Whether the card is at its old time, and not at the new one, by the system clock. */
enum clock_view { CLOCK_SHOWS_NOTHING, CLOCK_SUGGESTS_BACK, CLOCK_SHOWS_BACK };

/* What is kept of an unconfirmed jump while a later one is unsettled. */
struct earlier_jump {
	__s64 end_sec;		/* 0 if there is none */
	__s64 jump_ns;
	int jump_leap;
	bool size_unsure;
};

/* A card's latest jump. Its old time is the one that the driver kept before it. */
struct jump_record {
	enum jump_status status;
	__u64 binding;		/* of the driver whose clock has the old time; 0 if none has */
	__s64 start_boot_sec;	/* CLOCK_BOOTTIME; -1 if that was in an earlier boot */
	__s64 start_sec;	/* UTC, by the old time */
	__s64 end_sec;		/* UTC by the card, when it was settled or accepted */
	__s64 jump_ns;		/* these two as in struct gpsisa_time */
	int jump_leap;
	__s64 clock_error_ms;	/* how far the system clock may have been from the old time */
	__s64 clock_base_ms;	/* see jump_clock_base_ms(); 0 until it is seen in this boot */
	bool size_unsure;	/* the time that was accepted need not be jump_ns from the old */
	struct earlier_jump earlier;
};

/* What serve knows in one second. */
struct jump_input {
	struct gpsisa_time time;	/* after the leap table has had its say */
	const struct gpsisa_past_jump *last;	/* NULL if the driver is too old to tell */
	__s64 boot_sec;			/* CLOCK_BOOTTIME */
	__s64 clock_base_ms;
	__u64 binding;			/* see device_binding() */
	int jump_wait;
};

/* What it keeps between seconds, and need not store. */
struct jump_tracker {
	bool has_offset;
	__s64 offset_ns;	/* of the system clock from the latest good time */
	int lasted_sec;		/* for how long the card has kept to the time in doubt */
	int unset_sec;		/* and for how much of that the system clock was unset */
	int back_sec;		/* or has shown or suggested that the card is back */
	int trusted_sec;	/* for how long the driver has trusted that time without a break */
	__s64 tai_offset_ns;	/* of the system clock from the card's TAI, when that began */
};

static inline bool jump_is_unsettled(const struct jump_record *record)
{
	return record->status == JUMP_OPEN || record->status == JUMP_REFUTED;
}

/* The system clock minus CLOCK_BOOTTIME, which only a step changes. */
static inline __s64 jump_clock_base_ms(void)
{
	return (clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_BOOTTIME)) / NSEC_PER_MSEC;
}

/* By how much a jump moves UTC. */
static inline __s64 utc_jump_ns(__s64 jump_ns, int jump_leap)
{
	return jump_ns - jump_leap * NSEC_PER_SEC;
}

bool jump_is_unconfirmed(const struct jump_record *record, __s64 utc_sec);
bool jump_keeps_utc(const struct gpsisa_time *time);
enum clock_view jump_clock_view(const struct jump_record *record, const struct gpsisa_time *time);
void jump_note_clock(struct jump_record *record, __s64 base_ms);
void jump_note_reboot(struct jump_record *record);
void jump_end(struct jump_record *record, enum jump_status status, __s64 utc_sec);
void jump_excuse(struct jump_record *record, __s64 utc_sec, bool size_unsure);
void jump_undo(struct jump_record *record, __s64 utc_sec);
void jump_refute(struct jump_record *record, __s64 boot_sec);
struct earlier_jump jump_as_earlier(const struct jump_record *record);
const char *jump_track(struct jump_tracker *tracker, struct jump_record *record,
		       const struct jump_input *in);

#endif
