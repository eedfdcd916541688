// Writes depth as 16-bit PNG or NumPy files, for training tools that cannot read EXR.

#pragma once

#include <filesystem>
#include <string>

#include "ssao/image.h"

namespace ssao {

enum class DepthFormat { Exr, Png16, Npy };

/// The file format and the unit in which a data set stores depth.
struct DepthEncoding {
  /// The factor that nerfstudio multiplies stored depths by, unless it is given another.
  static constexpr double kNerfstudioFactor = 0.001;

  DepthFormat format = DepthFormat::Exr;
  double factor = 1;  ///< A stored value times this is the depth.

  /// Chooses the factor for depths of up to `maxDepth`. PNG and NumPy files get kNerfstudioFactor, unless a
  /// PNG needs another power of ten to make good use of its 16 bits.
  static DepthEncoding choose(DepthFormat format, double maxDepth);

  [[nodiscard]] const char* extension() const;

  /// Returns the contents of the file for an image of float depths. `format` must not be Exr.
  [[nodiscard]] std::string encode(const Image& depths) const;
};

/// Returns whether `file` holds the depths in `wanted`, which comes from DepthEncoding::encode(). These
/// formats store no recipe, so only their contents show whether they are up to date. Unless `exact` is set,
/// the small differences between devices are allowed.
bool fileHasDepths(const std::filesystem::path& file, std::string_view wanted, bool exact);

}  // namespace ssao
