#include "formats/gltf/nodes.h"

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <numbers>

#include "formats/gltf/accessors.h"
#include "formats/gltf/primitive.h"

namespace ssao::gltf {
namespace {

/// Returns the matrix translation * rotation * scale. `rotation` is a quaternion in x, y, z, w order.
glm::dmat4 composeTrs(const glm::dvec3& translation, const glm::dvec4& rotation, const glm::dvec3& scale) {
  const glm::dquat quaternion = glm::normalize(glm::dquat(rotation.w, rotation.x, rotation.y, rotation.z));
  return glm::scale(glm::translate(glm::dmat4(1), translation) * glm::mat4_cast(quaternion), scale);
}

glm::dmat4 localTransform(const JsonValue& node) {
  if (!member(node, "matrix").is_null())
    return glm::make_mat4(getNumbers(node, "matrix", std::vector<double>(16)).data());
  const auto t = getNumbers(node, "translation", {0, 0, 0});
  const auto r = getNumbers(node, "rotation", {0, 0, 0, 1});
  const auto s = getNumbers(node, "scale", {1, 1, 1});
  return composeTrs({t[0], t[1], t[2]}, {r[0], r[1], r[2], r[3]}, {s[0], s[1], s[2]});
}

/// Throws ReadError if `index` is not the index of a node.
void checkNodeIndex(const Document& document, std::size_t index) {
  static_cast<void>(document.item("nodes", index));
}

bool isHidden(const JsonValue& node) {
  return member(extension(node, "KHR_node_visibility"), "visible") == false;
}

const JsonValue& instancingAttributes(const JsonValue& node) {
  return member(extension(node, "EXT_mesh_gpu_instancing"), "attributes");
}

}  // namespace

NodeTree::NodeTree(Document& document, bool (*isDrawn)(const JsonValue&))
    : document_(document), isDrawn_(isDrawn), nodes_(document.count("nodes")) {
  const std::vector<std::size_t> roots = findRoots();
  for (const std::size_t root : roots) computeTransforms(root, /*parent=*/{}, /*depth=*/0);
  const auto unvisited =
      std::find_if(nodes_.begin(), nodes_.end(), [](const Node& node) { return !node.isVisited; });
  if (unvisited != nodes_.end())
    throw ReadError{
        fmt::format("its nodes form a cycle among the ancestors of node {}", unvisited - nodes_.begin())};
  for (const std::size_t root : chooseScene(roots)) collectSceneNodes(root, /*isShown=*/true);
}

std::vector<std::size_t> NodeTree::sceneRoots(const JsonValue& scene) const {
  std::vector<std::size_t> roots;
  bool hasTriangles = false;
  for (const JsonValue& root : member(scene, "nodes")) {
    checkNodeIndex(document_, roots.emplace_back(asSize(root, "nodes")));
    hasTriangles = hasTriangles || nodes_[roots.back()].hasTriangles;
  }
  return hasTriangles ? roots : std::vector<std::size_t>();
}

std::vector<std::size_t> NodeTree::chooseScene(const std::vector<std::size_t>& allRoots) const {
  const std::size_t count = document_.count("scenes");
  if (count == 0) return allRoots;
  const std::size_t defaultScene = getSize(document_.json(), "scene", 0);
  if (defaultScene < count) {
    if (auto roots = sceneRoots(document_.item("scenes", defaultScene)); !roots.empty()) return roots;
  }
  for (std::size_t scene = 0; scene < count; ++scene) {
    if (auto roots = sceneRoots(document_.item("scenes", scene)); !roots.empty()) {
      document_.warn(fmt::format("its default scene has no triangles, so scene {} is shown", scene));
      return roots;
    }
  }
  document_.warn("none of its scenes has triangles, so all of its nodes are shown");
  return allRoots;
}

std::vector<std::size_t> NodeTree::findRoots() const {
  std::vector<bool> hasParent(nodes_.size());
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    for (const JsonValue& entry : member(document_.item("nodes", node), "children")) {
      const std::size_t child = asSize(entry, "children");
      checkNodeIndex(document_, child);
      if (hasParent[child])
        throw ReadError{fmt::format("node {} has two parents, or its nodes form a cycle", child)};
      hasParent[child] = true;
    }
  }
  std::vector<std::size_t> roots;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (!hasParent[node]) roots.push_back(node);
  }
  return roots;
}

void NodeTree::computeTransforms(std::size_t index, const Node& parent, std::size_t depth) {
  if (depth >= kMaxNesting)
    throw ReadError{fmt::format("its nodes nest deeper than the limit of {}", kMaxNesting)};
  const JsonValue& json = document_.item("nodes", index);
  Node& node = nodes_[index] = {.toScene = parent.toScene, .error = parent.error, .isVisited = true};
  try {
    node.toScene *= localTransform(json);
  } catch (const ReadError& error) {
    node.error = error;
  }
  try {
    if (!member(json, "mesh").is_null()) {
      const JsonValue& primitives = member(document_.item("meshes", getSize(json, "mesh")), "primitives");
      node.hasTriangles = std::any_of(primitives.begin(), primitives.end(), isDrawn_);
    }
  } catch (const ReadError&) {
    node.hasTriangles = true;  // If the node is shown, reading its mesh will report the error.
  }
  for (const JsonValue& entry : member(json, "children")) {
    const std::size_t child = asSize(entry, "children");
    computeTransforms(child, node, depth + 1);
    node.hasTriangles = node.hasTriangles || nodes_[child].hasTriangles;
  }
  node.hasTriangles = node.hasTriangles && !isHidden(json);
}

void NodeTree::collectSceneNodes(std::size_t index, bool isShown) {
  if (std::exchange(nodes_[index].isInScene, true)) return;
  const JsonValue& json = document_.item("nodes", index);
  isShown = isShown && !isHidden(json) && !document_.context().exclusions.match(getName(json));
  inScene_.push_back(index);
  if (isShown) shown_.push_back(index);
  for (const JsonValue& child : member(json, "children"))
    collectSceneNodes(asSize(child, "children"), isShown);
}

const glm::dmat4& NodeTree::toScene(std::size_t node) const {
  checkNodeIndex(document_, node);
  if (const auto& error = nodes_[node].error) throw ReadError(*error);
  return nodes_[node].toScene;
}

std::size_t NodeTree::instanceCount(std::size_t node) const {
  const JsonValue& attributes = instancingAttributes(document_.item("nodes", node));
  if (!attributes.is_object() || attributes.empty()) return 1;
  return getSize(document_.item("accessors", asSize(attributes.front(), "attributes")), "count");
}

std::vector<glm::dmat4> NodeTree::instanceTransforms(std::size_t node, const glm::dmat4& ofNode) const {
  const JsonValue& attributes = instancingAttributes(document_.item("nodes", node));
  if (!attributes.is_object() || attributes.empty()) return {ofNode};
  // Read the accessor before allocating, to prove that the file holds as many instances as it declares.
  const std::size_t count = readFloatAccessor(document_, asSize(attributes.front(), "attributes"), 1).size();
  std::vector<glm::dmat4> transforms(count, ofNode);
  const auto readAttribute = [&](const char* name, std::size_t components) {
    if (member(attributes, name).is_null()) return AccessorData();
    AccessorData values = readFloatAccessor(document_, getSize(attributes, name), components);
    if (values.size() != transforms.size())
      throw ReadError{fmt::format("the instancing attributes of node {} differ in their counts", node)};
    return values;
  };
  const AccessorData t = readAttribute("TRANSLATION", 3);
  const AccessorData r = readAttribute("ROTATION", 4);
  const AccessorData s = readAttribute("SCALE", 3);
  for (std::size_t i = 0; i < transforms.size(); ++i) {
    transforms[i] *= composeTrs(t.empty() ? glm::vec3(0) : t.at<glm::vec3>(i),
                                r.empty() ? glm::vec4(0, 0, 0, 1) : r.at<glm::vec4>(i),
                                s.empty() ? glm::vec3(1) : s.at<glm::vec3>(i));
  }
  return transforms;
}

Skin NodeTree::readSkin(std::size_t skin) const {
  const JsonValue& json = document_.item("skins", skin);
  const bool hasBindMatrices = !member(json, "inverseBindMatrices").is_null();
  const AccessorData inverseBindMatrices =
      hasBindMatrices ? readFloatAccessor(document_, getSize(json, "inverseBindMatrices"), 16)
                      : AccessorData();
  if (hasBindMatrices && inverseBindMatrices.size() < member(json, "joints").size())
    throw ReadError{fmt::format("skin {} has more joints than matrices", skin)};
  Skin read;
  for (const JsonValue& joint : member(json, "joints")) {
    checkNodeIndex(document_, asSize(joint, "joints"));
    read.inverseBinds.emplace_back(hasBindMatrices ? inverseBindMatrices.at<glm::mat4>(read.nodes.size())
                                                   : glm::mat4(1));
    read.nodes.push_back(asSize(joint, "joints"));
  }
  return read;
}

std::vector<glm::dmat4> NodeTree::skinTransforms(std::size_t skin) const {
  auto [nodes, transforms] = readSkin(skin);
  for (std::size_t i = 0; i < nodes.size(); ++i) transforms[i] = toScene(nodes[i]) * transforms[i];
  return transforms;
}

std::optional<FileCamera> NodeTree::cameraAt(std::size_t index) const {
  const JsonValue& node = document_.item("nodes", index);
  if (member(node, "camera").is_null()) return std::nullopt;
  const JsonValue& json = document_.item("cameras", getSize(node, "camera"));
  const glm::dmat4& transform = toScene(index);
  FileCamera camera{.index = getSize(node, "camera"),
                    .name = getName(json),
                    .nodeName = getName(node),
                    .position = transform[3],
                    .forward = -glm::normalize(glm::dvec3(transform[2])),
                    .up = glm::normalize(glm::dvec3(transform[1])),
                    .node = index};
  camera.ortho = getString(json, "type") == "orthographic";
  camera.halfHeight = camera.ortho ? std::abs(getNumber(member(json, "orthographic"), "ymag", 1))
                                   : std::tan(getNumber(member(json, "perspective"), "yfov", 1) / 2);
  // A camera is useless if its field of view is empty, or its forward and up axes are parallel.
  const bool isUsable = camera.halfHeight > 0 && glm::length(glm::cross(camera.forward, camera.up)) > 1e-6;
  return isUsable ? std::optional(camera) : std::nullopt;
}

std::vector<FileLight> NodeTree::lights() const {
  constexpr double kDefaultOuterConeAngle = std::numbers::pi / 4;
  constexpr double kMaxIntensity = 1e15;  // This keeps the lighting finite in floats.
  const JsonValue& all = member(extension(document_.json(), "KHR_lights_punctual"), "lights");
  std::vector<FileLight> lights;
  for (const std::size_t index : shown_) {
    const JsonValue& reference = extension(document_.item("nodes", index), "KHR_lights_punctual");
    if (reference.is_null()) continue;
    document_.tryOrWarn("a light is left out", [&] {
      if (!all.is_array() || getSize(reference, "light") >= all.size())
        throw ReadError{"its index is out of range"};
      const JsonValue& json = all[getSize(reference, "light")];
      const glm::dmat4& transform = toScene(index);
      const auto colour = getNumbers(json, "color", {1, 1, 1});
      FileLight light = {.isDirectional = getString(json, "type") == "directional",
                         .position = transform[3],
                         .forward = normaliseOrZero(-glm::dvec3(transform[2])),
                         .intensity = glm::clamp(
                             glm::dvec3(colour[0], colour[1], colour[2]) * getNumber(json, "intensity", 1),
                             0.0, kMaxIntensity),
                         .range = std::max(getNumber(json, "range", 0), 0.0),
                         .node = index};
      if (getString(json, "type") == "spot") {
        light.coneCosines = {
            std::cos(getNumber(member(json, "spot"), "innerConeAngle", 0)),
            std::cos(getNumber(member(json, "spot"), "outerConeAngle", kDefaultOuterConeAngle))};
      }
      if (!std::isnan(finiteOrNan(light.position).x)) lights.push_back(light);
    });
  }
  return lights;
}

std::vector<FileCamera> NodeTree::cameras() const {
  std::vector<FileCamera> cameras;
  for (const std::size_t index : inScene_) {
    document_.tryOrWarn("a camera is left out", [&] {
      if (const auto camera = cameraAt(index)) cameras.push_back(*camera);
    });
  }
  std::stable_sort(cameras.begin(), cameras.end(),
                   [](const FileCamera& a, const FileCamera& b) { return a.index < b.index; });
  return cameras;
}

}  // namespace ssao::gltf
