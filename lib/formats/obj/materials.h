#pragma once

#include "formats/format.h"

namespace ssao {

/// Makes a material for each of the names, from the libraries that the arguments of some mtllib statements
/// name. What is missing or broken gives one warning and a plain surface.
void readMaterials(const std::vector<std::string>& libraries, const std::vector<std::string>& names,
                   const ReadContext& context, FileContents& contents);

}  // namespace ssao
