#include "formats/gltf/repeater.h"

namespace ssao::gltf {
namespace {

Buffer<glm::vec3> vectorsOf(const Column& column, std::size_t count) {
  Buffer<glm::vec3> vectors(column.empty() ? 0 : count);
  for (std::size_t i = 0; i < vectors.size(); ++i) vectors[i] = column.at<glm::vec3>(i);
  return vectors;
}

}  // namespace

Repeater::Known& Repeater::known(const Value& primitive, const std::vector<double>& weights,
                                 const std::function<Shape()>& read) {
  auto key = std::pair(primitive, weights);
  const auto found = known_.find(key);
  return found != known_.end() ? found->second : known_.emplace(std::move(key), Known{read()}).first->second;
}

void Repeater::add(Known& known, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints) {
  const Shape& shape = known.shape;
  const FaceState state = out_.states.back();
  Repeats& repeats = out_.repeats;
  std::optional<std::size_t>& last = known.stretches[glm::determinant(transform) < 0 ? 1 : 0];
  const bool isCopy = last && joints.empty() && shape.triangles.size() >= 3 * kLeastTriangles &&
                      canStandFor(repeats.stretches[*last].transform, transform);
  if (!isCopy) {
    last = repeats.stretches.size();
    repeats.stretches.push_back({out_.positions.size(), shape.count, out_.faceCount(),
                                 shape.triangles.size() / 3, state.material, transform});
    addShape(shape, transform, joints, out_);
  } else if (Repeats::Stretch& stretch = repeats.stretches[*last]; stretch.positions.empty()) {
    stretch.positions = vectorsOf(shape.positions, shape.count);
    stretch.normals = vectorsOf(shape.normals, shape.count);
  }
  repeats.showings.push_back({*last, isCopy, state.object, transform});
}

}  // namespace ssao::gltf
