#include "formats/gltf/primitive_data.h"

#include <fmt/format.h>

#include "core/image/pixels.h"
#include "scene/materials/colours.h"

namespace ssao::gltf {
namespace {

/// Returns the weighted sum of a vertex's joint matrices (linear blend skinning).
glm::dmat4 skinTransformAt(const PrimitiveData& data, const std::vector<glm::dmat4>& joints,
                           std::size_t vertex) {
  glm::dmat4 sum(0);
  for (const auto& [indices, weights] : data.jointsAndWeights) {
    for (int i = 0; i < 4; ++i) {
      const double weight = weights.at<glm::vec4>(vertex)[i];
      const double joint = indices.at<glm::vec4>(vertex)[i];
      if (weight == 0) continue;
      if (!(joint >= 0 && joint < static_cast<double>(joints.size())))
        throw ReadError{fmt::format("joint {} is out of range: the skin has {}", joint, joints.size())};
      sum += joints[static_cast<std::size_t>(joint)] * weight;
    }
  }
  // Divide by the total weight, since quantised weights do not add up to exactly 1.
  return sum[3][3] > 0 ? sum / sum[3][3] : glm::dmat4(1);
}

/// Stores make(i) for `count` vertices starting at index `first`, unless `attribute` is empty. Earlier
/// vertices that have no value get zero.
template <typename Item, typename Make>
void appendAttribute(Buffer<Item>& values, std::size_t first, const AccessorData& attribute,
                     std::size_t count, const Make& make) {
  if (attribute.empty()) return;
  values.resize(first, Item(0));
  values.resize(first + count);
  for (std::size_t i = 0; i < count; ++i) values[first + i] = make(i);
}

/// Returns a UV with v flipped, so that it counts from the bottom of the image.
glm::vec2 texcoordAt(const AccessorData& attribute, std::size_t index) {
  const auto stored = attribute.at<glm::vec2>(index);
  return validUvOrZero({stored.x, 1 - stored.y});
}

/// Returns a primitive with these triangles and only those vertices of `all` that they use.
PrimitiveData extractUsedVertices(const PrimitiveData& all, Buffer<std::uint32_t> triangles) {
  PrimitiveData data;
  std::vector<std::uint32_t>& sourceVertices = data.sourceVertices;
  sourceVertices.assign(triangles.begin(), triangles.end());
  std::sort(sourceVertices.begin(), sourceVertices.end());
  sourceVertices.erase(std::unique(sourceVertices.begin(), sourceVertices.end()), sourceVertices.end());
  for (std::uint32_t& corner : triangles)
    corner = static_cast<std::uint32_t>(
        std::lower_bound(sourceVertices.begin(), sourceVertices.end(), corner) - sourceVertices.begin());
  data.triangles = std::move(triangles);
  data.vertexCount = sourceVertices.size();
  data.storedCount = all.storedCount;
  data.hasAlpha = all.hasAlpha;
  for (const auto attribute :
       {&PrimitiveData::positions, &PrimitiveData::normals, &PrimitiveData::tangents,
        &PrimitiveData::texcoords, &PrimitiveData::secondTexcoords, &PrimitiveData::colours})
    data.*attribute = (all.*attribute).gather(sourceVertices);
  for (const auto& [joints, weights] : all.jointsAndWeights)
    data.jointsAndWeights.emplace_back(joints.gather(sourceVertices), weights.gather(sourceVertices));
  for (const Buffer<glm::vec2>& set : all.uvSets) {
    Buffer<glm::vec2>& subset = data.uvSets.emplace_back(set.empty() ? 0 : sourceVertices.size());
    for (std::size_t i = 0; i < subset.size(); ++i) subset[i] = set[sourceVertices[i]];
  }
  return data;
}

}  // namespace

PrimitiveData PrimitiveDataReader::readVertices(Primitive& primitive, const JsonValue& json,
                                                const MaterialBinding& binding,
                                                const std::vector<double>& morphWeights, bool isSkinned) {
  PrimitiveData data;
  data.vertexCount = data.storedCount = primitive.vertexCount();
  data.positions = primitive.attribute("POSITION", 3, morphWeights);
  const auto readOptional = [&](const std::string& name, std::size_t components) {
    AccessorData attribute;
    document_.tryOrWarn(name + " is left out",
                        [&] { attribute = primitive.attribute(name, components, morphWeights); });
    return attribute;
  };
  const LoadSettings& settings = document_.context().settings;
  if (!settings.noMaterials) data.colours = readOptional("COLOR_0", 3);
  for (std::size_t i = 0; binding.usesAlpha && data.colours.components == 4 && i < data.vertexCount; ++i)
    data.hasAlpha = data.hasAlpha || data.colours.at<glm::vec4>(i).a < 1;
  if (!settings.metadataOnly) {
    data.normals = readOptional("NORMAL", 3);
    data.texcoords = readOptional(fmt::format("TEXCOORD_{}", binding.firstUvSet), 2);
    if (binding.secondUvSet)
      data.secondTexcoords = readOptional(fmt::format("TEXCOORD_{}", *binding.secondUvSet), 2);
  }
  // The specification says to ignore tangents if there are no normals. The tangents of morph targets are
  // ignored too; they have no handedness sign.
  if (settings.withTangents && !data.normals.empty())
    document_.tryOrWarn("TANGENT is left out", [&] { data.tangents = primitive.attribute("TANGENT", 4); });
  data.uvSets.resize(settings.withSourceGeometry ? kMaxUvSets : 0);
  for (std::size_t set = 0; set < data.uvSets.size(); ++set)
    document_.tryOrWarn(fmt::format("TEXCOORD_{} is left out", set),
                        [&] { data.uvSets[set] = dequantiser_.read(primitive, json, set); });
  while (isSkinned) {
    AccessorData joints = primitive.attribute(fmt::format("JOINTS_{}", data.jointsAndWeights.size()), 4);
    AccessorData jointWeights =
        primitive.attribute(fmt::format("WEIGHTS_{}", data.jointsAndWeights.size()), 4);
    if (joints.empty() || jointWeights.empty()) break;
    data.jointsAndWeights.emplace_back(std::move(joints), std::move(jointWeights));
  }
  return data;
}

PrimitiveData PrimitiveDataReader::read(const JsonValue& json, const MaterialBinding& binding,
                                        const std::vector<double>& morphWeights, bool isSkinned) {
  Primitive primitive(document_, json);
  if (!dropsUnusedVertices_) {
    PrimitiveData data = readVertices(primitive, json, binding, morphWeights, isSkinned);
    data.triangles = primitive.triangles();
    return data;
  }
  constexpr std::size_t kMaxCached = 8;
  JsonValue key = json;
  for (const char* ignored : {"indices", "mode", "extras"}) key.erase(ignored);
  key["weights"] = morphWeights;
  key["skinned"] = isSkinned;
  if (!recent_.contains(key)) {
    if (recent_.size() == kMaxCached) recent_.clear();
    recent_.emplace(key, readVertices(primitive, json, binding, morphWeights, isSkinned));
  }
  return extractUsedVertices(recent_.at(key), primitive.triangles());
}

void appendPrimitive(const PrimitiveData& data, const glm::dmat4& transform,
                     const std::vector<glm::dmat4>& joints, Polygons& out) {
  const std::size_t first = out.positions.size();
  const bool isSkinned = !data.jointsAndWeights.empty();
  const glm::dmat3 normalMatrix = cofactorMatrix(transform);
  appendAttribute(out.positions, first, data.positions, data.vertexCount, [&](std::size_t i) {
    const glm::dvec4 position(data.positions.at<glm::vec3>(i), 1);
    return finiteOrNan(isSkinned ? skinTransformAt(data, joints, i) * position : transform * position);
  });
  appendAttribute(out.normals, first, data.normals, data.vertexCount, [&](std::size_t i) {
    return normaliseOrZero((isSkinned ? cofactorMatrix(skinTransformAt(data, joints, i)) : normalMatrix) *
                           glm::dvec3(data.normals.at<glm::vec3>(i)));
  });
  appendAttribute(out.tangents, first, data.tangents, data.vertexCount, [&](std::size_t i) {
    const glm::dmat3 linear = isSkinned ? skinTransformAt(data, joints, i) : transform;
    const auto stored = data.tangents.at<glm::vec4>(i);
    const glm::vec3 tangent = normaliseOrZero(linear * glm::dvec3(stored));
    // A mirroring transform flips the handedness of the tangent frame.
    const float sign = (stored.w < 0) == (glm::determinant(linear) < 0) ? 1 : -1;
    return glm::vec4(tangent, tangent == glm::vec3(0) ? 0 : sign);
  });
  appendAttribute(out.texcoords, first, data.texcoords, data.vertexCount,
                  [&](std::size_t i) { return texcoordAt(data.texcoords, i); });
  appendAttribute(out.secondTexcoords, first, data.secondTexcoords, data.vertexCount,
                  [&](std::size_t i) { return texcoordAt(data.secondTexcoords, i); });
  appendAttribute(out.colours, first, data.colours, data.vertexCount,
                  [&](std::size_t i) { return packLinearColour(data.colours.at<glm::vec3>(i)); });

  if (data.hasAlpha) out.alphas.resize(first, 1);
  for (std::size_t i = 0; data.hasAlpha && i < data.vertexCount; ++i) {
    const float alpha = data.colours.at<glm::vec4>(i).a;
    out.alphas.push_back(alpha < 1 ? std::max(alpha, 0.0F) : 1);
  }
  if (data.triangles.empty()) return;
  // A mirroring transform reverses the winding, which swapping two corners restores.
  const bool isMirrored =
      glm::determinant(isSkinned ? skinTransformAt(data, joints, data.triangles[0]) : transform) < 0;
  Buffer<std::uint32_t>& corners = out.corners.position;
  const std::size_t start = corners.size();
  corners.resize(start + data.triangles.size());
  for (std::size_t i = 0; i < data.triangles.size(); ++i)
    corners[start + i] = static_cast<std::uint32_t>(first) + data.triangles[i];
  for (std::size_t i = start; isMirrored && i < corners.size(); i += 3)
    std::swap(corners[i + 1], corners[i + 2]);
}

}  // namespace ssao::gltf
