#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// The elements of an accessor, as floats.
struct AccessorData {
  std::size_t components = 0;
  Buffer<float> values;

  [[nodiscard]] std::size_t size() const { return components == 0 ? 0 : values.size() / components; }
  [[nodiscard]] bool empty() const { return values.empty(); }

  /// It must be at least that wide.
  template <typename Vector>
  [[nodiscard]] Vector at(std::size_t index) const {
    Vector value;
    std::copy_n(&values[index * components], sizeof value / sizeof(float), glm::value_ptr(value));
    return value;
  }

  /// These of its elements; empty if it is.
  [[nodiscard]] AccessorData gather(const std::vector<std::uint32_t>& rows) const {
    AccessorData subset = {components, Buffer<float>(empty() ? 0 : rows.size() * components)};
    for (std::size_t i = 0; i < subset.size(); ++i)
      std::copy_n(&values[rows[i] * components], components, &subset.values[i * components]);
    return subset;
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
float normalisationScale(const JsonValue& accessor);

/// Undoes interleaving, sparse storage and normalisation. Throws ReadError if narrower than `width`.
AccessorData readFloatAccessor(Document& document, std::size_t accessor, std::size_t components);

Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor);

}  // namespace ssao::gltf
