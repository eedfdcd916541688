#pragma once

#include <algorithm>
#include <glm/vec2.hpp>

#include "core/base/buffer.h"
#include "render/frame/tiles.h"

namespace ssao {

/// The most floats that the vector code handles at once.
inline constexpr int kMaxLanes = 16;

/// One value for each pixel, bottom row first. Rows are padded for whole vector loads and stores.
template <typename T>
class Image2D {
 public:
  Image2D() = default;

  /// Only the padding is initialised.
  explicit Image2D(glm::ivec2 size, T padding = {}) : Image2D(size, {0, size.y}, padding) {}

  /// It holds only these rows of an image of that size.
  Image2D(glm::ivec2 size, RowRange rows, T padding)
      : size_(size),
        rows_(rows),
        // An odd number of cache lines, so that the pixels of a column do not compete for one cache set.
        stride_(((size.x + kMaxLanes - 1) / kMaxLanes | 1) * kMaxLanes),
        values_(static_cast<std::size_t>(stride_) * rows.count()) {
    // This is the first touch of its pages, which the kernel must clear. One huge page goes to each task.
    parallelRanges(
        rows.count(), (1U << 21U) / sizeof(T) / stride_ + 1, [&](std::size_t first, std::size_t end) {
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
  [[nodiscard]] glm::ivec2 size() const { return size_; }
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] RowRange rows() const { return rows_; }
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
