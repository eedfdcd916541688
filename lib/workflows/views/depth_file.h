#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

enum class DepthFormat { Exr, Png16, Npy };

/// How a data set stores depth for the programs that cannot read EXR.
struct DepthEncoding {
  /// What nerfstudio multiplies depths by, unless it is told otherwise.
  static constexpr double kNerfstudioFactor = 0.001;

  DepthFormat format = DepthFormat::Exr;
  double factor = 1;  ///< A stored value times this is the depth.

  /// For depths up to `farthest`.
  static DepthEncoding choose(DepthFormat format, double maxDepth);

  [[nodiscard]] const char* extension() const;

  /// The file for an image of float depths, in a format other than EXR.
  [[nodiscard]] std::string encode(const Image& depths) const;
};

/// These files have no recipe, so their content tells whether they are current. Another device may have
/// written it if it need not be `exact`. `wanted` comes from encode().
bool fileHasDepths(const std::filesystem::path& file, std::string_view wanted, bool exact);

}  // namespace ssao
