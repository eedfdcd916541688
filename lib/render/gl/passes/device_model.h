// A model's vertex buffers and textures on the OpenGL device.

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "render/gl/objects.h"
#include "scene/materials/sampling.h"

namespace ssao::gl {

/// Some of a model's triangles, in ascending order, with an index buffer that draws only them.
struct TriangleSubset {
  TriangleSubset(const Model& model, Buffer<std::uint32_t> chosen);

  Buffer<std::uint32_t> triangles;
  Object<ObjectKind::Buffer> indices;
};

/// A mesh's vertex arrays on the OpenGL device.
class DeviceMesh {
 public:
  explicit DeviceMesh(const Mesh& mesh);

  /// Draws a range of the triangles of one of the mesh's instances. With `subset`, it draws only those that
  /// are also in the subset.
  void draw(const MeshInstance& instance, std::size_t firstTriangle, std::size_t count,
            const std::optional<TriangleSubset>& subset) const;

 private:
  Object<ObjectKind::VertexArray> vertexArray_;
  std::vector<Object<ObjectKind::Buffer>> buffers_;  ///< The last one is the index buffer.
};

/// The textures of a model on the OpenGL device. The frames of an animation share them.
struct DeviceTextures {
  std::set<std::shared_ptr<const ssao::Texture>> images;  ///< Keeps the keys of `uploaded` alive.
  std::map<const ssao::Texture*, Texture> uploaded;
};

/// A model's meshes and textures on the OpenGL device.
struct DeviceModel {
  /// Uploads the model. Mip levels that are wider or higher than `maxTextureSize` are left out. If `recent`
  /// holds the same textures, they are not uploaded again.
  DeviceModel(const Model& model, int maxTextureSize, std::shared_ptr<const DeviceTextures> recent = {});

  std::map<const Mesh*, DeviceMesh> meshes;
  int maxSize;  ///< The largest width or height of a texture on this device.
  std::shared_ptr<const DeviceTextures> textures;
  std::map<const Material*, CutOutDither> cutOutDithers;
};

}  // namespace ssao::gl
