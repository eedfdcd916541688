#include "helpers/assimp/fbx/rig_builder.h"

#include <fmt/format.h>

#include <glm/gtc/type_ptr.hpp>

#include "core/base/text.h"
#include "helpers/assimp/fbx/deformers.h"

namespace ssao::helper::fbx {
namespace {

constexpr const char* kMovedSkinWarning =
    "a skinned mesh follows only its joints, whereas Maya also shows the motion of the mesh's own node";

Extrapolation readExtrapolation(const Record& record) {
  constexpr std::string_view kLetters = "CKRAM";  // These are in the order of Extrapolation::Mode.
  const std::vector<Value>& type = record["Type"].values;
  const std::size_t mode = type.empty() || type[0].bytes.empty() ? 0 : kLetters.find(type[0].bytes[0]);
  return {static_cast<Extrapolation::Mode>(mode < kLetters.size() ? mode : 0),
          static_cast<std::uint32_t>(toIndex(record["Repetition"].number(-1)))};
}

}  // namespace

RigBuilder::RigBuilder(const Document& document, const std::vector<SceneNode>& nodes,
                       const glm::dmat4& toScene, protocol::Scene& scene)
    : scene_(scene), rig_(scene.rig), isFromMaya_(document.application() == "Maya") {
  // The rig's first node stands for the file's root.
  rig_.nodes.push_back({.matrix = toScene});
  nodeIndices_[&document.root()] = 0;
  for (const SceneNode& node : nodes) {
    nodeIndices_[node.model] = rig_.nodes.size();
    rig_.nodes.emplace_back(node.local).parent = node.parent == protocol::kNone ? 0 : node.parent + 1;
  }
  for (const Object& object : document.objects()) {
    if (object.type() == "Constraint") warn("its constraints are not played; bake them into the animation");
    const std::string_view skinning = object.record["SkinningType"].text();
    if (skinning == "DualQuaternion" || skinning == "Blend")
      warn("its dual-quaternion skinning is played as linear skinning");
  }
}

void RigBuilder::warn(const std::string& text) {
  constexpr std::size_t kMaxWarnings = 20;
  if (scene_.warnings.size() < kMaxWarnings) appendUnique(scene_.warnings, {text});
}

void RigBuilder::readSkin(const Mesh& mesh, Deformers& deformers, Skin& skin) const {
  std::vector<std::vector<JointWeight>> byPoint(deformers.pointCount);
  for (const Object* object : mesh.clusters) {
    const std::optional<Cluster> cluster = readCluster(*object, deformers.pointCount);
    if (!cluster || !nodeIndices_.contains(cluster->bone)) continue;
    for (const auto& [point, weight] : cluster->weights)
      byPoint[point].push_back({static_cast<std::uint32_t>(skin.nodes.size()), weight});
    skin.nodes.push_back(nodeIndices_.at(cluster->bone));
    skin.inverseBinds.push_back(cluster->toBone);
  }
  if (skin.nodes.empty()) return;
  deformers.weightStarts = {0};
  for (const std::vector<JointWeight>& weights : byPoint) {
    deformers.weights.insert(deformers.weights.end(), weights.begin(), weights.end());
    deformers.weightStarts.push_back(deformers.weights.size());
  }
}

RigBuilder::BoundGeometry RigBuilder::readGeometry(const Object& model, const Object& geometry,
                                                   const Mesh& mesh) {
  BoundGeometry bound = {.firstMorphWeight = static_cast<std::uint32_t>(rig_.morphWeights.size()),
                         .skin = {}};
  Deformers deformers = {.pointCount = static_cast<std::uint32_t>(mesh.controlPoints.size())};
  readSkin(mesh, deformers, bound.skin);
  const auto addChannel = [&](MorphChannel channel, const Object& owner, std::string_view property,
                              double weight) {
    deformers.channels.push_back(std::move(channel));
    morphWeights_.emplace(std::pair(&owner, property), rig_.morphWeights.size());
    rig_.morphWeights.push_back(weight);
  };
  for (const Object* channel : findBlendShapeChannels(geometry))
    addChannel(readBlendShapeChannel(*channel, deformers.pointCount), *channel, "DeformPercent",
               readBlendWeight(*channel));
  // In version 6, a blend shape lies within its mesh, and its weight is a property of the same name.
  for (const Record& shape : geometry.record.children) {
    if (shape.name == "Shape")
      addChannel({{readBlendShape(shape, deformers.pointCount)}, {100}}, model, shape.text(),
                 model.number(shape.text(), 0));
  }
  if (deformers.channels.empty() && bound.skin.nodes.empty()) return bound;
  bound.deformers = rig_.deformers.size();
  rig_.deformers.push_back(std::move(deformers));
  return bound;
}

void RigBuilder::checkMayaSkin(const SceneNode& node, const Mesh& mesh) {
  for (std::uint32_t index = nodeIndices_.at(node.model);
       index != 0 && nodesAboveMayaSkins_.insert(index).second;)
    index = rig_.nodes[index].parent;
  const std::vector<double> toBone = mesh.clusters[0]->record["Transform"].numbers();
  const std::vector<double> boneToWorld = mesh.clusters[0]->record["TransformLink"].numbers();
  if (toBone.size() != 16 || boneToWorld.size() != 16) return;
  const glm::dmat4 bindPose = glm::make_mat4(boneToWorld.data()) * glm::make_mat4(toBone.data());
  for (int column = 0; column < 4; ++column) {
    if (glm::distance(bindPose[column], node.world[column]) > 1e-3 * glm::length(bindPose[column]))
      warn(kMovedSkinWarning);
  }
}

std::uint32_t RigBuilder::bind(const SceneNode& node, const Object& geometry, const Mesh& mesh) {
  if (!geometries_.contains(&geometry))
    geometries_.emplace(&geometry, readGeometry(*node.model, geometry, mesh));
  const BoundGeometry& bound = geometries_.at(&geometry);
  ShapeBinding binding = {.node = nodeIndices_.at(node.model),
                          .deformers = bound.deformers,
                          .firstMorphWeight = bound.firstMorphWeight,
                          .toNode = glm::translate(node.geometric, mesh.origin)};
  if (!bound.skin.nodes.empty()) {
    if (isFromMaya_) checkMayaSkin(node, mesh);
    binding.skin = rig_.skins.size();
    for (glm::dmat4& matrix : rig_.skins.emplace_back(bound.skin).inverseBinds) matrix *= binding.toNode;
  }
  rig_.bindings.push_back(binding);
  return rig_.bindings.size() - 1;
}

void RigBuilder::addTrack(const Track& track, const Clip& clip) {
  static const std::map<std::string_view, Curve::Property> kProperties = {
      {"Lcl Translation", Curve::Property::Translation},
      {"Lcl Rotation", Curve::Property::Rotation},
      {"Lcl Scaling", Curve::Property::Scale}};
  std::vector<Keyframe> keys =
      track.curve != nullptr ? readKeyframes(*track.curve, clip.clock) : std::vector<Keyframe>();
  const bool varies =
      std::ranges::any_of(keys, [&](const Keyframe& key) { return key.value != keys[0].value; });
  if (!track.isInBaseLayer) {
    if (!keys.empty())
      warn("only the first layer of its animation is played; merge the layers before exporting");
    return;
  }
  if (keys.empty() && std::isfinite(track.constant)) keys = {{.value = track.constant}};
  if (keys.empty()) return;
  const auto add = [&](Curve::Property property, std::uint32_t target, std::uint32_t component) {
    Curve& curve = rig_.curves.emplace_back(
        Curve{.property = property, .target = target, .component = component, .keys = keys});
    if (track.curve == nullptr) return;
    curve.before = readExtrapolation((*track.curve)["Pre-Extrapolation"]);
    curve.after = readExtrapolation((*track.curve)["Post-Extrapolation"]);
  };
  if (kProperties.contains(track.property) && nodeIndices_.contains(track.object)) {
    const std::uint32_t node = nodeIndices_.at(track.object);
    if (varies && nodesAboveMayaSkins_.contains(node)) warn(kMovedSkinWarning);
    return add(kProperties.at(track.property), node, track.component);
  }
  const auto [first, end] = morphWeights_.equal_range({track.object, track.property});
  for (auto entry = first; entry != end; ++entry) add(Curve::Property::MorphWeight, entry->second, 0);
  // A blend shape of a hidden mesh loses nothing, and neither does the copy of its curve on the geometry.
  const bool isOfBlendShape = track.property == "DeformPercent" || track.object->type() == "Geometry";
  if (first == end && varies && !isOfBlendShape)
    warn(fmt::format("the animation of '{}' is not played", track.property));
}

void RigBuilder::addCurves(const Clip& clip) {
  rig_.duration = clip.info.duration;
  for (const Track& track : clip.tracks) addTrack(track, clip);
}

}  // namespace ssao::helper::fbx
