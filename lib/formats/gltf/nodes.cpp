#include "formats/gltf/nodes.h"

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>

#include "formats/gltf/accessors.h"
#include "formats/gltf/primitive.h"

namespace ssao::gltf {
namespace {

/// The rotation is x, y, z, w.
glm::dmat4 compose(const glm::dvec3& translation, const glm::dvec4& rotation, const glm::dvec3& scale) {
  const glm::dquat turn = glm::normalize(glm::dquat(rotation.w, rotation.x, rotation.y, rotation.z));
  return glm::scale(glm::translate(glm::dmat4(1), translation) * glm::mat4_cast(turn), scale);
}

glm::dmat4 localTransform(const Value& node) {
  if (!member(node, "matrix").is_null())
    return glm::make_mat4(numbersIn(node, "matrix", std::vector<double>(16)).data());
  const auto t = numbersIn(node, "translation", {0, 0, 0});
  const auto r = numbersIn(node, "rotation", {0, 0, 0, 1});
  const auto s = numbersIn(node, "scale", {1, 1, 1});
  return compose({t[0], t[1], t[2]}, {r[0], r[1], r[2], r[3]}, {s[0], s[1], s[2]});
}

bool isHidden(const Value& node) {
  return member(extension(node, "KHR_node_visibility"), "visible") == false;
}

const Value& instancingOf(const Value& node) {
  return member(extension(node, "EXT_mesh_gpu_instancing"), "attributes");
}

}  // namespace

Nodes::Nodes(Document& document) : document_(document), nodes_(document.count("nodes")) {
  const std::vector<std::size_t> roots = findRoots();
  for (const std::size_t root : roots) placeBelow(root, {}, 0);
  const auto left =
      std::find_if(nodes_.begin(), nodes_.end(), [](const Node& node) { return !node.isPlaced; });
  if (left != nodes_.end())
    throw ReadError{fmt::format("its nodes form a cycle, above node {}", left - nodes_.begin())};
  for (const std::size_t root : chooseScene(roots)) showBelow(root, true);
}

std::vector<std::size_t> Nodes::rootsOf(const Value& scene) const {
  std::vector<std::size_t> roots;
  bool holdsSurface = false;
  for (const Value& root : member(scene, "nodes")) {
    static_cast<void>(
        document_.item("nodes", roots.emplace_back(asSize(root, "nodes"))));  // It checks the range.
    holdsSurface = holdsSurface || nodes_[roots.back()].holdsSurface;
  }
  return holdsSurface ? roots : std::vector<std::size_t>();
}

std::vector<std::size_t> Nodes::chooseScene(const std::vector<std::size_t>& allRoots) const {
  const std::size_t count = document_.count("scenes");
  if (count == 0) return allRoots;
  const std::size_t usual = sizeIn(document_.json(), "scene", 0);
  if (usual < count) {
    if (auto roots = rootsOf(document_.item("scenes", usual)); !roots.empty()) return roots;
  }
  for (std::size_t scene = 0; scene < count; ++scene) {
    if (auto roots = rootsOf(document_.item("scenes", scene)); !roots.empty()) {
      document_.warn(fmt::format("its default scene has no triangles, so scene {} is shown", scene));
      return roots;
    }
  }
  document_.warn("none of its scenes has triangles, so all of its nodes are shown");
  return allRoots;
}

std::vector<std::size_t> Nodes::findRoots() const {
  std::vector<bool> hasParent(nodes_.size());
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    for (const Value& entry : member(document_.item("nodes", node), "children")) {
      const std::size_t child = asSize(entry, "children");
      static_cast<void>(document_.item("nodes", child));  // It checks the range.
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

void Nodes::placeBelow(std::size_t index, const Node& parent, std::size_t depth) {
  if (depth >= kMaxNesting)
    throw ReadError{fmt::format("its nodes nest deeper than the limit of {}", kMaxNesting)};
  const Value& json = document_.item("nodes", index);
  Node& node = nodes_[index] = {parent.toScene, parent.fault, true};
  try {
    node.toScene *= localTransform(json);
  } catch (const ReadError& error) {
    node.fault = error;
  }
  try {
    if (!member(json, "mesh").is_null()) {
      const Value& primitives = member(document_.item("meshes", sizeIn(json, "mesh")), "primitives");
      node.holdsSurface = std::any_of(primitives.begin(), primitives.end(), isSurface);
    }
  } catch (const ReadError&) {
    node.holdsSurface = true;  // If it is shown, reading it will name the fault.
  }
  for (const Value& entry : member(json, "children")) {
    const std::size_t child = asSize(entry, "children");
    placeBelow(child, node, depth + 1);
    node.holdsSurface = node.holdsSurface || nodes_[child].holdsSurface;
  }
  node.holdsSurface = node.holdsSurface && !isHidden(json);
}

void Nodes::showBelow(std::size_t index, bool isShown) {
  if (std::exchange(nodes_[index].isInScene, true)) return;
  const Value& json = document_.item("nodes", index);
  isShown = isShown && !isHidden(json) && !document_.reading().exclusions.match(nameOf(json));
  inScene_.push_back(index);
  if (isShown) shown_.push_back(index);
  for (const Value& child : member(json, "children")) showBelow(asSize(child, "children"), isShown);
}

const glm::dmat4& Nodes::toScene(std::size_t node) const {
  static_cast<void>(document_.item("nodes", node));  // It checks the range.
  if (const auto& fault = nodes_[node].fault) throw ReadError(*fault);
  return nodes_[node].toScene;
}

std::size_t Nodes::instanceCount(std::size_t node) const {
  const Value& attributes = instancingOf(document_.item("nodes", node));
  if (!attributes.is_object() || attributes.empty()) return 1;
  return sizeIn(document_.item("accessors", asSize(attributes.front(), "attributes")), "count");
}

std::vector<glm::dmat4> Nodes::instances(std::size_t node) const {
  const Value& attributes = instancingOf(document_.item("nodes", node));
  if (!attributes.is_object() || attributes.empty()) return {toScene(node)};
  // Reading it shows that the file holds as many as it states.
  const std::size_t count = readColumn(document_, asSize(attributes.front(), "attributes"), 1).size();
  std::vector<glm::dmat4> transforms(count, toScene(node));
  const auto column = [&](const char* name, std::size_t width) {
    if (member(attributes, name).is_null()) return Column();
    Column values = readColumn(document_, sizeIn(attributes, name), width);
    if (values.size() != transforms.size())
      throw ReadError{fmt::format("the instances of node {} differ in their counts", node)};
    return values;
  };
  const Column t = column("TRANSLATION", 3);
  const Column r = column("ROTATION", 4);
  const Column s = column("SCALE", 3);
  for (std::size_t i = 0; i < transforms.size(); ++i) {
    transforms[i] *= compose(t.empty() ? glm::vec3(0) : t.at<glm::vec3>(i),
                             r.empty() ? glm::vec4(0, 0, 0, 1) : r.at<glm::vec4>(i),
                             s.empty() ? glm::vec3(1) : s.at<glm::vec3>(i));
  }
  return transforms;
}

std::vector<glm::dmat4> Nodes::skinTransforms(std::size_t skin) const {
  const Value& json = document_.item("skins", skin);
  const bool isBound = !member(json, "inverseBindMatrices").is_null();
  const Column binds = isBound ? readColumn(document_, sizeIn(json, "inverseBindMatrices"), 16) : Column();
  if (isBound && binds.size() < member(json, "joints").size())
    throw ReadError{fmt::format("skin {} has more joints than matrices", skin)};
  std::vector<glm::dmat4> transforms;
  for (const Value& joint : member(json, "joints"))
    transforms.push_back(toScene(asSize(joint, "joints")) *
                         glm::dmat4(isBound ? binds.at<glm::mat4>(transforms.size()) : glm::mat4(1)));
  return transforms;
}

std::optional<FileCamera> Nodes::cameraAt(std::size_t index) const {
  const Value& node = document_.item("nodes", index);
  if (member(node, "camera").is_null()) return std::nullopt;
  const Value& json = document_.item("cameras", sizeIn(node, "camera"));
  const glm::dmat4& place = toScene(index);
  FileCamera camera{sizeIn(node, "camera"),
                    nameOf(json),
                    nameOf(node),
                    place[3],
                    -glm::normalize(glm::dvec3(place[2])),
                    glm::normalize(glm::dvec3(place[1]))};
  camera.ortho = textIn(json, "type") == "orthographic";
  camera.halfHeight = camera.ortho ? std::abs(numberIn(member(json, "orthographic"), "ymag", 1))
                                   : std::tan(numberIn(member(json, "perspective"), "yfov", 1) / 2);
  const bool isUsable = camera.halfHeight > 0 && glm::length(glm::cross(camera.forward, camera.up)) > 1e-6;
  return isUsable ? std::optional(camera) : std::nullopt;
}

std::vector<FileLight> Nodes::lights() const {
  constexpr double kQuarterTurn = 1.5707963267948966;
  const Value& all = member(extension(document_.json(), "KHR_lights_punctual"), "lights");
  std::vector<FileLight> lights;
  for (const std::size_t index : shown_) {
    const Value& use = extension(document_.item("nodes", index), "KHR_lights_punctual");
    if (use.is_null()) continue;
    document_.tolerate("a light is left out", [&] {
      if (!all.is_array() || sizeIn(use, "light") >= all.size()) throw ReadError{"its index is out of range"};
      const Value& json = all[sizeIn(use, "light")];
      const glm::dmat4& place = toScene(index);
      const auto colour = numbersIn(json, "color", {1, 1, 1});
      FileLight light = {
          textIn(json, "type") == "directional", place[3], unitOrZero(-glm::dvec3(place[2])),
          glm::clamp(glm::dvec3(colour[0], colour[1], colour[2]) * numberIn(json, "intensity", 1), 0.0, 1e15),
          std::max(numberIn(json, "range", 0), 0.0)};
      if (textIn(json, "type") == "spot") {
        light.cone = {std::cos(numberIn(member(json, "spot"), "innerConeAngle", 0)),
                      std::cos(numberIn(member(json, "spot"), "outerConeAngle", kQuarterTurn / 2))};
      }
      if (!std::isnan(finiteOrNan(light.position).x)) lights.push_back(light);
    });
  }
  return lights;
}

std::vector<FileCamera> Nodes::cameras() const {
  std::vector<FileCamera> cameras;
  for (const std::size_t index : inScene_) {
    document_.tolerate("a camera is left out", [&] {
      if (const auto camera = cameraAt(index)) cameras.push_back(*camera);
    });
  }
  std::stable_sort(cameras.begin(), cameras.end(),
                   [](const FileCamera& a, const FileCamera& b) { return a.index < b.index; });
  return cameras;
}

}  // namespace ssao::gltf
