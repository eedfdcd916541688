#pragma once

#include <map>
#include <optional>
#include <vector>

#include "render/gl/objects.h"
#include "scene/materials/sampling.h"

namespace ssao::gl {

/// Some of a mesh's triangles, in their order.
struct Selection {
  Selection(const Mesh& mesh, Buffer<std::uint32_t> chosen);

  Buffer<std::uint32_t> triangles;
  Object<Kind::Buffer> indices;
};

/// A mesh's vertex arrays on the OpenGL device.
class DeviceMesh {
 public:
  explicit DeviceMesh(const Mesh& mesh);

  void draw(std::size_t firstTriangle, std::size_t count, const std::optional<Selection>& only = {}) const;

 private:
  Object<Kind::VertexArray> vertexArray_;
  std::vector<Object<Kind::Buffer>> buffers_;  ///< The last has the indices.
};

/// A model's mesh and textures on the OpenGL device.
struct DeviceModel {
  /// Textures wider than `largest` lose their largest mipmaps.
  DeviceModel(const Model& model, int largest);

  DeviceMesh mesh;
  int maxSize;
  std::map<const ssao::Texture*, Texture> textures;
  std::map<const Material*, Thinning> thinnings;
};

}  // namespace ssao::gl
