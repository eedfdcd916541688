// Reads the compressed PLY files in which SuperSplat and PlayCanvas store Gaussian splats. A splat's position
// and colour are packed into 32 bits each, as fractions of the ranges of a chunk of 256 splats.
#pragma once

#include "formats/format.h"
#include "formats/ply/row_reader.h"

namespace ssao::ply {

bool hasPackedSplats(const Header& header);

/// Reads the centres and the colours of the splats. Throws ReadError.
void readPackedSplats(const Header& header, RowReader& rows, Polygons& out);

}  // namespace ssao::ply
