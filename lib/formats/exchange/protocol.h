// The protocol between the library and the helper processes in app/helpers. A helper receives a file's bytes
// on descriptor 0, which is a socket, and responds there with a serialised Scene. Both sides come from one
// build, so values are sent in their in-memory representation.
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

#include "scene/animation/clip_info.h"
#include "scene/animation/rig.h"
#include "scene/model/features.h"

namespace ssao::protocol {

/// The first bytes of every response. Raise its number whenever one of the structs below changes.
inline constexpr std::string_view kMagic = "ssao handover 3\n";

/// A helper's exit code when an allocation has failed.
inline constexpr int kOutOfMemory = 71;

/// An index that refers to nothing.
inline constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

struct TextureRef {
  std::string name;             ///< The name as the file spells it. Empty if there is no such map.
  std::uint32_t image = kNone;  ///< An index into Scene::images, if the image is embedded.
  glm::vec2 scale{1};
  glm::vec2 offset{0};
  float rotation = 0;                  ///< In radians, applied after the scale.
  std::array<std::uint8_t, 2> wrap{};  ///< For u and v: 0 repeats, 1 clamps and 2 mirrors.

  auto fields() { return std::tie(name, image, scale, offset, rotation, wrap); }
};

/// A material. Its colours are linear, and a negative value means that the file does not state one.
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
  std::uint8_t ignoresAlpha = 0;  ///< Nonzero if the colour map's alpha must not cut holes.

  auto fields() {
    return std::tie(name, colour, emission, opacity, metallic, roughness, colourMap, opacityMap, normalMap,
                    emissionMap, ignoresAlpha);
  }
};

/// A polygon mesh. Each attribute either has a value for every position, or is empty.
struct Shape {
  glm::dvec3 origin{0};  ///< The point that the positions are relative to.
  std::vector<glm::vec3> positions;
  std::vector<glm::vec3> normals;
  std::vector<glm::vec2> texcoords;
  std::vector<glm::u8vec4> colours;          ///< sRGB.
  std::vector<std::uint32_t> faceSizes;      ///< The corner count of each face.
  std::vector<std::uint32_t> corners;        ///< The position index of each corner.
  std::vector<std::uint32_t> controlPoints;  ///< The number of each position in the shape's Deformers.
  std::vector<std::uint32_t> patchStarts;    ///< The first polygon of each face of a CAD model.

  auto fields() {
    return std::tie(origin, positions, normals, texcoords, colours, faceSizes, corners, controlPoints,
                    patchStarts);
  }
};

/// A shape that a node draws, with its material. Both are indices into the Scene's lists.
struct ShapeInstance {
  std::uint32_t shape = 0;
  std::uint32_t material = kNone;
  std::uint32_t binding = 0;  ///< An index into Rig::bindings, if the scene has a rig.
};

struct Node {
  std::string name;
  std::uint32_t parent = kNone;  ///< The index of an earlier node. It affects only names and --exclude.
  glm::dmat4 transform{1};       ///< From the node to the scene, not to its parent.
  std::vector<ShapeInstance> instances = {};
  std::string externalFile = {};  ///< Another file of the same format that holds the node's contents.

  auto fields() { return std::tie(name, parent, transform, instances, externalFile); }
};

struct Scene {
  std::string error;  ///< Why the file cannot be read. If it is set, the rest is empty.
  std::string exporter;
  std::uint32_t up = kNone;  ///< 0, 1 or 2 for X, Y or Z, if the file declares its up axis.
  std::vector<std::string> warnings;
  std::vector<std::string> images;  ///< The encoded bytes of the embedded images.
  std::vector<Material> materials;
  std::vector<Shape> shapes;
  std::vector<Node> nodes;
  Features features = 0;
  std::vector<ClipInfo> clips;
  Rig rig;  ///< It has no nodes unless a clip was asked for and found.

  auto fields() {
    return std::tie(error, exporter, up, warnings, images, materials, shapes, nodes, features, clips, rig);
  }
};

/// Appends `value` to `out`: a struct field by field, a container as a count and its elements, and anything
/// else as raw bytes.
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

/// Reads `value` from the front of `bytes`, and returns false if they end too soon. The memory that it takes
/// is proportional to the size of `bytes`, whatever counts they state.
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

/// Returns the complete response for a scene.
inline std::string encode(Scene& scene) {
  std::string bytes(kMagic);
  serialise(scene, bytes);
  return bytes;
}

}  // namespace ssao::protocol
