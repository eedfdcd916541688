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

  /// These of its elements; empty if it is.
  [[nodiscard]] Column gather(const std::vector<std::uint32_t>& rows) const {
    Column some = {width, Buffer<float>(empty() ? 0 : rows.size() * width)};
    for (std::size_t i = 0; i < some.size(); ++i)
      std::copy_n(&values[rows[i] * width], width, &some.values[i * width]);
    return some;
  }
};

/// Calls `visit` with a zero of the type that has this code.
template <typename Visit>
void withComponentType(std::size_t code, const Visit& visit) {
  if (code == 5120) return visit(std::int8_t{});
  if (code == 5121) return visit(std::uint8_t{});
  if (code == 5122) return visit(std::int16_t{});
  if (code == 5123) return visit(std::uint16_t{});
  if (code == 5125) return visit(std::uint32_t{});
  if (code == 5126) return visit(float{});
  throw ReadError{std::to_string(code) + " is not a component type of glTF"};
}

/// What turns an accessor's stored numbers into its values: below 1 if they are normalised.
float scaleOf(const Value& accessor);

/// Undoes interleaving, sparse storage and normalisation. Throws ReadError if narrower than `width`.
Column readColumn(Document& document, std::size_t accessor, std::size_t width);

Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor);

}  // namespace ssao::gltf
