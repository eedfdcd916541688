// The reader for 3MF files and slicer projects. package.h opens the ZIP archive, model_part.h parses its XML,
// slicers.h applies a slicer's side files, build.h chooses what to draw, and 3mf.cpp makes the polygons.
#pragma once

#include "formats/format.h"

namespace ssao {

/// Returns the Format for 3MF, including its production extension and slicer projects.
Format threeMfFormat();

}  // namespace ssao
