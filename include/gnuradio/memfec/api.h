// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_memfec_EXPORTS
#define MEMFEC_API __GR_ATTR_EXPORT
#else
#define MEMFEC_API __GR_ATTR_IMPORT
#endif
