#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/mat4x4.hpp>
#include <limits>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "scene/model/features.h"

// What a helper in app/helpers hands to the library. It gets a file's bytes on descriptor 0, which is a
// socket, and answers there with a Scene. Both sides are of one build, so values go as they lie in memory.

namespace ssao::handover {

/// Starts an answer. Change it with any of the structs.
inline constexpr std::string_view kMagic = "ssao handover 2\n";

/// A helper's exit code when an allocation has failed.
inline constexpr int kOutOfMemory = 71;

inline constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

struct TextureRef {
  std::string name;             ///< As the file spells it; empty if there is no such map.
  std::uint32_t image = kNone;  ///< If the file holds it.
  glm::vec2 scale{1};
  glm::vec2 offset{0};
  float rotation = 0;                  ///< Radians, after the scale.
  std::array<std::uint8_t, 2> wrap{};  ///< Repeat, clamp or mirror.

  auto fields() { return std::tie(name, image, scale, offset, rotation, wrap); }
};

/// Colours are linear. A number below 0 is not stated.
struct Material {
  std::string name;
  glm::vec3 colour{-1};
  glm::vec3 emission{0};
  float opacity = 1;
  float metallic = -1;
  float roughness = -1;
  TextureRef colourMap = {};
  TextureRef opacityMap = {};
  TextureRef normalMap = {};
  TextureRef emissionMap = {};
  std::uint8_t ignoresAlpha = 0;  ///< That of its colour map.

  auto fields() {
    return std::tie(name, colour, emission, opacity, metallic, roughness, colourMap, opacityMap, normalMap,
                    emissionMap, ignoresAlpha);
  }
};

/// Polygons. An attribute has a value for each position, or none at all.
struct Shape {
  glm::dvec3 origin{0};  ///< That the positions count from.
  std::vector<glm::vec3> positions;
  std::vector<glm::vec3> normals;
  std::vector<glm::vec2> texcoords;
  std::vector<glm::u8vec4> colours;  ///< sRGB.
  std::vector<std::uint32_t> faceSizes;
  std::vector<std::uint32_t> corners;

  auto fields() { return std::tie(origin, positions, normals, texcoords, colours, faceSizes, corners); }
};

struct ShapeInstance {
  std::uint32_t shape = 0;
  std::uint32_t material = kNone;
};

struct Node {
  std::string name;
  std::uint32_t parent = kNone;  ///< An earlier one. It counts only for --exclude.
  glm::dmat4 transform{1};       ///< To the scene.
  std::vector<ShapeInstance> instances = {};
  std::string externalFile = {};  ///< Another of the same format, which has the node's contents.

  auto fields() { return std::tie(name, parent, transform, instances, externalFile); }
};

struct Scene {
  std::string error;  ///< Why the file cannot be read. There is nothing else then.
  std::string exporter;
  std::uint32_t up = kNone;  ///< X, Y or Z as 0 to 2, if the file declares it.
  std::vector<std::string> warnings;
  std::vector<std::string> images;  ///< The bytes of their files.
  std::vector<Material> materials;
  std::vector<Shape> shapes;
  std::vector<Node> nodes;
  Features features = 0;

  auto fields() {
    return std::tie(error, exporter, up, warnings, images, materials, shapes, nodes, features);
  }
};

template <typename Value>
void serialise(Value& value, std::string& out) {
  if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... field) { (serialise(field, out), ...); }, value.fields());
  } else if constexpr (std::is_trivially_copyable_v<Value>) {
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else {
    std::uint64_t count = value.size();
    serialise(count, out);
    if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
      if (count > 0) out.append(reinterpret_cast<const char*>(value.data()), count * sizeof value[0]);
    } else {
      for (auto& item : value) serialise(item, out);
    }
  }
}

/// Gives false if the bytes end too soon. Whatever counts they state, it takes memory in proportion to them.
template <typename Value>
bool deserialise(std::string_view& bytes, Value& value) {
  if constexpr (requires { value.fields(); }) {
    return std::apply([&](auto&... field) { return (deserialise(bytes, field) && ...); }, value.fields());
  } else if constexpr (std::is_trivially_copyable_v<Value>) {
    if (bytes.size() < sizeof value) return false;
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
    return true;
  } else if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
    std::uint64_t count = 0;
    if (!deserialise(bytes, count) || count > bytes.size() / sizeof value[0]) return false;
    value.resize(count);
    if (count > 0) std::memcpy(value.data(), bytes.data(), count * sizeof value[0]);
    bytes.remove_prefix(count * sizeof value[0]);
    return true;
  } else {
    std::uint64_t count = 0;
    bool isComplete = deserialise(bytes, count);
    while (isComplete && value.size() < count) isComplete = deserialise(bytes, value.emplace_back());
    return isComplete;
  }
}

inline std::string encode(Scene& scene) {
  std::string bytes(kMagic);
  serialise(scene, bytes);
  return bytes;
}

}  // namespace ssao::handover
