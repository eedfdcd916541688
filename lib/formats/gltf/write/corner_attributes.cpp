#include "formats/gltf/write/corner_attributes.h"

#include <fmt/format.h>

#include "formats/gltf/uv_dequantiser.h"
#include "formats/gltf/write/repack.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/tangents.h"

namespace ssao::gltf {
namespace {

/// A value for each corner of a primitive's triangles, and the attribute names under which to store them.
struct CornerAttribute {
  std::vector<std::string> names;
  AccessorData values;
};

template <typename Vector>
AccessorData toAccessorData(const Buffer<Vector>& vectors) {
  AccessorData data = {Vector::length(), Buffer<float>(vectors.size() * Vector::length())};
  for (std::size_t i = 0; i < vectors.size(); ++i)
    std::copy_n(glm::value_ptr(vectors[i]), data.components, &data.values[i * data.components]);
  return data;
}

/// Renumbers `triangles` so that corners share a vertex only if all their added attributes are equal. Returns
/// one corner of each new vertex.
std::vector<std::uint32_t> splitVerticesByAttributes(const std::vector<CornerAttribute>& added,
                                                     Buffer<std::uint32_t>& triangles) {
  return splitVertices(triangles, [&](std::uint32_t corner, std::uint32_t other) {
    return std::ranges::all_of(added, [&](const CornerAttribute& one) {
      const std::size_t components = one.values.components;
      const float* values = one.values.values.data();
      return std::equal(values + corner * components, values + (corner + 1) * components,
                        values + other * components);
    });
  });
}

/// Replaces primitives with versions that have extra attributes. plan() and assign() choose the replacements,
/// and run() writes them. The steps are separate because which old data becomes unused is known only once
/// every replacement has been chosen.
class PrimitiveRewriter {
 public:
  /// A function that computes the attributes to add to a primitive.
  using MakeAttributes = std::function<std::vector<CornerAttribute>(Primitive&, const JsonValue& json,
                                                                    const Buffer<std::uint32_t>& triangles)>;

  PrimitiveRewriter(Document& document, GlbBuilder& glb) : document_(document), glb_(glb) {}

  /// Registers a new version of an instance's primitive, and returns an id for assign().
  std::size_t plan(const PrimitiveInstance& instance, MakeAttributes make) {
    rewrites_.emplace_back(&primitiveAt(document_, {instance.mesh, instance.primitive}), std::move(make));
    return rewrites_.size() - 1;
  }

  /// Makes an instance's node use a planned version of its primitive. If one node has several instances of
  /// the primitive, the first call wins.
  void assign(const PrimitiveInstance& instance, std::size_t rewriteId) {
    choiceOfNode_[instance.node].emplace(instance.primitive, rewriteId);
  }

  void run() {
    const std::map<std::size_t, Choice> meshes = assignMeshes();
    for (const auto& [mesh, choice] : meshes) {
      for (const auto& [primitive, rewriteId] : choice)
        glb_.json["meshes"][mesh]["primitives"][primitive] = JsonValue::object();
    }
    freeUnusedData(document_, glb_);
    repack(document_, {}, glb_);
    std::vector<JsonValue> rewritten(rewrites_.size());
    for (const auto& [mesh, choice] : meshes) {
      for (const auto& [primitive, rewriteId] : choice) {
        if (rewritten[rewriteId].is_null())
          rewritten[rewriteId] = rewrite(*rewrites_[rewriteId].first, rewrites_[rewriteId].second);
        glb_.json["meshes"][mesh]["primitives"][primitive] = rewritten[rewriteId];
      }
    }
  }

 private:
  /// Maps the index of each changed primitive in a mesh to the id of its new version.
  using Choice = std::map<std::size_t, std::size_t>;

  /// Returns the Choice for each changed mesh. A mesh whose nodes need different versions is duplicated.
  std::map<std::size_t, Choice> assignMeshes() {
    std::map<std::size_t, Choice> meshes;
    std::map<std::pair<std::size_t, Choice>, std::size_t> copies;
    for (const auto& [node, choice] : choiceOfNode_) {
      const std::size_t mesh = getSize(document_.item("nodes", node), "mesh");
      const auto [entry, isNew] = copies.try_emplace({mesh, choice}, mesh);
      if (isNew && meshes.contains(mesh)) entry->second = glb_.add("meshes", document_.item("meshes", mesh));
      meshes[entry->second] = choice;
      glb_.json["nodes"][node]["mesh"] = entry->second;
    }
    return meshes;
  }

  /// Stores a primitive again with the attributes from `make`, and returns its new JSON.
  JsonValue rewrite(const JsonValue& json, const MakeAttributes& make) {
    Primitive primitive(document_, json);
    Buffer<std::uint32_t> triangles = primitive.triangles();
    const std::vector<CornerAttribute> added = make(primitive, json, triangles);
    const Buffer<std::uint32_t> oldTriangles = triangles;
    const std::vector<std::uint32_t> corners = splitVerticesByAttributes(added, triangles);
    std::vector<std::uint32_t> sourceVertices(corners.size());
    std::ranges::transform(corners, sourceVertices.begin(),
                           [&](std::uint32_t corner) { return oldTriangles[corner]; });

    JsonValue result = withoutOldIndices(json);
    result["indices"] = glb_.addIndices(triangles);
    JsonValue& attributes = result["attributes"] = JsonValue::object();
    for (const auto& [names, values] : added) {
      const std::size_t accessor = glb_.addAttribute(values.gather(corners).values, values.components);
      for (const std::string& name : names) attributes[name] = accessor;
    }
    for (const auto& entry : member(json, "attributes").items()) {
      if (attributes.contains(entry.key())) continue;
      document_.tryOrWarn(entry.key() + " is left out", [&] {
        attributes[entry.key()] =
            addGatheredAttribute(primitive.attribute(entry.key(), 1), sourceVertices, entry.value());
      });
    }
    for (std::size_t target = 0; target < member(json, "targets").size(); ++target) {
      for (const auto& entry : result["targets"][target].items()) {
        const AccessorData data = readFloatAccessor(document_, asSize(entry.value(), entry.key()), 1);
        if (data.size() < primitive.vertexCount()) throw ReadError{"a morph target has too few values"};
        entry.value() = addGatheredAttribute(data, sourceVertices, entry.value());
      }
    }
    return result;
  }

  /// Removes the properties of a primitive that depend on its old indices.
  JsonValue withoutOldIndices(JsonValue primitive) {
    primitive.erase("mode");
    if (!member(primitive, "extensions").is_object()) return primitive;
    primitive["extensions"].erase("KHR_draco_mesh_compression");
    if (primitive["extensions"].erase("CESIUM_primitive_outline") > 0)
      document_.warn("CESIUM_primitive_outline is left out, since the vertices change");
    if (primitive["extensions"].empty()) primitive.erase("extensions");
    return primitive;
  }

  /// Stores the elements of `data` at `sourceVertices` in the format of `accessor`, and returns the new
  /// accessor.
  std::size_t addGatheredAttribute(const AccessorData& data, const std::vector<std::uint32_t>& sourceVertices,
                                   const JsonValue& accessor) {
    return glb_.addAttribute(data.gather(sourceVertices).values, data.components,
                             document_.item("accessors", asSize(accessor, "attributes")));
  }

  Document& document_;
  GlbBuilder& glb_;
  std::vector<std::pair<const JsonValue*, MakeAttributes>> rewrites_;
  std::map<std::size_t, Choice> choiceOfNode_;
};

/// Returns the model's triangles for each instance, in file order. Triangles that the loader collapsed to a
/// point are left out, because their origin can no longer be told.
std::vector<std::vector<std::uint32_t>> trianglesByInstance(const SourceGeometry& source) {
  std::vector<std::vector<std::uint32_t>> all(source.instances.size());
  for (std::size_t triangle = 0; 3 * triangle < source.vertices.size(); ++triangle) {
    const std::uint32_t* vertices = &source.vertices[3 * triangle];
    if (vertices[0] != vertices[1] || vertices[0] != vertices[2])
      all[source.findInstance(triangle)].push_back(triangle);
  }
  return all;
}

/// Returns the new UV of each corner in `stored`, a primitive's own index list, with v counting from the top.
/// `triangles` are the model's triangles for the instance. The model may lack some of the stored triangles,
/// and under a mirroring node it has their last two corners swapped.
Buffer<glm::vec2> matchUvsToStoredCorners(const Buffer<std::uint32_t>& stored, const SourceGeometry& source,
                                          const PrimitiveInstance& instance,
                                          std::span<const std::uint32_t> triangles, const NewUvs& uvs) {
  Buffer<glm::vec2> result(stored.size(), glm::vec2(0));
  for (std::size_t first = 0; first < stored.size() && !triangles.empty(); first += 3) {
    const std::size_t firstCorner = std::size_t{3} * triangles[0];
    for (const std::array<std::size_t, 3> order : {std::array{firstCorner, firstCorner + 1, firstCorner + 2},
                                                   {firstCorner, firstCorner + 2, firstCorner + 1}}) {
      const auto matches = [&](int i) {
        return instance.indexInPrimitive(source.vertices[order[i]] - instance.firstVertex) ==
               stored[first + i];
      };
      if (!matches(0) || !matches(1) || !matches(2)) continue;
      for (int i = 0; i < 3; ++i) result[first + i] = {uvs.corners[order[i]].x, 1 - uvs.corners[order[i]].y};
      triangles = triangles.subspan(1);
      break;
    }
  }
  return result;
}

/// Returns one more than the highest n for which a primitive has TEXCOORD_n, or 0 if it has no UVs.
std::size_t countUvSets(const JsonValue& primitive) {
  std::size_t count = 0;
  for (std::size_t set = 0; set < kMaxUvSets; ++set) {
    if (member(primitive, "attributes").contains(fmt::format("TEXCOORD_{}", set))) count = set + 1;
  }
  return count;
}

/// Returns a primitive's MikkTSpace tangents for per-vertex `uvs`, and flat normals if it has no normals.
std::vector<CornerAttribute> computeTangentAttributes(Primitive& primitive,
                                                      const Buffer<std::uint32_t>& triangles,
                                                      const Buffer<glm::vec2>& uvs) {
  const AccessorData storedPositions = primitive.attribute("POSITION", 3);
  const AccessorData storedNormals = primitive.attribute("NORMAL", 3);
  const std::size_t count = triangles.size();
  Buffer<glm::vec3> positions(count);
  Buffer<glm::vec3> normals(count);
  Buffer<glm::vec2> cornerUvs(count);
  for (std::size_t corner = 0; corner < count; ++corner) {
    positions[corner] = storedPositions.at<glm::vec3>(triangles[corner]);
    cornerUvs[corner] = uvs[triangles[corner]];
  }
  for (std::size_t corner = 0; corner < count; ++corner) {
    const glm::vec3* face = &positions[corner / 3 * 3];
    normals[corner] = normaliseOrZero(
        storedNormals.empty() ? glm::cross(glm::dvec3(face[1] - face[0]), glm::dvec3(face[2] - face[0]))
                              : glm::dvec3(storedNormals.at<glm::vec3>(triangles[corner])));
    if (normals[corner] == glm::vec3(0)) normals[corner].z = 1;
  }
  auto indices = identityIndices(count);
  std::vector<CornerAttribute> added = {
      {{"TANGENT"}, toAccessorData(computeMikkTangents(positions, normals, indices, cornerUvs))}};
  if (storedNormals.empty()) added.push_back({{"NORMAL"}, toAccessorData(normals)});
  return added;
}

/// Checks whether anything besides the normal map of the primitive's own material depends on its tangent
/// frame: anisotropy, a clear coat's normal map, or the normal map of a variant. If so, it returns the UV set
/// from which a viewer would derive that frame.
std::optional<std::size_t> uvSetOfOtherTangentUsers(const Document& document, const JsonValue& primitive) {
  std::vector<JsonValue> references = {member(primitive, "material")};
  for (const JsonValue& mapping : member(extension(primitive, "KHR_materials_variants"), "mappings"))
    references.push_back(member(mapping, "material"));
  for (const JsonValue& reference : references) {
    if (!reference.is_number_unsigned() || reference >= document.count("materials")) continue;
    const JsonValue& material = document.item("materials", reference);
    const JsonValue& normalMap = member(material, "normalTexture");
    const JsonValue& coatMap =
        member(extension(material, "KHR_materials_clearcoat"), "clearcoatNormalTexture");
    if (!extension(material, "KHR_materials_anisotropy").is_null() || !coatMap.is_null() ||
        (!normalMap.is_null() && reference != references[0]))
      return getSize(normalMap.is_null() ? coatMap : normalMap, "texCoord", 0);
  }
  return std::nullopt;
}

}  // namespace

std::size_t addUvs(Document& document, const Model& model, const NewUvs& uvs, GlbBuilder& glb) {
  const SourceGeometry& source = model.source;
  std::size_t set = 0;
  for (const PrimitiveInstance& instance : source.instances)
    set = std::max(set, countUvSets(primitiveAt(document, {instance.mesh, instance.primitive})));
  if (set == kMaxUvSets) throw ReadError{fmt::format("it has {} UV sets already, which is the limit", set)};

  const auto triangles = trianglesByInstance(source);
  PrimitiveRewriter rewriter(document, glb);
  std::map<std::size_t, std::size_t> rewriteOfPrimitive;
  for (std::size_t index = 0; index < triangles.size(); ++index) {
    const PrimitiveInstance& instance = source.instances[index];
    const auto make = [&, index](Primitive& /*primitive*/, const JsonValue& json,
                                 const Buffer<std::uint32_t>& stored) {
      // UV sets must be numbered without gaps, so a primitive with fewer sets gets the new one several times.
      CornerAttribute added = {.names = {},
                               .values = toAccessorData(matchUvsToStoredCorners(
                                   stored, source, source.instances[index], triangles[index], uvs))};
      for (std::size_t name = countUvSets(json); name <= set; ++name)
        added.names.push_back(fmt::format("TEXCOORD_{}", name));
      return std::vector{added};
    };
    if (!triangles[index].empty() && isValidUv(uvs.corners[std::size_t{3} * triangles[index][0]])) {
      const std::size_t rewriteId = rewriter.plan(instance, make);
      rewriteOfPrimitive.emplace(instance.shape, rewriteId);
      rewriter.assign(instance, rewriteId);
    } else if (rewriteOfPrimitive.contains(instance.shape)) {
      rewriter.assign(instance, rewriteOfPrimitive[instance.shape]);
    }
  }
  rewriter.run();
  return set;
}

void addTangents(Document& document, const Model& model, const NewTangents& tangents, GlbBuilder& glb) {
  UvDequantiser dequantiser(document);
  const auto make = [&](Primitive& primitive, const JsonValue& json, const Buffer<std::uint32_t>& triangles) {
    // A normal map can be baked in any tangent frame, so keep a frame that something else depends on.
    const std::optional<std::size_t> needed = uvSetOfOtherTangentUsers(document, json);
    const JsonValue& attributes = member(json, "attributes");
    if (needed && attributes.contains("TANGENT") && attributes.contains("NORMAL"))
      return std::vector<CornerAttribute>();
    const bool hasThatSet = needed && attributes.contains(fmt::format("TEXCOORD_{}", *needed));
    return computeTangentAttributes(primitive, triangles,
                                    dequantiser.read(primitive, json, hasThatSet ? *needed : tangents.uvSet));
  };
  const auto triangles = trianglesByInstance(model.source);
  const Buffer<glm::vec2>& uvs = model.source.uvSets.at(tangents.uvSet);
  PrimitiveRewriter rewriter(document, glb);
  std::map<std::size_t, std::size_t> rewriteOfPrimitive;
  for (std::size_t index = 0; index < triangles.size(); ++index) {
    const PrimitiveInstance& instance = model.source.instances[index];
    if (!tangents.isWanted[instance.material] || triangles[index].empty() ||
        !isValidUv(uvs[std::size_t{3} * triangles[index][0]]))
      continue;
    if (!rewriteOfPrimitive.contains(instance.shape))
      rewriteOfPrimitive[instance.shape] = rewriter.plan(instance, make);
    rewriter.assign(instance, rewriteOfPrimitive[instance.shape]);
  }
  rewriter.run();
}

}  // namespace ssao::gltf
