#pragma once

#include <map>
#include <optional>
#include <vector>

#include "render/gl/objects.h"
#include "scene/materials/sampling.h"

namespace ssao::gl {

/// Some of a mesh's triangles, in their order.
struct TriangleSubset {
  TriangleSubset(const Mesh& mesh, Buffer<std::uint32_t> chosen);

  Buffer<std::uint32_t> triangles;
  Object<ObjectKind::Buffer> indices;
};

/// A mesh's vertex arrays on the OpenGL device.
class DeviceMesh {
 public:
  explicit DeviceMesh(const Mesh& mesh);

  void draw(std::size_t firstTriangle, std::size_t count,
            const std::optional<TriangleSubset>& subset = {}) const;

 private:
  Object<ObjectKind::VertexArray> vertexArray_;
  std::vector<Object<ObjectKind::Buffer>> buffers_;  ///< The last has the indices.
};

/// A model's mesh and textures on the OpenGL device.
struct DeviceModel {
  /// Textures wider than `largest` lose their largest mipmaps.
  DeviceModel(const Model& model, int maxTextureSize);

  DeviceMesh mesh;
  int maxSize;
  std::map<const ssao::Texture*, Texture> textures;
  std::map<const Material*, CutOutDither> cutOutDithers;
};

}  // namespace ssao::gl
