#include "formats/gltf/animation.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/gltf/primitive.h"

namespace ssao::gltf {
namespace {

double findEndTime(Document& document, const JsonValue& sampler) {
  const JsonValue& stated = member(document.item("accessors", getSize(sampler, "input")), "max");
  if (stated.is_array() && !stated.empty() && stated[0].is_number())
    return static_cast<float>(stated[0].get<double>());
  const AccessorData times = readFloatAccessor(document, getSize(sampler, "input"), 1);
  return times.empty() ? 0 : times.values.back();
}

/// Returns the keyframe times of a sampler, after checking them.
Buffer<float> readKeyframeTimes(Document& document, const JsonValue& sampler) {
  Buffer<float> times = readFloatAccessor(document, getSize(sampler, "input"), 1).values;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]))
      throw ReadError{"its animation has a keyframe whose time is not a finite number"};
    if (i > 0 && times[i] < times[i - 1])
      throw ReadError{fmt::format("the keyframes of its animation are out of order: {} s comes after {} s",
                                  times[i], times[i - 1])};
  }
  return times;
}

/// Returns the keyframes of one of the `width` numbers that a sampler outputs. A cubic spline stores three
/// groups of numbers for each keyframe: the incoming tangents, the values and the outgoing tangents.
std::vector<Keyframe> makeKeyframes(std::span<const float> times, std::span<const float> output,
                                    std::size_t width, std::size_t component,
                                    Keyframe::Interpolation interpolation) {
  const bool isCubic = interpolation == Keyframe::Interpolation::Cubic;
  const auto group = [&](std::size_t index) { return output[index * width + component]; };
  std::vector<Keyframe> keys(times.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    keys[i] = {.time = times[i], .value = group(isCubic ? 3 * i + 1 : i), .interpolation = interpolation};
    if (!isCubic || i + 1 == keys.size()) continue;
    keys[i].slope = group(3 * i + 2);
    keys[i].nextSlope = group(3 * i + 3);
  }
  return keys;
}

/// Turns a node's matrix into a translation, a rotation and a scale, which curves can then replace. The
/// specification forbids a matrix on an animated node, but some exporters write one.
void splitMatrix(RigNode& node) {
  if (node.matrix == glm::dmat4(1)) return;
  const glm::dmat3 linear(node.matrix);
  node.translation = node.matrix[3];
  node.scale = {glm::length(linear[0]) * (glm::determinant(linear) < 0 ? -1 : 1), glm::length(linear[1]),
                glm::length(linear[2])};
  if (node.scale.x * node.scale.y * node.scale.z != 0) {
    const glm::dquat turn = glm::quat_cast(
        glm::dmat3(linear[0] / node.scale.x, linear[1] / node.scale.y, linear[2] / node.scale.z));
    node.rotation = {turn.x, turn.y, turn.z, turn.w};
  }
  node.matrix = glm::dmat4(1);
}

MorphTarget readMorphTarget(Document& document, const JsonValue& json, std::size_t vertexCount) {
  const auto read = [&](const char* name) {
    if (member(json, name).is_null()) return AccessorData();
    AccessorData data = readFloatAccessor(document, getSize(json, name), 3);
    if (data.size() < vertexCount)
      throw ReadError{fmt::format("a morph target has too few values of {}", name)};
    return data;
  };
  const AccessorData positions = read("POSITION");
  const AccessorData normals = read("NORMAL");
  MorphTarget target;
  for (std::uint32_t i = 0; i < vertexCount; ++i) {
    const glm::vec3 offset = positions.empty() ? glm::vec3(0) : positions.at<glm::vec3>(i);
    const glm::vec3 normalOffset = normals.empty() ? glm::vec3(0) : normals.at<glm::vec3>(i);
    if (offset == glm::vec3(0) && normalOffset == glm::vec3(0)) continue;
    target.points.push_back(i);
    target.offsets.push_back(offset);
    if (!normals.empty()) target.normalOffsets.push_back(normalOffset);
  }
  return target;
}

/// Returns the node that a channel animates, if it names one, and the property.
std::pair<std::optional<std::size_t>, std::string> readChannelTarget(const JsonValue& target) {
  std::string path = getString(target, "path");
  std::optional<std::size_t> node;
  if (!member(target, "node").is_null()) node = getSize(target, "node");
  // KHR_animation_pointer can name the same four properties, as in "/nodes/3/rotation".
  if (path == "pointer") {
    path = getString(extension(target, "KHR_animation_pointer"), "pointer");
    const std::vector<std::string_view> steps = split(path, '/');
    if (const double index =
            steps.size() == 4 && steps[1] == "nodes" ? parseNumber(steps[2]).value_or(-1) : -1;
        index >= 0 && index < 1e9) {
      node = static_cast<std::size_t>(index);
      path = std::string(steps[3]);
    }
  }
  return {node, path};
}

Deformers readDeformers(Document& document, const JsonValue& json) {
  Primitive primitive(document, json);
  Deformers deformers = {.pointCount = static_cast<std::uint32_t>(primitive.vertexCount())};
  for (const JsonValue& target : member(json, "targets"))
    deformers.channels.push_back({{readMorphTarget(document, target, deformers.pointCount)}, {1}});
  const auto sets = primitive.jointsAndWeights();
  if (sets.empty()) return deformers;
  for (std::size_t vertex = 0; vertex < deformers.pointCount; ++vertex) {
    deformers.weightStarts.push_back(deformers.weights.size());
    for (const auto& [joints, weights] : sets) {
      for (int i = 0; i < 4; ++i) {
        const float joint = joints.at<glm::vec4>(vertex)[i];
        if (const float weight = weights.at<glm::vec4>(vertex)[i]; weight != 0)
          deformers.weights.push_back(
              {joint >= 0 && joint < 1e9F ? static_cast<std::uint32_t>(joint) : kUnbound, weight});
      }
    }
  }
  deformers.weightStarts.push_back(deformers.weights.size());
  return deformers;
}

}  // namespace

std::vector<ClipInfo> listClips(Document& document) {
  std::vector<ClipInfo> clips;
  if (!member(document.json(), "animations").is_array()) return clips;
  for (const JsonValue& json : member(document.json(), "animations")) {
    ClipInfo& clip = clips.emplace_back(ClipInfo{.name = getName(json)});
    for (const JsonValue& sampler : member(json, "samplers")) {
      try {
        if (const double end = findEndTime(document, sampler); std::isfinite(end))
          clip.duration = std::max(clip.duration, end);
      } catch (const ReadError&) {
        continue;
      }
    }
  }
  return clips;
}

RigReader::RigReader(Document& document, const NodeTree& tree, std::size_t clip)
    : document_(document), tree_(tree) {
  rig_->nodeOfFileNode.resize(document.count("nodes"));
  for (const std::size_t root : tree.findRoots()) addNode(root, kUnbound);
  const JsonValue& json = document.item("animations", clip);
  for (const JsonValue& sampler : member(json, "samplers")) {
    if (const Buffer<float> times = readKeyframeTimes(document, sampler); !times.empty())
      rig_->duration = std::max<double>(rig_->duration, times.back());
  }
  for (const JsonValue& channel : member(json, "channels")) addChannel(json, channel);
}

void RigReader::addNode(std::size_t index, std::uint32_t parent) {
  const JsonValue& json = document_.item("nodes", index);
  const auto number = rig_->nodeOfFileNode[index] = static_cast<std::uint32_t>(rig_->nodes.size());
  RigNode& node = rig_->nodes.emplace_back(RigNode{.parent = parent});
  if (member(json, "matrix").is_null()) {
    node.translation = glm::make_vec3(getNumbers(json, "translation", {0, 0, 0}).data());
    node.rotation = glm::make_vec4(getNumbers(json, "rotation", {0, 0, 0, 1}).data());
    node.scale = glm::make_vec3(getNumbers(json, "scale", {1, 1, 1}).data());
  } else {
    node.matrix = glm::make_mat4(getNumbers(json, "matrix", std::vector<double>(16)).data());
  }
  for (const JsonValue& child : member(json, "children")) addNode(asSize(child, "children"), number);
}

void RigReader::addChannel(const JsonValue& clip, const JsonValue& channel) {
  static const std::map<std::string, Curve::Property, std::less<>> kProperties = {
      {"translation", Curve::Property::Translation},
      {"rotation", Curve::Property::Rotation},
      {"scale", Curve::Property::Scale},
      {"weights", Curve::Property::MorphWeight}};
  auto [node, path] = readChannelTarget(member(channel, "target"));
  if (!kProperties.contains(path))
    return document_.warn(fmt::format("the animation of '{}' is not played", excerpt(path)));
  if (!node) return;  // The specification says to ignore such a channel.
  static_cast<void>(document_.item("nodes", *node));

  const JsonValue& samplers = member(clip, "samplers");
  if (!samplers.is_array() || getSize(channel, "sampler") >= samplers.size())
    throw ReadError{"a channel of its animation has a sampler that does not exist"};
  const JsonValue& sampler = samplers[getSize(channel, "sampler")];
  const std::string mode = getString(sampler, "interpolation");
  const auto interpolation = mode == "STEP"          ? Keyframe::Interpolation::Step
                             : mode == "CUBICSPLINE" ? Keyframe::Interpolation::Cubic
                                                     : Keyframe::Interpolation::Linear;
  const Curve::Property property = kProperties.at(path);
  const bool isMorph = property == Curve::Property::MorphWeight;
  const auto [first, width] =
      isMorph ? findOrAddMorphWeights(*node)
              : std::pair<std::uint32_t, std::size_t>(rig_->nodeOfFileNode[*node],
                                                      property == Curve::Property::Rotation ? 4 : 3);
  const Buffer<float> times = readKeyframeTimes(document_, sampler);
  const Buffer<float> output = readFloatAccessor(document_, getSize(sampler, "output"), 1).values;
  if (output.size() < times.size() * width * (interpolation == Keyframe::Interpolation::Cubic ? 3 : 1))
    throw ReadError{
        fmt::format("its animation has too few values for the {} keyframes of node {}", times.size(), *node)};
  if (!std::ranges::all_of(output, [](float value) { return std::isfinite(value); }))
    throw ReadError{fmt::format("its animation of node {} has a value that is not a finite number", *node)};
  if (!isMorph && !times.empty()) splitMatrix(rig_->nodes[first]);
  const bool isSlerp =
      property == Curve::Property::Rotation && interpolation == Keyframe::Interpolation::Linear;
  for (std::uint32_t i = 0; i < width && !times.empty(); ++i) {
    rig_->curves.push_back({.property = property,
                            .target = isMorph ? first + i : first,
                            .component = isMorph ? 0 : i,
                            .startsSlerp = isSlerp && i == 0 ? 1U : 0U,
                            .keys = makeKeyframes(times, output, width, i, interpolation)});
  }
}

std::pair<std::uint32_t, std::size_t> RigReader::findOrAddMorphWeights(std::size_t node) {
  const auto [entry, isNew] = morphWeights_.try_emplace(node, rig_->morphWeights.size(), 0);
  const JsonValue& json = document_.item("nodes", node);
  if (!isNew || member(json, "mesh").is_null()) return entry->second;
  const JsonValue& mesh = document_.item("meshes", getSize(json, "mesh"));
  std::size_t& count = entry->second.second;
  for (const JsonValue& primitive : member(mesh, "primitives"))
    count = std::max(count, member(primitive, "targets").size());
  std::vector<double> weights = getNumbers(member(json, "weights").is_null() ? mesh : json, "weights", {});
  weights.resize(count);
  rig_->morphWeights.insert(rig_->morphWeights.end(), weights.begin(), weights.end());
  return entry->second;
}

std::uint32_t RigReader::findOrAddSkin(std::size_t skin) {
  if (!skins_.contains(skin)) {
    Skin read = tree_.readSkin(skin);
    for (std::uint32_t& node : read.nodes) node = rig_->nodeOfFileNode[node];
    skins_[skin] = rig_->skins.size();
    rig_->skins.push_back(std::move(read));
  }
  return skins_.at(skin);
}

std::uint32_t RigReader::bind(std::size_t node, const JsonValue& primitive, std::size_t primitiveId,
                              const glm::dmat4& instance) {
  const JsonValue& json = document_.item("nodes", node);
  ShapeBinding binding = {.node = rig_->nodeOfFileNode[node], .toNode = instance};
  if (!member(json, "skin").is_null())
    document_.tryOrWarn("a skin is left out", [&] { binding.skin = findOrAddSkin(getSize(json, "skin")); });
  if (binding.skin != kUnbound || !member(primitive, "targets").empty()) {
    const auto [entry, isNew] = deformers_.try_emplace(primitiveId, rig_->deformers.size());
    if (isNew) rig_->deformers.push_back(readDeformers(document_, primitive));
    const Deformers& deformers = rig_->deformers[entry->second];
    if (deformers.weightStarts.empty()) binding.skin = kUnbound;
    if (binding.skin != kUnbound || !deformers.channels.empty()) binding.deformers = entry->second;
    binding.firstMorphWeight = findOrAddMorphWeights(node).first;
  }
  if (binding.skin != kUnbound) {
    const std::size_t joints = rig_->skins[binding.skin].nodes.size();
    for (const JointWeight& one : rig_->deformers[binding.deformers].weights) {
      if (one.joint >= joints)
        throw ReadError{fmt::format("joint {} is out of range: the skin has {}", one.joint, joints)};
    }
    // The transform of a skinned mesh's own node is ignored.
    binding.node = kUnbound;
    binding.toNode = glm::dmat4(1);
  }
  rig_->bindings.push_back(binding);
  return rig_->bindings.size() - 1;
}

}  // namespace ssao::gltf
