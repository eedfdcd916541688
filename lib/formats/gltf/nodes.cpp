#include "formats/gltf/nodes.h"

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>

#include "formats/gltf/accessors.h"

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

const Value& instancingOf(const Value& node) {
  return member(extension(node, "EXT_mesh_gpu_instancing"), "attributes");
}

}  // namespace

Nodes::Nodes(Document& document) : document_(document), toScene_(document.count("nodes")) {
  const std::vector<std::size_t> roots = findRoots();
  std::vector<bool> reached(toScene_.size());
  for (const std::size_t root : roots) placeBelow(root, glm::dmat4(1), 0, reached);
  if (const auto left = std::find(reached.begin(), reached.end(), false); left != reached.end())
    throw ReadError{fmt::format("its nodes form a cycle, above node {}", left - reached.begin())};

  reached.assign(reached.size(), false);
  if (document.count("scenes") == 0) {
    for (const std::size_t root : roots) showBelow(root, reached);
    return;
  }
  for (const Value& root : member(document.item("scenes", sizeIn(document.json(), "scene", 0)), "nodes"))
    showBelow(asSize(root, "nodes"), reached);
}

std::vector<std::size_t> Nodes::findRoots() const {
  std::vector<bool> hasParent(toScene_.size());
  for (std::size_t node = 0; node < toScene_.size(); ++node) {
    for (const Value& entry : member(document_.item("nodes", node), "children")) {
      const std::size_t child = asSize(entry, "children");
      static_cast<void>(toScene(child));
      if (hasParent[child])
        throw ReadError{fmt::format("node {} has two parents, or its nodes form a cycle", child)};
      hasParent[child] = true;
    }
  }
  std::vector<std::size_t> roots;
  for (std::size_t node = 0; node < toScene_.size(); ++node) {
    if (!hasParent[node]) roots.push_back(node);
  }
  return roots;
}

void Nodes::placeBelow(std::size_t node, const glm::dmat4& parent, std::size_t depth,
                       std::vector<bool>& reached) {
  if (depth >= kMaxNesting)
    throw ReadError{fmt::format("its nodes nest deeper than the limit of {}", kMaxNesting)};
  const Value& json = document_.item("nodes", node);
  toScene_[node] = parent * localTransform(json);
  reached[node] = true;
  for (const Value& child : member(json, "children"))
    placeBelow(asSize(child, "children"), toScene_[node], depth + 1, reached);
}

void Nodes::showBelow(std::size_t node, std::vector<bool>& reached) {
  const Value& json = document_.item("nodes", node);
  if (reached[node] || member(extension(json, "KHR_node_visibility"), "visible") == false) return;
  reached[node] = true;
  shown_.push_back(node);
  for (const Value& child : member(json, "children")) showBelow(asSize(child, "children"), reached);
}

const glm::dmat4& Nodes::toScene(std::size_t node) const {
  static_cast<void>(document_.item("nodes", node));  // It checks the range.
  return toScene_[node];
}

std::size_t Nodes::instanceCount(std::size_t node) const {
  const Value& attributes = instancingOf(document_.item("nodes", node));
  if (!attributes.is_object() || attributes.empty()) return 1;
  return sizeIn(document_.item("accessors", asSize(attributes.front(), "attributes")), "count");
}

std::vector<glm::dmat4> Nodes::instances(std::size_t node) const {
  const Value& attributes = instancingOf(document_.item("nodes", node));
  std::vector<glm::dmat4> transforms(instanceCount(node), toScene(node));
  if (attributes.is_null()) return transforms;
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

std::vector<FileCamera> Nodes::cameras() const {
  std::vector<FileCamera> cameras;
  for (const std::size_t index : shown_) {
    const Value& node = document_.item("nodes", index);
    if (member(node, "camera").is_null()) continue;
    const Value& json = document_.item("cameras", sizeIn(node, "camera"));
    const glm::dmat4& place = toScene_[index];
    FileCamera camera{sizeIn(node, "camera"),
                      textIn(json, "name"),
                      textIn(node, "name"),
                      place[3],
                      -glm::normalize(glm::dvec3(place[2])),
                      glm::normalize(glm::dvec3(place[1]))};
    camera.ortho = textIn(json, "type") == "orthographic";
    camera.halfHeight = camera.ortho ? std::abs(numberIn(member(json, "orthographic"), "ymag", 1))
                                     : std::tan(numberIn(member(json, "perspective"), "yfov", 1) / 2);
    if (camera.halfHeight > 0 && glm::length(glm::cross(camera.forward, camera.up)) > 1e-6)
      cameras.push_back(camera);
  }
  std::stable_sort(cameras.begin(), cameras.end(),
                   [](const FileCamera& a, const FileCamera& b) { return a.index < b.index; });
  return cameras;
}

}  // namespace ssao::gltf
