#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// The elements of an accessor, as floats.
struct Column {
  std::size_t width = 0;
  Buffer<float> values;

  [[nodiscard]] std::size_t size() const { return width == 0 ? 0 : values.size() / width; }
  [[nodiscard]] bool empty() const { return values.empty(); }

  /// It must be at least that wide.
  template <typename Vector>
  [[nodiscard]] Vector at(std::size_t index) const {
    Vector value;
    std::copy_n(&values[index * width], sizeof value / sizeof(float), glm::value_ptr(value));
    return value;
  }
};

/// What turns an accessor's stored numbers into its values: below 1 if they are normalised.
float scaleOf(const Value& accessor);

/// Undoes interleaving, sparse storage and normalisation. Throws ReadError if narrower than `width`.
Column readColumn(Document& document, std::size_t accessor, std::size_t width);

Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor);

}  // namespace ssao::gltf
