// SPDX-License-Identifier: GPL-2.0
/* The card model, apart from the driver's code so that the two share no name. */

#include "tools/sim/model_apply.c"
#include "tools/sim/model_keys.c"
#include "tools/sim/model_parse.c"
#include "tools/sim/model_port.c"
#include "tools/sim/model_print.c"
#include "tools/sim/model_record.c"
#include "tools/sim/model_time.c"
