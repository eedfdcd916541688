#include "formats/gltf/shape.h"

#include <fmt/format.h>

#include "core/image/pixels.h"
#include "scene/materials/colours.h"

namespace ssao::gltf {
namespace {

glm::dmat4 skinTransformAt(const Shape& shape, const std::vector<glm::dmat4>& joints, std::size_t vertex) {
  glm::dmat4 sum(0);
  for (const auto& [indices, weights] : shape.jointsAndWeights) {
    for (int i = 0; i < 4; ++i) {
      const double weight = weights.at<glm::vec4>(vertex)[i];
      const double joint = indices.at<glm::vec4>(vertex)[i];
      if (weight == 0) continue;
      if (!(joint >= 0 && joint < static_cast<double>(joints.size())))
        throw ReadError{fmt::format("joint {} is out of range: the skin has {}", joint, joints.size())};
      sum += joints[static_cast<std::size_t>(joint)] * weight;
    }
  }
  return sum[3][3] > 0 ? sum / sum[3][3] : glm::dmat4(1);  // Quantised weights do not add up to exactly 1.
}

/// Adds values for the vertices from `first` on, and fills in those before them that have none.
template <typename Item, typename Make>
void extend(Buffer<Item>& values, std::size_t first, const Column& column, std::size_t count,
            const Make& make) {
  if (column.empty()) return;
  values.resize(first, Item(0));
  values.resize(first + count);
  for (std::size_t i = 0; i < count; ++i) values[first + i] = make(i);
}

glm::vec2 texcoordAt(const Column& column, std::size_t index) {
  const auto stored = column.at<glm::vec2>(index);
  return saneOrZero({stored.x, 1 - stored.y});
}

/// With only those of the vertices that the triangles use.
Shape takeUsed(const Shape& all, Buffer<std::uint32_t> triangles) {
  Shape shape;
  std::vector<std::uint32_t>& taken = shape.taken;
  taken.assign(triangles.begin(), triangles.end());
  std::sort(taken.begin(), taken.end());
  taken.erase(std::unique(taken.begin(), taken.end()), taken.end());
  for (std::uint32_t& corner : triangles)
    corner = static_cast<std::uint32_t>(std::lower_bound(taken.begin(), taken.end(), corner) - taken.begin());
  shape.triangles = std::move(triangles);
  shape.count = taken.size();
  shape.storedCount = all.storedCount;
  shape.hasAlpha = all.hasAlpha;
  for (const auto column : {&Shape::positions, &Shape::normals, &Shape::tangents, &Shape::texcoords,
                            &Shape::secondTexcoords, &Shape::colours})
    shape.*column = (all.*column).gather(taken);
  for (const auto& [joints, weights] : all.jointsAndWeights)
    shape.jointsAndWeights.emplace_back(joints.gather(taken), weights.gather(taken));
  for (const Buffer<glm::vec2>& set : all.uvSets) {
    Buffer<glm::vec2>& some = shape.uvSets.emplace_back(set.empty() ? 0 : taken.size());
    for (std::size_t i = 0; i < some.size(); ++i) some[i] = set[taken[i]];
  }
  return shape;
}

}  // namespace

Shape ShapeReader::readVertices(Primitive& primitive, const Value& json, const MaterialUse& use,
                                const std::vector<double>& weights, bool isSkinned) {
  Shape shape;
  shape.count = shape.storedCount = primitive.vertexCount();
  shape.positions = primitive.attribute("POSITION", 3, weights);
  const auto optional = [&](const std::string& name, std::size_t width) {
    Column column;
    document_.tolerate(name + " is left out", [&] { column = primitive.attribute(name, width, weights); });
    return column;
  };
  const LoadSettings& settings = document_.reading().settings;
  if (!settings.noMaterials) shape.colours = optional("COLOR_0", 3);
  for (std::size_t i = 0; use.usesAlpha && shape.colours.width == 4 && i < shape.count; ++i)
    shape.hasAlpha = shape.hasAlpha || shape.colours.at<glm::vec4>(i).a < 1;
  if (!settings.factsOnly) {
    shape.normals = optional("NORMAL", 3);
    shape.texcoords = optional(fmt::format("TEXCOORD_{}", use.firstSet), 2);
    if (use.secondSet) shape.secondTexcoords = optional(fmt::format("TEXCOORD_{}", *use.secondSet), 2);
  }
  // Without normals, the specification has them ignored. Those of a morph target have no sign, and are too.
  if (settings.withTangents && !shape.normals.empty())
    document_.tolerate("TANGENT is left out", [&] { shape.tangents = primitive.attribute("TANGENT", 4); });
  shape.uvSets.resize(settings.withOrigins ? kMaxUvSets : 0);
  for (std::size_t set = 0; set < shape.uvSets.size(); ++set)
    document_.tolerate(fmt::format("TEXCOORD_{} is left out", set),
                       [&] { shape.uvSets[set] = ranges_.read(primitive, json, set); });
  while (isSkinned) {
    Column joints = primitive.attribute(fmt::format("JOINTS_{}", shape.jointsAndWeights.size()), 4);
    Column shares = primitive.attribute(fmt::format("WEIGHTS_{}", shape.jointsAndWeights.size()), 4);
    if (joints.empty() || shares.empty()) break;
    shape.jointsAndWeights.emplace_back(std::move(joints), std::move(shares));
  }
  return shape;
}

Shape ShapeReader::read(const Value& json, const MaterialUse& use, const std::vector<double>& weights,
                        bool isSkinned) {
  Primitive primitive(document_, json);
  if (!takesOnlyUsed_) {
    Shape shape = readVertices(primitive, json, use, weights, isSkinned);
    shape.triangles = primitive.triangles();
    return shape;
  }
  constexpr std::size_t kMostKept = 8;
  Value key = json;
  for (const char* own : {"indices", "mode", "extras"}) key.erase(own);
  key["weights"] = weights;
  key["skinned"] = isSkinned;
  if (!recent_.contains(key)) {
    if (recent_.size() == kMostKept) recent_.clear();
    recent_.emplace(key, readVertices(primitive, json, use, weights, isSkinned));
  }
  return takeUsed(recent_.at(key), primitive.triangles());
}

void addShape(const Shape& shape, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints,
              Polygons& out) {
  const std::size_t first = out.positions.size();
  const bool isSkinned = !shape.jointsAndWeights.empty();
  const glm::dmat3 turn = cofactorsOf(transform);
  extend(out.positions, first, shape.positions, shape.count, [&](std::size_t i) {
    const glm::dvec4 position(shape.positions.at<glm::vec3>(i), 1);
    return finiteOrNan(isSkinned ? skinTransformAt(shape, joints, i) * position : transform * position);
  });
  extend(out.normals, first, shape.normals, shape.count, [&](std::size_t i) {
    return unitOrZero((isSkinned ? cofactorsOf(skinTransformAt(shape, joints, i)) : turn) *
                      glm::dvec3(shape.normals.at<glm::vec3>(i)));
  });
  extend(out.tangents, first, shape.tangents, shape.count, [&](std::size_t i) {
    const glm::dmat3 linear = isSkinned ? skinTransformAt(shape, joints, i) : transform;
    const auto stored = shape.tangents.at<glm::vec4>(i);
    const glm::vec3 tangent = unitOrZero(linear * glm::dvec3(stored));
    const float sign = (stored.w < 0) == (glm::determinant(linear) < 0) ? 1 : -1;
    return glm::vec4(tangent, tangent == glm::vec3(0) ? 0 : sign);
  });
  extend(out.texcoords, first, shape.texcoords, shape.count,
         [&](std::size_t i) { return texcoordAt(shape.texcoords, i); });
  extend(out.secondTexcoords, first, shape.secondTexcoords, shape.count,
         [&](std::size_t i) { return texcoordAt(shape.secondTexcoords, i); });
  extend(out.colours, first, shape.colours, shape.count,
         [&](std::size_t i) { return packLinear(shape.colours.at<glm::vec3>(i)); });

  if (shape.hasAlpha) out.alphas.resize(first, 1);
  for (std::size_t i = 0; shape.hasAlpha && i < shape.count; ++i) {
    const float alpha = shape.colours.at<glm::vec4>(i).a;
    out.alphas.push_back(alpha < 1 ? std::max(alpha, 0.0F) : 1);
  }
  if (shape.triangles.empty()) return;
  const bool isMirrored =
      glm::determinant(isSkinned ? skinTransformAt(shape, joints, shape.triangles[0]) : transform) < 0;
  Buffer<std::uint32_t>& corners = out.corners.position;
  const std::size_t start = corners.size();
  corners.resize(start + shape.triangles.size());
  for (std::size_t i = 0; i < shape.triangles.size(); ++i)
    corners[start + i] = static_cast<std::uint32_t>(first) + shape.triangles[i];
  for (std::size_t i = start; isMirrored && i < corners.size(); i += 3)
    std::swap(corners[i + 1], corners[i + 2]);
}

}  // namespace ssao::gltf
