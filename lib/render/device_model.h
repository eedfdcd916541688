#pragma once

#include <map>
#include <vector>

#include "gl/objects.h"
#include "scene/model.h"

namespace ssao {

/// A mesh's vertex arrays on the OpenGL device.
class DeviceMesh {
 public:
  explicit DeviceMesh(const Mesh& mesh);

  void draw(const Part& part) const;

 private:
  gl::Object<gl::Kind::VertexArray> vertexArray_;
  std::vector<gl::Object<gl::Kind::Buffer>> buffers_;
};

/// A model's mesh and textures on the OpenGL device.
struct DeviceModel {
  /// Textures wider than `maxSize` lose their largest mipmaps.
  DeviceModel(const Model& model, int maxSize);

  DeviceMesh mesh;
  std::map<const Texture*, gl::Texture> textures;
};

}  // namespace ssao
