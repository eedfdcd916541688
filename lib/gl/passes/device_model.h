#pragma once

#include <map>
#include <vector>

#include "gl/objects.h"
#include "mesh/sampling.h"

namespace ssao::gl {

/// A mesh's vertex arrays on the OpenGL device.
class DeviceMesh {
 public:
  explicit DeviceMesh(const Mesh& mesh);

  void draw(std::size_t firstTriangle, std::size_t count) const;

 private:
  Object<Kind::VertexArray> vertexArray_;
  std::vector<Object<Kind::Buffer>> buffers_;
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
