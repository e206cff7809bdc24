/* SPDX-License-Identifier: GPL-2.0 */
/* What a snapshot really knows. Without a fix the card repeats old values. */
#ifndef KNOWN_H
#define KNOWN_H

#include "gpsisa_ioctl.h"
#include "util.h"

static inline bool has_fix(const struct gpsisa_snapshot *s)
{
	return (s->fix.flags & GPSISA_VALID) && s->fix.type != GPSISA_FIX_NONE &&
	       s->fix.quality != GPSISA_QUALITY_NONE;
}

/* @which is GPSISA_POSITION_LATITUDE, GPSISA_POSITION_LONGITUDE or both. */
static inline bool has_position(const struct gpsisa_snapshot *s, __u32 which)
{
	which |= GPSISA_VALID;
	return has_fix(s) && (s->position.flags & which) == which;
}

static inline bool has_motion(const struct gpsisa_snapshot *s)
{
	return has_fix(s) && (s->motion.flags & GPSISA_VALID);
}

/* A 2-D fix assumes its altitude. */
static inline bool has_altitude(const struct gpsisa_snapshot *s)
{
	return has_motion(s) && s->fix.type == GPSISA_FIX_3D;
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

#endif
