#pragma once

#include "engine/viewpoints.h"

namespace ssao {

/// The cameras of a transforms.json, as nerfstudio, instant-ngp and the first NeRF scenes have it.
struct CameraFile {
  std::vector<Viewpoint> views;
  std::vector<std::filesystem::path> photographs;
  std::vector<std::string> warnings;
};

/// With a `size`, the lenses are scaled to that. `fallback` is for a file that tells no size and needs none.
/// Throws FileError.
CameraFile readCameraFile(const std::filesystem::path& file, std::optional<Size> size, Size fallback);

}  // namespace ssao
