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

/// Returns make(i) for each of `count` vertices, or nothing if `attribute` is empty.
template <typename Make>
auto convertAttribute(const AccessorData& attribute, std::size_t count, const Make& make) {
  Buffer<decltype(make(0))> values(attribute.empty() ? 0 : count);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = make(i);
  return values;
}

/// Moves the vertices of a shape into the scene by their joints' matrices.
void applySkin(const PrimitiveData& data, const std::vector<glm::dmat4>& joints, Shape& shape) {
  for (std::size_t i = 0; i < data.vertexCount; ++i) {
    const glm::dmat4 transform = skinTransformAt(data, joints, i);
    shape.positions[i] = placePosition(transform, shape.positions[i]);
    if (!shape.normals.empty())
      shape.normals[i] = normaliseOrZero(cofactorMatrix(transform) * glm::dvec3(shape.normals[i]));
    if (!shape.tangents.empty()) shape.tangents[i] = placeTangent(transform, shape.tangents[i]);
  }
  // A mirroring transform reverses the winding, which swapping two corners restores.
  Buffer<std::uint32_t>& corners = shape.corners.position;
  const bool isMirrored = !corners.empty() && glm::determinant(skinTransformAt(data, joints, corners[0])) < 0;
  for (std::size_t i = 0; isMirrored && i < corners.size(); i += 3) std::swap(corners[i + 1], corners[i + 2]);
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
  if (!document_.context().settings.noMaterials) data.colours = readOptional("COLOR_0", 3);
  for (std::size_t i = 0; binding.usesAlpha && data.colours.components == 4 && i < data.vertexCount; ++i)
    data.hasAlpha = data.hasAlpha || data.colours.at<glm::vec4>(i).a < 1;
  data.normals = readOptional("NORMAL", 3);
  data.texcoords = readOptional(fmt::format("TEXCOORD_{}", binding.firstUvSet), 2);
  if (binding.secondUvSet)
    data.secondTexcoords = readOptional(fmt::format("TEXCOORD_{}", *binding.secondUvSet), 2);
  // The specification says to ignore tangents if there are no normals. The tangents of morph targets are
  // ignored too; they have no handedness sign.
  document_.readFor(ConditionalWarning::Use::Tangents, [&] {
    if (!data.normals.empty())
      document_.tryOrWarn("TANGENT is left out", [&] { data.tangents = primitive.attribute("TANGENT", 4); });
  });
  data.uvSets.resize(kMaxUvSets);
  document_.readFor(ConditionalWarning::Use::Baking, [&] {
    for (std::size_t set = 0; set < data.uvSets.size(); ++set) {
      const std::string name = "TEXCOORD_" + std::to_string(set);
      if (!member(member(json, "attributes"), name).is_null())
        document_.tryOrWarn(name + " is left out",
                            [&] { data.uvSets[set] = dequantiser_.read(primitive, json, set); });
    }
  });
  if (isSkinned) data.jointsAndWeights = primitive.jointsAndWeights();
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

Shape makeShape(PrimitiveData data, std::uint32_t material, const std::vector<glm::dmat4>& joints) {
  const std::size_t count = data.vertexCount;
  Shape shape;
  shape.positions = convertAttribute(
      data.positions, count, [&](std::size_t i) { return glm::dvec3(data.positions.at<glm::vec3>(i)); });
  shape.normals =
      convertAttribute(data.normals, count, [&](std::size_t i) { return data.normals.at<glm::vec3>(i); });
  shape.tangents =
      convertAttribute(data.tangents, count, [&](std::size_t i) { return data.tangents.at<glm::vec4>(i); });
  shape.texcoords =
      convertAttribute(data.texcoords, count, [&](std::size_t i) { return texcoordAt(data.texcoords, i); });
  shape.secondTexcoords = convertAttribute(
      data.secondTexcoords, count, [&](std::size_t i) { return texcoordAt(data.secondTexcoords, i); });
  shape.colours = convertAttribute(
      data.colours, count, [&](std::size_t i) { return packLinearColour(data.colours.at<glm::vec3>(i)); });
  shape.alphas = convertAttribute(data.colours, data.hasAlpha ? count : 0, [&](std::size_t i) {
    const float alpha = data.colours.at<glm::vec4>(i).a;
    return alpha < 1 ? std::max(alpha, 0.0F) : 1.0F;
  });
  shape.uvSets = std::move(data.uvSets);
  shape.corners.position = std::move(data.triangles);
  // The specification requires flat shading for a primitive without normals.
  shape.states[0] = {.material = material,
                     .smoothing = shape.normals.empty() ? kSmoothingOff : kSmoothingUnset};
  shape.controlPoints = data.sourceVertices;
  shape.primitive = {.material = material,
                     .vertexCount = count,
                     .usedVertices = std::move(data.sourceVertices),
                     .primitiveVertexCount = data.storedCount};
  if (!data.jointsAndWeights.empty()) applySkin(data, joints, shape);
  return shape;
}

}  // namespace ssao::gltf
