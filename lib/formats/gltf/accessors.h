// Decodes glTF accessors, the typed arrays that hold vertex attributes, indices and transforms.
#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// The elements of an accessor, converted to floats and tightly packed.
struct AccessorData {
  std::size_t components = 0;  ///< The number of floats per element, such as 3 for VEC3.
  Buffer<float> values;

  [[nodiscard]] std::size_t size() const { return components == 0 ? 0 : values.size() / components; }
  [[nodiscard]] bool empty() const { return values.empty(); }

  /// Returns an element as a glm vector or matrix, which must not have more components than the element.
  template <typename Vector>
  [[nodiscard]] Vector at(std::size_t index) const {
    Vector value;
    std::copy_n(&values[index * components], sizeof value / sizeof(float), glm::value_ptr(value));
    return value;
  }

  /// Returns the elements at the indices in `rows`, in that order. The result is empty if this is empty.
  [[nodiscard]] AccessorData gather(const std::vector<std::uint32_t>& rows) const {
    AccessorData subset = {components, Buffer<float>(empty() ? 0 : rows.size() * components)};
    for (std::size_t i = 0; i < subset.size(); ++i)
      std::copy_n(&values[rows[i] * components], components, &subset.values[i * components]);
    return subset;
  }
};

/// Calls `visit` with a zero of the C++ type for a glTF componentType. Throws ReadError for an unknown code.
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

/// Returns the factor from an accessor's stored numbers to its values, which is 1 unless it is normalised.
float normalisationScale(const JsonValue& accessor);

/// Reads an accessor as floats, resolving interleaving, sparse storage and normalisation. Throws ReadError if
/// its elements have fewer than `components` components.
AccessorData readFloatAccessor(Document& document, std::size_t accessor, std::size_t components);

/// Reads an accessor of vertex indices. Throws ReadError unless they are unsigned integers.
Buffer<std::uint32_t> readIndices(Document& document, std::size_t accessor);

}  // namespace ssao::gltf
