// Makes the thumbnails for the contact sheets of a sweep.

#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>

#include "ssao/image.h"

namespace ssao {

/// The length of a thumbnail's longer side, in pixels.
inline constexpr int kThumbnailSide = 256;

/// Provides small RGB copies of a sweep's images. The first few are made from the images in memory and
/// cached, so a small sweep does not decode its files again. The rest are made from the files, which keeps
/// the memory use bounded. Both methods are thread-safe.
class Thumbnails {
 public:
  /// Caches a thumbnail of `image` under the name `file`, unless the cache is full.
  void cacheIfRoom(const std::filesystem::path& file, const Image& image);

  /// Returns the thumbnail from the cache or from the file, or nothing if the file cannot be read.
  [[nodiscard]] std::optional<Image> get(const std::filesystem::path& file) const;

 private:
  mutable std::mutex mutex_;
  std::map<std::filesystem::path, Image> cache_;
};

}  // namespace ssao
