#include "scene/model/submesh.h"

#include <utility>

#include "scene/model/polygons.h"

namespace ssao {

SubmeshBuilder::SubmeshBuilder(const Mesh& source)
    : source_(source), newIndices_(source.positions.size(), kNoIndex) {}

void SubmeshBuilder::copyTriangle(std::uint32_t triangle) {
  const std::uint32_t* corners = source_.vertexIndices(triangle);
  addTriangle(triangle, {copyVertex(corners[0]), copyVertex(corners[1]), copyVertex(corners[2])});
  if (!source_.tangents.empty())
    std::copy_n(&source_.tangents[std::size_t{3} * triangle], 3, mesh_->tangents.end() - 3);
}

std::uint32_t SubmeshBuilder::copyVertex(std::uint32_t vertex) {
  std::uint32_t& index = newIndices_[vertex];
  if (index == kNoIndex) {
    index = addVertex(source_.positions[vertex], vertex, vertex, 0);
    copied_.push_back(vertex);
  }
  return index;
}

std::uint32_t SubmeshBuilder::addVertex(const glm::vec3& position, std::uint32_t from, std::uint32_t to,
                                        float fraction) {
  const auto interpolate = [&](auto& values, const auto& given) {
    if (!given.empty())
      values.push_back(from == to ? given[from] : glm::mix(given[from], given[to], fraction));
  };
  Mesh& mesh = *mesh_;
  mesh.positions.push_back(position);
  interpolate(mesh.normals, source_.normals);
  if (from != to) {
    const glm::vec3 unit = normaliseOrZero(mesh.normals.back());
    mesh.normals.back() = unit != glm::vec3(0) ? unit : source_.normals[from];
  }
  interpolate(mesh.texcoords, source_.texcoords);
  interpolate(mesh.secondTexcoords, source_.secondTexcoords);
  interpolate(mesh.alphas, source_.alphas);
  interpolate(mesh.pointRadii, source_.pointRadii);
  if (!source_.colours.empty())
    mesh.colours.emplace_back(
        glm::mix(glm::vec4(source_.colours[from]), glm::vec4(source_.colours[to]), fraction) + 0.5F);
  return static_cast<std::uint32_t>(mesh.positions.size() - 1);
}

void SubmeshBuilder::addTriangle(std::uint32_t triangle, const std::array<std::uint32_t, 3>& corners) {
  Mesh& mesh = *mesh_;
  const std::uint32_t material = source_.materialIndex(triangle);
  if (mesh.parts.empty() || mesh.parts.back().material != material)
    mesh.parts.push_back({material, mesh.triangleCount(), 0});
  ++mesh.parts.back().triangleCount;
  const std::uint32_t object = Mesh::findRun(source_.objects, triangle).object;
  if (mesh.objects.empty() || mesh.objects.back().object != object)
    mesh.objects.push_back({object, mesh.triangleCount()});
  mesh.indices.insert(mesh.indices.end(), corners.begin(), corners.end());
  mesh.faces.push_back(source_.faceOf(triangle));
  if (!source_.patches.empty()) mesh.patches.push_back(source_.patches[triangle]);
  if (!source_.coplanarOrders.empty()) mesh.coplanarOrders.push_back(source_.coplanarOrder(triangle));
  if (!source_.tangents.empty()) mesh.tangents.resize(mesh.indices.size(), glm::vec4(0));
}

std::shared_ptr<Mesh> SubmeshBuilder::finish() {
  for (const std::uint32_t vertex : std::exchange(copied_, {})) newIndices_[vertex] = kNoIndex;
  mesh_->doubledFraction = source_.doubledFraction;
  return std::exchange(mesh_, std::make_shared<Mesh>());
}

}  // namespace ssao
