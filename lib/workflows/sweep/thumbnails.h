#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>

#include "ssao/image.h"

namespace ssao {

inline constexpr int kThumbnailSide = 256;

/// Small RGB copies of a sweep's images. The first few are made while the image is at hand, which spares a
/// small sweep from decoding them again; the others come from their files, so memory stays flat.
class Thumbnails {
 public:
  /// From any thread.
  void cacheIfRoom(const std::filesystem::path& file, const Image& image);

  /// From any thread. Nothing if the file cannot be read.
  [[nodiscard]] std::optional<Image> get(const std::filesystem::path& file) const;

 private:
  mutable std::mutex mutex_;
  std::map<std::filesystem::path, Image> cache_;
};

}  // namespace ssao
