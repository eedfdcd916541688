#pragma once

#include "formats/gltf/accessors.h"

namespace draco {
class Mesh;
}

namespace ssao::gltf {

/// Whether it is made of triangles, and not of points or lines.
bool isTrianglePrimitive(const JsonValue& primitive);

/// Its triangles, then its vertices, as far as the JSON tells.
glm::dvec2 statedSize(const Document& document, const JsonValue& primitive);

/// One primitive's data, from accessors or from Draco. Faults are ReadErrors.
class Primitive {
 public:
  /// Both must outlive it.
  Primitive(Document& document, const JsonValue& json);
  Primitive(const Primitive&) = delete;
  Primitive& operator=(const Primitive&) = delete;
  ~Primitive();

  /// A value for each vertex, or none if it lacks that name. `weights` are those of the morph targets.
  AccessorData attribute(const std::string& name, std::size_t components,
                         const std::vector<double>& morphWeights = {});

  /// Three indices for each triangle, all in range.
  Buffer<std::uint32_t> triangles();

  [[nodiscard]] std::size_t vertexCount() const { return vertexCount_; }

 private:
  AccessorData fromDraco(std::size_t id, const JsonValue& accessor, std::size_t components) const;
  void checkCount(const AccessorData& data, const std::string& name) const;

  Document& document_;
  const JsonValue& json_;
  std::unique_ptr<draco::Mesh> draco_;
  std::size_t vertexCount_;
};

}  // namespace ssao::gltf
