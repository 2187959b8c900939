#ifndef PLANES_H
#define PLANES_H

#include "module.h"

/* Makes a cycle's subframes from every module's levels. In either order, subframe 0 has every lit pixel on. */
void planes_build(plane planes[SUBFRAMES], const board_levels levels);

#endif
