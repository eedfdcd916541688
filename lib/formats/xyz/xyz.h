// The format of point clouds as text, with one point on each line.
#pragma once

#include "formats/format.h"

namespace ssao {

Format xyzFormat();

/// Returns whether a file that no other format recognises should be read as a list of points. Such a list has
/// no signature, so its name must suit it too.
bool isPointList(std::string_view bytes, const std::filesystem::path& file);

}  // namespace ssao
