/* SPDX-License-Identifier: GPL-2.0 */
/* The card model's records, which call only its clocks. */
#ifndef MODEL_RECORD_H
#define MODEL_RECORD_H

#include "model.h"

bool model_build_record(struct model *m, u8 command);
bool model_decode_upload(const struct model *m, s64 *utc);

#endif
