// SPDX-License-Identifier: GPL-2.0
/*
 * What chronyd's NTP sources say of a jump. Each one's latest sample is compared with the card,
 * whatever chronyd has selected. Reference clocks have no vote: one may be the card itself.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "judge/sources.h"

/* A card that has not been calibrated may be late by offset_ns's range, and jitter by 2 ms. */
#define CARD_ERROR	0.012
/* How fast a sample may go out of date. */
#define DRIFT		0.00005
/* chronyd reports numbers with 24 significant bits. */
#define PRECISION	(1.0 / (1 << 22))
/* A source that is less sure cannot vouch for the second. */
#define ERROR_MAX	0.25
/* Public servers expect no more requests than chronyd makes at its default intervals. */
#define REQUEST_MIN_NS	(64 * NSEC_PER_SEC)
#define REQUEST_MAX_NS	(1024 * NSEC_PER_SEC)

/* Whether to ask for samples of a time that began at @since_ns. If so, notes the request. */
bool sources_request_is_due(struct sources_request *request, __s64 since_ns, __s64 now_ns)
{
	bool again = request->at_ns > since_ns;
	__s64 interval_ns = again ? request->interval_ns : REQUEST_MIN_NS;

	if (request->at_ns && now_ns - request->at_ns < interval_ns)
		return false;
	request->at_ns = now_ns;
	request->interval_ns = again ? MIN(2 * interval_ns, REQUEST_MAX_NS) : REQUEST_MIN_NS;
	return true;
}

/* A sample's offset is from chronyd's own clock, which is @correction ahead of the system's. */
static void count_source(struct sources_vote *vote, const char *line, double correction,
			 const struct sources_question *question)
{
	double age, offset, error, card_ahead;
	bool agrees_old;
	unsigned int reach;

	if (sscanf(line, "%*1[=^],%*c,%*[^,],%*d,%*d,%o,%lf,%lf,%*f,%lf", &reach, &age, &offset,
		   &error) != 4 || !reach)
		return;
	vote->reachable++;
	/* The age is in whole seconds, and huge if there is no sample. */
	if (age + 1 > question->age)
		return;

	card_ahead = offset - correction - question->card_offset;
	error += CARD_ERROR + question->card_error + age * DRIFT +
		 (fabs(offset) + fabs(correction)) * PRECISION;
	agrees_old = fabs(card_ahead - question->jump) <= error;
	if (fabs(card_ahead) > error) {
		vote->refute++;
		vote->keep_old += agrees_old;
	} else if (error <= ERROR_MAX) {
		vote->agree++;
		vote->confirm += !agrees_old;
	}
}

/* Reads the time that chronyd has yet to add to the system clock. */
static bool is_tracking(const char *line, double *correction)
{
	return sscanf(line, "%*8[0-9A-F],%*[^,],%*d,%*f,%lf", correction) == 1 ||
	       sscanf(line, "%*8[0-9A-F],,%*d,%*f,%lf", correction) == 1;
}

/*
 * @report is what "chronyc -c -m tracking sources tracking" prints. If chronyd updates its clock
 * meanwhile, the two corrections differ. Returns false if the report is not of that form.
 */
bool sources_count(struct sources_vote *vote, char *report,
		   const struct sources_question *question)
{
	struct sources_question asked = *question;
	char *last = strchr(report, '\0'), *line;
	double before, after;

	while (last > report && last[-1] == '\n')
		*--last = '\0';
	last = strrchr(report, '\n');
	if (!last || !is_tracking(report, &before) || !is_tracking(last + 1, &after))
		return false;
	asked.card_error += fabs(after - before);
	*vote = (struct sources_vote){ };
	while ((line = strsep(&report, "\n")))
		count_source(vote, line, before, &asked);
	return true;
}
