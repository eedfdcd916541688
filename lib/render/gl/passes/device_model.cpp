#include "render/gl/passes/device_model.h"

#include <epoxy/gl.h>

namespace ssao::gl {
namespace {

Texture uploadWithMipmaps(const Image& full, const std::vector<Image>& mipLevels, int maxSize) {
  Texture texture;
  for (std::size_t index = 0; index <= mipLevels.size(); ++index) {
    const Image& level = index == 0 ? full : mipLevels[index - 1];
    const void* pixels = std::get<Image::Bytes>(level.samples).data();
    if (texture) {
      texture.addLevel(pixels);
    } else if (std::max(level.width, level.height) <= maxSize) {
      texture = Texture({level.width, level.height}, kSrgba8, pixels);
    }
  }
  return texture;
}

}  // namespace

TriangleSubset::TriangleSubset(const Model& model, Buffer<std::uint32_t> chosen)
    : triangles(std::move(chosen)) {
  Buffer<std::uint32_t> corners(3 * triangles.size());
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const MeshInstance& instance = model.instanceOf(triangles[i]);
    std::copy_n(instance.mesh->vertexIndices(triangles[i] - instance.firstTriangle), 3, &corners[3 * i]);
  }
  indices = makeBuffer(GL_COPY_WRITE_BUFFER, corners.data(), corners.size() * sizeof corners[0]);
}

DeviceMesh::DeviceMesh(const Mesh& mesh) : vertexArray_(Object<ObjectKind::VertexArray>::generate()) {
  glBindVertexArray(vertexArray_.get());
  const auto attribute = [&](GLuint location, const auto& values, GLenum type) {
    if (values.empty()) return;
    buffers_.push_back(makeBuffer(GL_ARRAY_BUFFER, values.data(), values.size() * sizeof values[0]));
    glEnableVertexAttribArray(location);
    glVertexAttribPointer(location, sizeof values[0] / (type == GL_FLOAT ? sizeof(float) : 1), type,
                          type == GL_FLOAT ? GL_FALSE : GL_TRUE, 0, nullptr);
  };
  attribute(0, mesh.positions, GL_FLOAT);
  attribute(1, mesh.normals, GL_FLOAT);
  attribute(2, mesh.texcoords, GL_FLOAT);
  attribute(3, mesh.colours, GL_UNSIGNED_BYTE);
  attribute(4, mesh.alphas, GL_FLOAT);
  buffers_.push_back(
      makeBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh.indices.data(), mesh.indices.size() * sizeof(std::uint32_t)));
}

void DeviceMesh::draw(const MeshInstance& instance, std::size_t firstTriangle, std::size_t count,
                      const std::optional<TriangleSubset>& subset) const {
  glBindVertexArray(vertexArray_.get());
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, (subset ? subset->indices : buffers_.back()).get());
  const auto positionInIndexBuffer = [&](std::size_t triangle) -> std::size_t {
    return subset ? std::lower_bound(subset->triangles.begin(), subset->triangles.end(),
                                     instance.firstTriangle + triangle) -
                        subset->triangles.begin()
                  : triangle;
  };
  // llvmpipe sets up triangles on this thread, and its other threads rasterise them only after a flush.
  // Flushing often lets the two overlap, and keeps llvmpipe's queue small.
  constexpr std::size_t kTrianglesPerFlush = 4096;
  const std::size_t start = positionInIndexBuffer(firstTriangle);
  const std::size_t end = positionInIndexBuffer(firstTriangle + count);
  for (std::size_t first = start; first < end; first += kTrianglesPerFlush) {
    if (first != start) glFlush();
    // NOLINTNEXTLINE(performance-no-int-to-ptr): OpenGL takes the offset as a pointer.
    const auto* offset = reinterpret_cast<const void*>(3 * first * sizeof(std::uint32_t));
    glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(3 * std::min(kTrianglesPerFlush, end - first)),
                   GL_UNSIGNED_INT, offset);
  }
}

DeviceModel::DeviceModel(const Model& model, int maxTextureSize, std::shared_ptr<const DeviceTextures> recent)
    : maxSize(maxTextureSize), textures(std::move(recent)) {
  for (const std::uint32_t index : model.prototypes) {
    const Mesh& mesh = *model.instances[index].mesh;
    meshes.try_emplace(&mesh, mesh);
  }
  const Mipmaps mipmaps(model);
  std::set<std::shared_ptr<const ssao::Texture>> images;
  for (const Material& material : model.materials) {
    if (material.cutOutMap() != nullptr) cutOutDithers[&material] = mipmaps.cutOutDither(material);
    images.insert({material.colourMap.texture, material.opacityMap.texture});
  }
  images.erase(nullptr);
  if (textures && textures->images == images) return;
  const auto fresh = std::make_shared<DeviceTextures>();
  textures = fresh;
  for (const auto& image : images)
    fresh->uploaded[image.get()] = uploadWithMipmaps(image->image, mipmaps.mipLevels(*image), maxSize);
  fresh->images = std::move(images);
}

}  // namespace ssao::gl
