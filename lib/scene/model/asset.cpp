#include "scene/model/asset.h"

#include <algorithm>

namespace ssao {
namespace {

using Index = std::uint32_t;

/// Appends placed shapes to one list of polygons.
class ShapeFlattener {
 public:
  ShapeFlattener(Polygons start, const FlattenOptions& options)
      : result_{std::move(start), {}},
        out_(result_.polygons),
        options_(options),
        hasColourPalette_(!out_.colours.empty()),
        hasTexcoordPalette_(!out_.texcoords.empty()) {}

  void reserve(std::size_t positions, std::size_t corners) {
    out_.positions.reserve(positions);
    out_.corners.position.reserve(corners);
  }

  void append(const Shape& shape, const ShapePlacement& placement) {
    const std::size_t firstPosition = out_.positions.size();
    const std::size_t firstCorner = out_.corners.position.size();
    const std::optional<glm::dmat4>& transform = placement.transform;
    const glm::dmat3 linear = transform.value_or(glm::dmat4(1));
    const glm::dmat3 normalMatrix = cofactorMatrix(linear);
    const auto unchanged = [](const auto& value) { return value; };
    // Values are stored at the index of their position where possible. The function returns where they start.
    const auto appendValues = [&]<typename Value>(Buffer<Value>& all, const Buffer<Value>& values,
                                                  const auto& convert, Value padding) -> std::size_t {
      if (values.empty()) return 0;
      if (values.size() == shape.positions.size() && all.size() < firstPosition)
        all.resize(firstPosition, padding);
      const std::size_t first = all.size();
      all.resize(first + values.size());
      std::ranges::transform(values, &all[first], convert);
      return first;
    };
    const auto appendCorners = [&](Buffer<Index>& all, const Buffer<Index>& corners, std::size_t offset) {
      if (corners.empty()) return;
      all.resize(firstCorner, kNoIndex);
      all.resize(firstCorner + corners.size());
      std::ranges::transform(corners, &all[firstCorner], [&](Index index) {
        return index == kNoIndex ? index : index + static_cast<Index>(offset);
      });
      if (isMirrored(placement)) reverseWinding(shape, &all[firstCorner]);
    };

    appendFaces(shape, placement.object);
    const auto position = [&](const glm::dvec3& given) {
      return transform ? placePosition(*transform, given) : given;
    };
    const auto normal = [&](const glm::vec3& given) {
      return transform ? normaliseOrZero(normalMatrix * glm::dvec3(given)) : given;
    };
    const CornerIndices& corners = shape.corners;
    appendCorners(out_.corners.position, corners.position,
                  appendValues(out_.positions, shape.positions, position, glm::dvec3(0)));
    appendCorners(out_.corners.normal, corners.normal,
                  appendValues(out_.normals, shape.normals, normal, glm::vec3(0)));
    appendCorners(out_.corners.texcoord, corners.texcoord,
                  appendValues(out_.texcoords, shape.texcoords, unchanged, glm::vec2(0)));
    appendCorners(out_.corners.colour, corners.colour,
                  appendValues(out_.colours, shape.colours, unchanged, glm::u8vec4(0)));
    appendValues(out_.secondTexcoords, shape.secondTexcoords, unchanged, glm::vec2(0));
    appendValues(out_.alphas, shape.alphas, unchanged, 1.0F);
    if (options_.keepsTangents) {
      const auto tangent = [&](const glm::vec4& given) {
        return transform ? placeTangent(linear, given) : given;
      };
      appendValues(out_.tangents, shape.tangents, tangent, glm::vec4(0));
    }
    if (!options_.keepsSource || !shape.primitive) return;
    out_.uvSets.resize(shape.uvSets.size());
    for (std::size_t set = 0; set < shape.uvSets.size(); ++set)
      appendValues(out_.uvSets[set], shape.uvSets[set], unchanged, kNoUv);
    PrimitiveInstance& primitive = result_.primitives.emplace_back(*shape.primitive);
    primitive.firstVertex = firstPosition;
    primitive.node = placement.node;
    primitive.mesh = placement.mesh;
    primitive.primitive = placement.primitive;
  }

  /// Extends each attribute to the end, since the last shapes may not have had it, and returns the result.
  FlattenedShapes finish() {
    CornerIndices& corners = out_.corners;
    const auto extendValues = [&]<typename Value>(Buffer<Value>& values, Value padding) {
      if (!values.empty()) values.resize(out_.positions.size(), padding);
    };
    const auto extendCorners = [&](Buffer<Index>& indices) {
      indices.resize(corners.position.size(), kNoIndex);
    };
    const auto extend = [&]<typename Value>(Buffer<Value>& values, Buffer<Index>& indices, bool isPalette) {
      if (isPalette || !indices.empty()) return extendCorners(indices);
      extendValues(values, Value(0));
      if (!values.empty()) indices = corners.position;
    };
    extend(out_.normals, corners.normal, /*isPalette=*/false);
    extend(out_.texcoords, corners.texcoord, hasTexcoordPalette_);
    if (hasColourPalette_) {
      extendCorners(corners.colour);
    } else {
      extendValues(out_.colours, glm::u8vec4(0));
    }
    extendValues(out_.secondTexcoords, glm::vec2(0));
    extendValues(out_.tangents, glm::vec4(0));
    extendValues(out_.alphas, 1.0F);
    return std::move(result_);
  }

 private:
  /// Appends a shape's states and face sizes. Call it before the shape's corners are appended.
  void appendFaces(const Shape& shape, Index object) {
    const std::size_t firstFace = out_.faceCount();
    for (std::size_t i = 0; i < shape.states.size(); ++i) {
      const FaceState& given = shape.states[i];
      const FaceState& last = out_.states.back();
      if (given.firstFace == shape.endOfState(i) ||
          (last.material == given.material && last.smoothing == given.smoothing && last.object == object))
        continue;
      if (last.firstFace == firstFace + given.firstFace) out_.states.pop_back();
      out_.states.push_back({firstFace + given.firstFace, given.material, given.smoothing, object});
    }
    for (std::size_t i = 0; i < shape.patchStarts.size() && shape.faceCount() > 0; ++i)
      out_.patchStarts.push_back(static_cast<Index>(firstFace) + shape.patchStarts[i]);
    if (shape.faceSizes.empty() && out_.faceSizes.empty()) return;
    out_.faceSizes.resize(firstFace, 3);
    out_.faceSizes.insert(out_.faceSizes.end(), shape.faceSizes.begin(), shape.faceSizes.end());
    out_.faceSizes.resize(firstFace + shape.faceCount(), 3);
  }

  static void reverseWinding(const Shape& shape, Index* corners) {
    for (std::size_t face = 0; face < shape.faceCount(); corners += shape.faceSize(face++))
      std::reverse(corners + 1, corners + shape.faceSize(face));
  }

  FlattenedShapes result_;
  Polygons& out_;
  FlattenOptions options_;
  bool hasColourPalette_;
  bool hasTexcoordPalette_;
};

}  // namespace

glm::vec4 placeTangent(const glm::dmat3& linear, const glm::vec4& tangent) {
  const glm::vec3 direction = normaliseOrZero(linear * glm::dvec3(tangent));
  const float sign = (tangent.w < 0) == (glm::determinant(linear) < 0) ? 1 : -1;
  return {direction, direction == glm::vec3(0) ? 0 : sign};
}

FlattenedShapes flattenShapes(const Asset& asset, const FlattenOptions& options,
                              const std::function<bool(std::size_t)>& isChosen) {
  ShapeFlattener flattener(asset.polygons, options);
  for (std::size_t i = 0; i < asset.placements.size(); ++i) {
    if (isChosen(i)) flattener.append(asset.shapes[asset.placements[i].shape], asset.placements[i]);
  }
  return flattener.finish();
}

FlattenedShapes flattenAllShapes(Asset& asset, const FlattenOptions& options) {
  if (asset.placements.empty()) return {std::move(asset.polygons), {}};
  std::vector<std::size_t> usesLeft(asset.shapes.size());
  std::size_t positions = 0;
  std::size_t corners = 0;
  for (const ShapePlacement& placement : asset.placements) {
    ++usesLeft[placement.shape];
    positions += asset.shapes[placement.shape].positions.size();
    corners += asset.shapes[placement.shape].corners.position.size();
  }
  ShapeFlattener flattener(std::move(asset.polygons), options);
  flattener.reserve(positions, corners);
  for (const ShapePlacement& placement : asset.placements) {
    flattener.append(asset.shapes[placement.shape], placement);
    if (--usesLeft[placement.shape] == 0) asset.shapes[placement.shape] = {};
  }
  return flattener.finish();
}

Polygons flattenOneShape(const Asset& asset, const FlattenOptions& options, const ShapePlacement& placement) {
  ShapeFlattener flattener(asset.polygons, options);
  flattener.append(asset.shapes[placement.shape], placement);
  return flattener.finish().polygons;
}

}  // namespace ssao
