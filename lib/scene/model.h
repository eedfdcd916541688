#pragma once

#include <cstdint>
#include <filesystem>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/buffer.h"
#include "ssao/image.h"

namespace ssao {

/// Where a model lies in its file's coordinates. A mesh is stored in "model space": centred, and scaled by a
/// power of two to about unit size, so that floats keep the detail in any unit and at any distance.
struct Placement {
  glm::dvec3 low{};
  glm::dvec3 high{};
  glm::dvec3 centre{};
  double diagonal = 0;
  double scale = 1;  ///< Model units in one unit of the file.

  [[nodiscard]] glm::dvec3 toModel(const glm::dvec3& point) const { return (point - centre) * scale; }
  [[nodiscard]] glm::dvec3 toFile(const glm::dvec3& point) const { return point / scale + centre; }
};

/// A run of triangles with one material.
struct Part {
  std::uint32_t material = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangleCount = 0;
};

struct Mesh {
  Buffer<glm::vec3> positions;
  Buffer<glm::vec3> normals;    ///< Unit length, on either side of the surface.
  Buffer<glm::vec2> texcoords;  ///< Empty if no material has a texture.
  Buffer<glm::u8vec4> colours;  ///< sRGB, with alpha 0 where a vertex has none; or empty.
  Buffer<std::uint32_t> indices;
  std::vector<Part> parts;

  /// About what share of the surface is there twice, wound both ways, as some exporters make it two-sided.
  double doubledShare = 0;

  [[nodiscard]] std::size_t triangleCount() const { return indices.size() / 3; }
};

struct Texture {
  Image image;  ///< RGBA bytes.
  std::filesystem::path file;
  std::uint64_t hash = 0;
  bool hasHoles = false;  ///< Some texels, but not all, have an alpha below a half.
};

/// One map_Kd or map_d statement.
struct TextureMap {
  std::string name;
  glm::vec2 scale{1, 1};
  glm::vec2 offset{0, 0};
  bool clamp = false;
  std::shared_ptr<const Texture> texture;  ///< Null if there is no such statement, or its file is unusable.
};

struct Material {
  std::string name;
  std::optional<glm::vec3> diffuse;  ///< Linear.
  TextureMap colourMap;
  TextureMap opacityMap;

  /// The map that cuts holes into the surface, or null.
  [[nodiscard]] const TextureMap* cutOut() const {
    if (opacityMap.texture) return &opacityMap;
    return colourMap.texture && colourMap.texture->hasHoles ? &colourMap : nullptr;
  }
};

/// A loaded scene. Nothing changes it afterwards.
struct Model {
  Mesh mesh;
  Placement placement;
  std::vector<Material> materials;  ///< The first stands for "no material".

  std::size_t fileVertices = 0;
  std::size_t fileFaces = 0;
  double surfaceArea = 0;  ///< In the file's units.

  /// Of what was understood, not of the bytes: other line ends or comments leave them the same.
  std::string geometryHash;
  std::string materialsHash;

  std::vector<std::filesystem::path> files;  ///< Every file that was read.
  std::vector<std::string> warnings;
};

}  // namespace ssao
