#pragma once

#include <algorithm>
#include <glm/vec2.hpp>

#include "base/buffer.h"
#include "base/parallel.h"

namespace ssao {

/// The most floats that the vector code handles at once.
inline constexpr int kMaxLanes = 16;

/// One value for each pixel, bottom row first. Rows are padded for whole vector loads and stores.
template <typename T>
class Plane {
 public:
  Plane() = default;

  /// Only the padding is initialised.
  explicit Plane(glm::ivec2 size, T padding = {})
      : size_(size),
        // An odd number of cache lines, so that the pixels of a column do not compete for one cache set.
        stride_(((size.x + kMaxLanes - 1) / kMaxLanes | 1) * kMaxLanes),
        values_(static_cast<std::size_t>(stride_) * size.y) {
    // This is the first touch of its pages, which the kernel must clear. One huge page goes to each task.
    parallelRanges(size.y, (1U << 21U) / sizeof(T) / stride_ + 1, [&](std::size_t first, std::size_t end) {
      for (int y = static_cast<int>(first); y < static_cast<int>(end); ++y)
        std::fill(row(y) + size.x, row(y) + stride_, padding);
    });
  }

  static Plane filled(glm::ivec2 size, T value) {
    Plane plane(size, value);
    std::fill(plane.values_.begin(), plane.values_.end(), value);
    return plane;
  }

  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] T& at(glm::ivec2 pixel) { return row(pixel.y)[pixel.x]; }
  [[nodiscard]] const T& at(glm::ivec2 pixel) const { return row(pixel.y)[pixel.x]; }
  [[nodiscard]] glm::ivec2 size() const { return size_; }
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] T* row(int y) { return values_.data() + static_cast<std::size_t>(y) * stride_; }
  [[nodiscard]] const T* row(int y) const { return values_.data() + static_cast<std::size_t>(y) * stride_; }

 private:
  glm::ivec2 size_{};
  int stride_ = 0;
  Buffer<T> values_;
};

}  // namespace ssao
