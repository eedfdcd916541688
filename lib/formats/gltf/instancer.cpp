#include "formats/gltf/instancer.h"

namespace ssao::gltf {
namespace {

Buffer<glm::vec3> toVec3Buffer(const AccessorData& data, std::size_t count) {
  Buffer<glm::vec3> vectors(data.empty() ? 0 : count);
  for (std::size_t i = 0; i < vectors.size(); ++i) vectors[i] = data.at<glm::vec3>(i);
  return vectors;
}

}  // namespace

Instancer::CachedPrimitive& Instancer::findOrRead(const JsonValue& primitive,
                                                  const std::vector<double>& morphWeights,
                                                  const std::function<PrimitiveData()>& read) {
  auto key = std::pair(primitive, morphWeights);
  const auto found = cache_.find(key);
  return found != cache_.end() ? found->second
                               : cache_.emplace(std::move(key), CachedPrimitive{read()}).first->second;
}

void Instancer::add(CachedPrimitive& cached, const glm::dmat4& transform,
                    const std::vector<glm::dmat4>& joints) {
  const PrimitiveData& data = cached.data;
  const FaceState state = out_.states.back();
  Instancing& instancing = out_.instancing;
  std::optional<std::size_t>& last = cached.prototypes[glm::determinant(transform) < 0 ? 1 : 0];
  const bool isInstance = last && joints.empty() && data.triangles.size() >= 3 * kMinMeshTriangles &&
                          canShareGeometry(instancing.ranges[*last].transform, transform);
  if (!isInstance) {
    last = instancing.ranges.size();
    instancing.ranges.push_back({.firstPosition = out_.positions.size(),
                                 .positionCount = data.vertexCount,
                                 .firstFace = out_.faceCount(),
                                 .faceCount = data.triangles.size() / 3,
                                 .material = state.material,
                                 .transform = transform});
    appendPrimitive(data, transform, joints, out_);
  } else if (Instancing::FaceRange& prototype = instancing.ranges[*last]; prototype.positions.empty()) {
    prototype.positions = toVec3Buffer(data.positions, data.vertexCount);
    prototype.normals = toVec3Buffer(data.normals, data.vertexCount);
  }
  instancing.occurrences.push_back(
      {.range = *last, .isCopy = isInstance, .object = state.object, .transform = transform});
}

}  // namespace ssao::gltf
