// Surface: the position, normals, texture coordinates and opacity at a point of a triangle. The rasteriser,
// shadow rays and bakes all use it, so they cannot disagree about what is there.
#pragma once

#include <glm/mat2x2.hpp>
#include <glm/mat2x3.hpp>
#include <glm/mat3x3.hpp>

#include "scene/materials/sampling.h"

namespace ssao {

/// Returns whether `map` can be sampled on a mesh: it has a texture, and the mesh has texture coordinates.
inline bool canSample(const Mesh& mesh, const TextureMap& map) {
  return map.texture && !mesh.texcoords.empty();
}

/// One point of a triangle. Each property is computed on request, since a shadow ray needs only the opacity.
struct Surface {
  const MeshInstance& instance;
  const Mesh& mesh;  ///< The instance's mesh.
  const Material& material;
  std::uint32_t triangle;  ///< The triangle's index within the mesh.
  /// The weights of the second and third corners, with their differentials. The differentials select the
  /// texture filter's width, and may be zero.
  UvFootprint barycentrics;

  [[nodiscard]] std::array<glm::vec3, 3> corners() const { return instance.trianglePositions(triangle); }
  [[nodiscard]] glm::dvec3 areaVector() const { return areaVectorOf(corners()); }

  [[nodiscard]] glm::dvec3 position() const {
    const auto [a, b, c] = corners();
    const glm::dvec3 apex = a;
    return apex + (glm::dvec3(b) - apex) * double{barycentrics.uv.x} +
           (glm::dvec3(c) - apex) * double{barycentrics.uv.y};
  }

  /// Returns the triangle's unit normal, on the side from which its corners run anticlockwise.
  [[nodiscard]] glm::dvec3 geometricNormal() const { return glm::normalize(areaVector()); }

  /// Returns the interpolated vertex normal. It is not normalised, so its length may be below 1.
  [[nodiscard]] glm::vec3 shadingNormal() const {
    return Mesh::interpolate(instance.triangleNormals(triangle), barycentrics.uv);
  }

  /// Returns dp/du and dp/dv, the derivatives of position with respect to the map's transformed UVs (Lengyel,
  /// "Computing Tangent Space Basis Vectors for an Arbitrary Mesh", 2001). They are not finite if the
  /// triangle has no area in UV space.
  [[nodiscard]] glm::dmat2x3 positionDerivatives(const TextureMap& map) const {
    const auto [a, b, c] = corners();
    const glm::dvec3 firstEdge = b - a;
    const glm::dvec3 secondEdge = c - a;
    const UvFootprint alongEdges = {.uv = {}, .duvdx = {1, 0}, .duvdy = {0, 1}};
    const UvFootprint uvEdges = Surface{instance, mesh, material, triangle, alongEdges}.texcoords(map);
    const glm::dvec2 first = map.transformVector(uvEdges.duvdx);
    const glm::dvec2 second = map.transformVector(uvEdges.duvdy);
    const double inverseDeterminant = 1 / (first.x * second.y - first.y * second.x);
    return {(firstEdge * second.y - secondEdge * first.y) * inverseDeterminant,
            (secondEdge * first.x - firstEdge * second.x) * inverseDeterminant};
  }

  /// Returns an orthonormal frame whose columns are the tangent, the bitangent and `normal`. The tangent
  /// follows dp/du, and the bitangent is on the side of dp/dv.
  [[nodiscard]] glm::dmat3 tangentFrame(const TextureMap& map, const glm::dvec3& normal) const {
    const glm::dmat2x3 derivatives = positionDerivatives(map);
    const glm::dvec3& dpdu = derivatives[0];
    const glm::dvec3& dpdv = derivatives[1];
    const glm::dvec3 tangent = glm::normalize(dpdu - normal * glm::dot(dpdu, normal));
    const glm::dvec3 bitangent = glm::cross(normal, tangent);
    return {tangent, glm::dot(bitangent, dpdv) < 0 ? -bitangent : bitangent, normal};
  }

  /// Returns the tangent, the bitangent and `normal` as columns, given a tangent for each corner of the mesh.
  /// As MikkTSpace requires, none of them is normalised.
  [[nodiscard]] glm::mat3 mikkTangentFrame(const Buffer<glm::vec4>& tangents, const glm::vec3& normal) const {
    const glm::vec4* own = &tangents[std::size_t{3} * triangle];
    glm::vec3 tangent = Mesh::interpolate<glm::vec4>({own[0], own[1], own[2]}, barycentrics.uv);
    if (!instance.isIdentity && tangent != glm::vec3(0))
      tangent = glm::normalize(instance.linear * tangent) * glm::length(tangent);
    return {tangent, glm::cross(normal, tangent) * own[0].w, normal};
  }

  [[nodiscard]] bool hasTexture(const TextureMap& map) const { return canSample(mesh, map); }

  /// Returns the UVs and their differentials in the set that `map` uses, before the map's transform.
  [[nodiscard]] UvFootprint texcoords(const TextureMap& map) const {
    const auto& uvSet =
        map.usesSecondTexcoords && !mesh.secondTexcoords.empty() ? mesh.secondTexcoords : mesh.texcoords;
    const std::uint32_t* vertices = mesh.vertexIndices(triangle);
    const glm::vec2 first = uvSet[vertices[0]];
    const glm::mat2 edges(uvSet[vertices[1]] - first, uvSet[vertices[2]] - first);
    return {first + edges * barycentrics.uv, edges * barycentrics.duvdx, edges * barycentrics.duvdy};
  }

  /// Returns the opacity: 0 in a hole, and otherwise 1 unless the material is glass. `readAlpha(map)` must
  /// return the map's alpha at this point, filtered as the caller sees fit. shaders/geometry.frag is the GLSL
  /// counterpart for cut-outs.
  template <typename ReadAlpha>
  [[nodiscard]] float opacity(const ReadAlpha& readAlpha) const {
    if (material.isInvisible) return 0;
    const TextureMap* map = material.isAlphaBlended() ? &material.colourMap : material.cutOutMap();
    float alpha = material.hasVertexAlpha ? mesh.interpolate(mesh.alphas, triangle, barycentrics.uv) : 1;
    if (map != nullptr && hasTexture(*map)) alpha *= readAlpha(*map);
    if (material.isAlphaBlended()) return material.opacity * alpha;
    if (alpha < material.alphaCutoff) return 0;
    return material.isGlass ? material.opacity : 1;
  }

  /// Returns the fraction of light that glass transmits here, sampling its map at full resolution.
  [[nodiscard]] float transmission() const {
    const TextureMap& map = material.transmissionMap;
    return material.transmission * (hasTexture(map) ? sampleRawBytes(map, texcoords(map).uv).r / 255 : 1);
  }

  /// Returns the opacity, from 0 to 1, sampling the alpha map at full resolution.
  [[nodiscard]] float opacity() const {
    return opacity([&](const TextureMap& map) { return sampleAlpha(map, texcoords(map).uv); });
  }
};

/// Returns the surface at a point of a triangle. `model` must outlive the result.
inline Surface surfaceAt(const Model& model, std::uint32_t triangle, const UvFootprint& barycentrics) {
  const MeshInstance& instance = model.instanceOf(triangle);
  const Mesh& mesh = *instance.mesh;
  triangle -= instance.firstTriangle;
  return {instance, mesh, model.materials[instance.firstMaterial + mesh.materialIndex(triangle)], triangle,
          barycentrics};
}

}  // namespace ssao
