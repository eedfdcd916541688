// Image2D: the two-dimensional array that holds each per-pixel result of the CPU pipeline.

#pragma once

#include <algorithm>
#include <glm/vec2.hpp>

#include "core/base/buffer.h"
#include "render/frame/tiles.h"

namespace ssao {

/// The largest number of float lanes that the SIMD code uses, on any target.
inline constexpr int kMaxLanes = 16;

/// One value for each pixel, with the bottom row first. Each row is aligned and padded, so that SIMD code can
/// load and store whole vectors. The image may hold only some of its rows.
template <typename T>
class Image2D {
 public:
  Image2D() = default;

  /// Allocates a whole image. The row padding is set to `padding`, and the pixels are left uninitialised.
  explicit Image2D(glm::ivec2 size, T padding = {}) : Image2D(size, {0, size.y}, padding) {}

  /// Allocates only `rows` of an image of this size. The pixels are left uninitialised.
  Image2D(glm::ivec2 size, RowRange rows, T padding)
      : size_(size),
        rows_(rows),
        // A row takes an odd number of cache lines, so that a column's pixels do not compete for a cache set.
        stride_(((size.x + kMaxLanes - 1) / kMaxLanes | 1) * kMaxLanes),
        values_(static_cast<std::size_t>(stride_) * rows.count()) {
    // This is the first write to the pages, so the operating system must clear them. Each task takes one huge
    // page.
    constexpr unsigned kHugePageBytes = 1U << 21U;
    parallelRanges(
        rows.count(), kHugePageBytes / sizeof(T) / stride_ + 1, [&](std::size_t first, std::size_t end) {
          for (int y = rows.first + static_cast<int>(first); y < rows.first + static_cast<int>(end); ++y)
            std::fill(row(y) + size.x, row(y) + stride_, padding);
        });
  }

  static Image2D filled(glm::ivec2 size, T value) { return filled(size, {0, size.y}, value); }

  static Image2D filled(glm::ivec2 size, RowRange rows, T value) {
    Image2D image(size, rows, value);
    std::fill(image.values_.begin(), image.values_.end(), value);
    return image;
  }

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] T& at(glm::ivec2 pixel) { return row(pixel.y)[pixel.x]; }
  [[nodiscard]] const T& at(glm::ivec2 pixel) const { return row(pixel.y)[pixel.x]; }
  /// Returns the size of the whole image, including any rows that are not held.
  [[nodiscard]] glm::ivec2 size() const { return size_; }
  /// Returns the number of values from the start of one row to the start of the next.
  [[nodiscard]] int stride() const { return stride_; }
  /// Returns the rows that are held.
  [[nodiscard]] RowRange rows() const { return rows_; }
  /// Returns the pixels that are held.
  [[nodiscard]] Tile area() const { return rows_.toTile(size_.x); }
  [[nodiscard]] T* row(int y) { return values_.data() + rowOffset(y); }
  [[nodiscard]] const T* row(int y) const { return values_.data() + rowOffset(y); }

 private:
  [[nodiscard]] std::size_t rowOffset(int y) const {
    return static_cast<std::size_t>(y - rows_.first) * stride_;
  }

  glm::ivec2 size_{};
  RowRange rows_;
  int stride_ = 0;
  Buffer<T> values_;
};

}  // namespace ssao
