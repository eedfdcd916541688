// Reads the cameras of a transforms.json, for `views --cameras`. docs/reference/views.md has the rules.

#pragma once

#include "engine/viewpoints.h"

namespace ssao {

/// The cameras of a transforms.json, in the dialect of nerfstudio, instant-ngp or the original NeRF scenes.
struct CameraFile {
  std::vector<Viewpoint> views;
  std::vector<std::filesystem::path> photographs;  ///< The photograph of each view, which need not exist.
  std::vector<std::string> warnings;
};

/// Reads a transforms.json. If `size` is given, each view gets that size and its intrinsics are scaled to
/// match. `fallback` is the size to use if neither the file nor a photograph gives one and the file has no
/// intrinsics in pixels. Throws FileError.
CameraFile readCameraFile(const std::filesystem::path& file, std::optional<Size> size, Size fallback);

}  // namespace ssao
