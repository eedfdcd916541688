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
  Instancing& repeats = out_.instancing;
  std::optional<std::size_t>& last = cached.prototypes[glm::determinant(transform) < 0 ? 1 : 0];
  const bool isInstance = last && joints.empty() && data.triangles.size() >= 3 * kMinMeshTriangles &&
                          canShareGeometry(repeats.ranges[*last].transform, transform);
  if (!isInstance) {
    last = repeats.ranges.size();
    repeats.ranges.push_back({out_.positions.size(), data.vertexCount, out_.faceCount(),
                              data.triangles.size() / 3, state.material, transform});
    appendPrimitive(data, transform, joints, out_);
  } else if (Instancing::FaceRange& prototype = repeats.ranges[*last]; prototype.positions.empty()) {
    prototype.positions = toVec3Buffer(data.positions, data.vertexCount);
    prototype.normals = toVec3Buffer(data.normals, data.vertexCount);
  }
  repeats.occurrences.push_back({*last, isInstance, state.object, transform});
}

}  // namespace ssao::gltf
