// Reads the attributes and indices of one glTF primitive, from plain accessors or from Draco-compressed data.
#pragma once

#include "formats/gltf/accessors.h"

namespace draco {
class PointCloud;
}

namespace ssao::gltf {

/// Returns whether a primitive has positions and consists of triangles, rather than points or lines.
bool isTrianglePrimitive(const JsonValue& primitive);

bool isPointPrimitive(const JsonValue& primitive);

/// Returns a primitive's numbers of triangles (x) and vertices (y), as far as its JSON declares them.
glm::dvec2 statedSize(const Document& document, const JsonValue& primitive);

/// Gives access to one primitive's data. The functions throw ReadError for a faulty file.
class Primitive {
 public:
  /// Opens a primitive, and decodes its Draco data if it has any. Both arguments must outlive this object.
  Primitive(Document& document, const JsonValue& json);
  Primitive(const Primitive&) = delete;
  Primitive& operator=(const Primitive&) = delete;
  ~Primitive();

  /// Returns a vertex attribute such as "NORMAL", with the morph targets applied, or empty data if the
  /// primitive does not have it. Its elements must have at least `components` components.
  AccessorData attribute(const std::string& name, std::size_t components,
                         const std::vector<double>& morphWeights = {});

  /// Returns each pair of the attributes JOINTS_n and WEIGHTS_n.
  std::vector<std::pair<AccessorData, AccessorData>> jointsAndWeights();

  /// Returns the primitive's vertex indices as they are stored, all in range.
  Buffer<std::uint32_t> indices();

  /// Returns three vertex indices per triangle, all in range. Strips and fans are converted to a list.
  Buffer<std::uint32_t> triangles();

  [[nodiscard]] std::size_t vertexCount() const { return vertexCount_; }

 private:
  AccessorData fromDraco(std::size_t id, const JsonValue& accessor, std::size_t components) const;
  void checkCount(const AccessorData& data, const std::string& name) const;

  Document& document_;
  const JsonValue& json_;
  std::unique_ptr<draco::PointCloud> draco_;
  std::size_t vertexCount_;
};

}  // namespace ssao::gltf
