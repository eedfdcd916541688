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
#include <algorithm>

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

/// From here up to the next run's first, triangles belong to this object.
struct ObjectRun {
  std::uint32_t object = 0;
  std::size_t firstTriangle = 0;
};

struct Mesh {
  Buffer<glm::vec3> positions;
  Buffer<glm::vec3> normals;    ///< Unit length, on either side of the surface.
  Buffer<glm::vec2> texcoords;  ///< Empty if no material has a texture.
  Buffer<glm::u8vec4> colours;  ///< sRGB, with alpha 0 where a vertex has none; or empty.
  Buffer<std::uint32_t> indices;
  std::vector<Part> parts;
  std::vector<ObjectRun> objects;

  /// About what share of the surface is there twice, wound both ways, as some exporters make it two-sided.
  double doubledShare = 0;

  [[nodiscard]] std::size_t triangleCount() const { return indices.size() / 3; }
  [[nodiscard]] bool hasDoubledFaces() const { return doubledShare > 0.001; }
  [[nodiscard]] std::uint32_t materialOf(std::size_t triangle) const { return runOf(parts, triangle).material; }

  /// An attribute at the point of a triangle where its second and third corner have these weights.
  template <typename Value>
  [[nodiscard]] Value mix(const Buffer<Value>& values, std::size_t triangle, glm::vec2 weights) const {
    const std::uint32_t* corners = &indices[3 * triangle];
    return (1 - weights.x - weights.y) * values[corners[0]] + weights.x * values[corners[1]] +
           weights.y * values[corners[2]];
  }

  template <typename Run>
  static const Run& runOf(const std::vector<Run>& runs, std::size_t triangle) {
    return *std::prev(std::partition_point(runs.begin(), runs.end(),
                                           [&](const Run& run) { return run.firstTriangle <= triangle; }));
  }
};

struct Texture {
  Image image;  ///< RGBA bytes.
  std::filesystem::path file;
  std::uint64_t hash = 0;
  bool hasHoles = false;  ///< Some texels, but not all, have an alpha below a half.
};

/// An image as a material uses it.
struct TextureMap {
  std::string name;  ///< As the model spells it; empty if there is no such map.
  std::filesystem::path file;  ///< Where it was found.
  glm::vec2 scale{1, 1};
  glm::vec2 offset{0, 0};
  bool clamp = false;
  std::shared_ptr<const Texture> texture;  ///< Null if there is none, or it is unusable.
};

struct Material {
  std::string name;
  std::optional<glm::vec3> diffuse;  ///< Linear.
  TextureMap colourMap;
  TextureMap opacityMap;

  /// What a texture or vertex colours are multiplied by. Exporters write a black colour, or none, beside those
  /// that are meant to show as they are.
  [[nodiscard]] glm::vec3 tint() const { return diffuse && *diffuse != glm::vec3(0) ? *diffuse : glm::vec3(1); }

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
  std::vector<std::string> objectNames;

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
