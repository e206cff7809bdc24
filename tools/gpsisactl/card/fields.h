/* SPDX-License-Identifier: GPL-2.0 */
/* What a snapshot really knows. Without a fix the card repeats old values. */
#ifndef FIELDS_H
#define FIELDS_H

#include "gpsisa_ioctl.h"
#include "os/os.h"

/* Whether the fix's type and quality and the satellites in use are known; there may be no fix. */
static inline bool has_fix_record(const struct gpsisa_snapshot *s)
{
	return GPSISA_HAS(s->fix.flags, GPSISA_HAS_FIX);
}

static inline bool has_in_view(const struct gpsisa_snapshot *s)
{
	return GPSISA_HAS(s->fix.flags, GPSISA_HAS_IN_VIEW);
}

static inline bool has_fix(const struct gpsisa_snapshot *s)
{
	return has_fix_record(s) && s->fix.type != GPSISA_FIX_NONE &&
	       s->fix.quality != GPSISA_QUALITY_NONE && s->fix.in_use;
}

static inline bool has_status(const struct gpsisa_snapshot *s)
{
	return GPSISA_HAS(s->receiver.flags, GPSISA_HAS_STATUS);
}

static inline bool has_temperature(const struct gpsisa_snapshot *s)
{
	return GPSISA_HAS(s->receiver.flags, GPSISA_HAS_TEMPERATURE);
}

/* @which is GPSISA_POSITION_LATITUDE, GPSISA_POSITION_LONGITUDE or both. */
static inline bool has_position(const struct gpsisa_snapshot *s, __u32 which)
{
	which |= GPSISA_VALID;
	return has_fix(s) && (s->position.flags & which) == which;
}

static inline bool has_speed(const struct gpsisa_snapshot *s)
{
	return has_fix(s) && GPSISA_HAS(s->motion.flags, GPSISA_HAS_SPEED);
}

static inline bool has_course(const struct gpsisa_snapshot *s)
{
	return has_fix(s) && GPSISA_HAS(s->motion.flags, GPSISA_HAS_COURSE);
}

/* A 2-D fix assumes its altitude. */
static inline bool has_altitude(const struct gpsisa_snapshot *s)
{
	return has_fix(s) && s->fix.type == GPSISA_FIX_3D &&
	       GPSISA_HAS(s->motion.flags, GPSISA_HAS_ALTITUDE);
}

static inline bool has_firmware(const struct gpsisa_info *info)
{
	return !(info->flags & GPSISA_INFO_NO_FIRMWARE);
}

static inline __u32 satellite_count(const struct gpsisa_snapshot *s)
{
	return s->satellites.flags & GPSISA_VALID ? s->satellites.count : 0;
}

/* How far the system clock is ahead of the card. */
static inline __s64 system_offset_ns(const struct gpsisa_time *time)
{
	return time->system_ns - time->utc_sec * NSEC_PER_SEC - time->nsec;
}

static inline bool has_jump(const struct gpsisa_time *time)
{
	return time->jump_ns || time->jump_leap || time->flags & GPSISA_DOUBT_JUMP;
}

/* By how much a jump moves UTC. */
static inline __s64 utc_jump_ns(__s64 jump_ns, int jump_leap)
{
	return jump_ns - jump_leap * NSEC_PER_SEC;
}

/* The card's own UTC. While only its leap count is in dispute, @time has the driver's. */
static inline __s64 card_utc_sec(const struct gpsisa_time *time)
{
	return time->utc_sec - (time->flags & GPSISA_TIME_TRUSTED ? time->jump_leap : 0);
}

/* TAI - UTC by the card. */
static inline int card_tai_offset(const struct gpsisa_time *time)
{
	return time->tai_sec - card_utc_sec(time);
}

/* How far the system clock is ahead of the card's own UTC. */
static inline __s64 card_offset_ns(const struct gpsisa_time *time)
{
	return time->system_ns - card_utc_sec(time) * NSEC_PER_SEC - time->nsec;
}

/* The UTC second of @age_ns before @time: by the card if that is trusted, else by the system. */
static inline __s64 past_sec(const struct gpsisa_time *time, __s64 age_ns)
{
	__s64 offset_ns = time->flags & GPSISA_TIME_TRUSTED ? system_offset_ns(time) : 0;

	return (time->system_ns - offset_ns - age_ns) / NSEC_PER_SEC;
}

static inline __s64 present_sec(const struct gpsisa_time *time)
{
	return past_sec(time, 0);
}

#endif
