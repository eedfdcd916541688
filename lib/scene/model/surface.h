#pragma once

#include <glm/mat2x2.hpp>
#include <glm/mat2x3.hpp>
#include <glm/mat3x3.hpp>

#include "scene/materials/sampling.h"

namespace ssao {

/// What is at one point of a triangle. Pixels, shadow rays and texels all ask it, so they cannot disagree. A
/// part is worked out when it is asked for, since a shadow ray needs only the opacity.
struct Surface {
  const Mesh& mesh;
  const Material& material;
  std::uint32_t triangle;
  UvFootprint barycentrics;  ///< Of the second and third corner. Its size filters textures, and may be 0.

  [[nodiscard]] glm::dvec3 position() const {
    const auto [a, b, c] = mesh.trianglePositions(triangle);
    const glm::dvec3 apex = a;
    return apex + (glm::dvec3(b) - apex) * double{barycentrics.uv.x} +
           (glm::dvec3(c) - apex) * double{barycentrics.uv.y};
  }

  /// On the side from which the corners run anticlockwise.
  [[nodiscard]] glm::dvec3 geometricNormal() const { return glm::normalize(mesh.areaVector(triangle)); }

  /// Interpolated, and so no longer than 1.
  [[nodiscard]] glm::vec3 shadingNormal() const {
    return Mesh::interpolate(mesh.triangleNormals(triangle), barycentrics.uv);
  }

  /// The change of position with the map's U and with its V (Lengyel, "Computing Tangent Space Basis Vectors
  /// for an Arbitrary Mesh", 2001). They are not finite where its UVs have no area.
  [[nodiscard]] glm::dmat2x3 positionDerivatives(const TextureMap& map) const {
    const auto [a, b, c] = mesh.trianglePositions(triangle);
    const glm::dvec3 firstEdge = b - a;
    const glm::dvec3 secondEdge = c - a;
    const UvFootprint uvEdges = Surface{mesh, material, triangle, {{}, {1, 0}, {0, 1}}}.texcoords(map);
    const glm::dvec2 first = map.transformVector(uvEdges.duvdx);
    const glm::dvec2 second = map.transformVector(uvEdges.duvdy);
    const double inverseDeterminant = 1 / (first.x * second.y - first.y * second.x);
    return {(firstEdge * second.y - secondEdge * first.y) * inverseDeterminant,
            (secondEdge * first.x - firstEdge * second.x) * inverseDeterminant};
  }

  /// Tangent, bitangent and `normal`. The first two follow those.
  [[nodiscard]] glm::dmat3 tangentFrame(const TextureMap& map, const glm::dvec3& normal) const {
    const glm::dmat2x3 derivatives = positionDerivatives(map);
    const glm::dvec3& dpdu = derivatives[0];
    const glm::dvec3& dpdv = derivatives[1];
    const glm::dvec3 tangent = glm::normalize(dpdu - normal * glm::dot(dpdu, normal));
    const glm::dvec3 bitangent = glm::cross(normal, tangent);
    return {tangent, glm::dot(bitangent, dpdv) < 0 ? -bitangent : bitangent, normal};
  }

  /// The same from a tangent for each corner of the mesh. As MikkTSpace has it, nothing is normalised.
  [[nodiscard]] glm::mat3 mikkTangentFrame(const Buffer<glm::vec4>& tangents, const glm::vec3& normal) const {
    const glm::vec4* corners = &tangents[std::size_t{3} * triangle];
    const glm::vec2 at = barycentrics.uv;
    const glm::vec3 tangent = (1 - at.x - at.y) * corners[0] + at.x * corners[1] + at.y * corners[2];
    return {tangent, glm::cross(normal, tangent) * corners[0].w, normal};
  }

  [[nodiscard]] bool hasTexture(const TextureMap& map) const {
    return map.texture && !mesh.texcoords.empty();
  }

  /// Where a map is read, before its transform.
  [[nodiscard]] UvFootprint texcoords(const TextureMap& map) const {
    const auto& uvSet =
        map.usesSecondTexcoords && !mesh.secondTexcoords.empty() ? mesh.secondTexcoords : mesh.texcoords;
    const std::uint32_t* corners = mesh.vertexIndices(triangle);
    const glm::vec2 first = uvSet[corners[0]];
    const glm::mat2 edges(uvSet[corners[1]] - first, uvSet[corners[2]] - first);
    return {first + edges * barycentrics.uv, edges * barycentrics.duvdx, edges * barycentrics.duvdy};
  }

  /// 0 where nothing is there, and else 1 unless it is glass. `readAlpha` reads a map's alpha here, filtered
  /// as suits the caller. shaders/geometry.frag is its twin for cut-outs.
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

  /// The fraction of light that a pane of glass transmits here, with its map at full size.
  [[nodiscard]] float transmission() const {
    const TextureMap& map = material.transmissionMap;
    return material.transmission * (hasTexture(map) ? sampleRawBytes(map, texcoords(map).uv).r / 255 : 1);
  }

  /// With maps at their full size.
  [[nodiscard]] float opacity() const {
    return opacity([&](const TextureMap& map) { return sampleAlpha(map, texcoords(map).uv); });
  }
};

/// The model must outlive the result.
inline Surface surfaceAt(const Model& model, std::uint32_t triangle, const UvFootprint& barycentrics) {
  return {model.mesh, model.triangleMaterial(triangle), triangle, barycentrics};
}

}  // namespace ssao
