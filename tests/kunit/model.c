// SPDX-License-Identifier: GPL-2.0
/* The card model, apart from the driver's code so that the two share no name. */

#include "tools/sim/model.c"
#include "tools/sim/model_keys.c"
#include "tools/sim/model_record.c"
#include "tools/sim/model_time.c"
