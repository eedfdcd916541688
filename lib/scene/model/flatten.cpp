#include "scene/model/flatten.h"

#include "scene/model/asset.h"

namespace ssao {
namespace {

/// Appends `values` to `all` at the index `first`, after padding any gap that earlier meshes have left.
template <typename Value>
void appendAt(Buffer<Value>& all, std::size_t first, const Buffer<Value>& values, Value padding) {
  if (values.empty() && all.empty()) return;
  all.resize(first, padding);
  all.insert(all.end(), values.begin(), values.end());
}

void appendInstance(const MeshInstance& instance, Mesh& out) {
  const Mesh& mesh = *instance.mesh;
  const auto firstVertex = static_cast<std::uint32_t>(out.positions.size());
  const std::size_t firstCorner = out.indices.size();
  for (const glm::vec3& position : mesh.positions) out.positions.push_back(instance.transformPoint(position));
  for (const glm::vec3& normal : mesh.normals)
    out.normals.push_back(glm::normalize(instance.normalMatrix * normal));
  for (const std::uint32_t index : mesh.indices) out.indices.push_back(firstVertex + index);
  appendAt(out.texcoords, firstVertex, mesh.texcoords, glm::vec2(0));
  appendAt(out.secondTexcoords, firstVertex, mesh.secondTexcoords, glm::vec2(0));
  appendAt(out.colours, firstVertex, mesh.colours, glm::u8vec4(0));
  appendAt(out.alphas, firstVertex, mesh.alphas, 1.0F);
  appendAt(out.coplanarOrders, instance.firstTriangle, mesh.coplanarOrders, CoplanarOrder{});
  appendAt(out.patches, instance.firstTriangle, mesh.patches, kNoPatch);
  for (std::size_t triangle = 0; triangle < mesh.triangleCount(); ++triangle)
    out.faces.push_back(instance.firstFace + mesh.faceOf(triangle));
  appendAt(out.tangents, firstCorner, mesh.tangents, glm::vec4(0));
  for (std::size_t i = firstCorner; i < out.tangents.size(); ++i)
    out.tangents[i] = placeTangent(instance.linear, out.tangents[i]);
  for (const MeshPart& part : mesh.parts)
    out.parts.push_back({instance.firstMaterial + part.material, instance.firstTriangle + part.firstTriangle,
                         part.triangleCount});
  for (const ObjectRun& run : mesh.objects)
    out.objects.push_back(
        {instance.objectIndex(run.firstTriangle), instance.firstTriangle + run.firstTriangle});
  out.doubledFraction += mesh.doubledFraction * static_cast<double>(mesh.triangleCount());
}

}  // namespace

void flatten(Model& model) {
  auto mesh = std::make_shared<Mesh>();
  for (const MeshInstance& instance : model.instances) appendInstance(instance, *mesh);
  const std::size_t vertices = mesh->positions.size();
  appendAt(mesh->texcoords, vertices, {}, glm::vec2(0));
  appendAt(mesh->secondTexcoords, vertices, {}, glm::vec2(0));
  appendAt(mesh->colours, vertices, {}, glm::u8vec4(0));
  appendAt(mesh->alphas, vertices, {}, 1.0F);
  appendAt(mesh->coplanarOrders, model.triangleCount, {}, CoplanarOrder{});
  appendAt(mesh->patches, model.triangleCount, {}, kNoPatch);
  appendAt(mesh->tangents, mesh->indices.size(), {}, glm::vec4(0));
  mesh->doubledFraction /= static_cast<double>(model.triangleCount);
  model.instances.clear();
  model.prototypes.clear();
  model.triangleCount = 0;
  model.addInstance({.mesh = std::move(mesh)});
}

}  // namespace ssao
