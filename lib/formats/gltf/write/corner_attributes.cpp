#include "formats/gltf/write/corner_attributes.h"

#include <fmt/format.h>

#include "formats/gltf/uv_dequantiser.h"
#include "formats/gltf/write/repack.h"
#include "scene/geometry/adjacency.h"
#include "scene/geometry/tangents.h"

namespace ssao::gltf {
namespace {

/// Values for each corner of a primitive's triangles, and the attributes that are to have them.
struct CornerAttribute {
  std::vector<std::string> names;
  AccessorData values;
};

template <typename Vector>
AccessorData toAccessorData(const Buffer<Vector>& vectors) {
  AccessorData column = {Vector::length(), Buffer<float>(vectors.size() * Vector::length())};
  for (std::size_t i = 0; i < vectors.size(); ++i)
    std::copy_n(glm::value_ptr(vectors[i]), column.components, &column.values[i * column.components]);
  return column;
}

/// As splitVertices().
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

/// Replaces primitives. The places of their old data are known only once all are chosen, so it has two steps.
class PrimitiveRewriter {
 public:
  using MakeAttributes = std::function<std::vector<CornerAttribute>(Primitive&, const JsonValue& json,
                                                                    const Buffer<std::uint32_t>& triangles)>;

  PrimitiveRewriter(Document& document, GlbBuilder& glb) : document_(document), glb_(glb) {}

  /// Gives a number for the new form of an instance's primitive.
  std::size_t plan(const PrimitiveInstance& instance, MakeAttributes make) {
    rewrites_.emplace_back(&primitiveAt(document_, {instance.mesh, instance.primitive}), std::move(make));
    return rewrites_.size() - 1;
  }

  /// Of the instances that one node makes of a primitive, the first decides.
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
    std::vector<JsonValue> made(rewrites_.size());
    for (const auto& [mesh, choice] : meshes) {
      for (const auto& [primitive, rewriteId] : choice) {
        if (made[rewriteId].is_null())
          made[rewriteId] = rewrite(*rewrites_[rewriteId].first, rewrites_[rewriteId].second);
        glb_.json["meshes"][mesh]["primitives"][primitive] = made[rewriteId];
      }
    }
  }

 private:
  using Choice = std::map<std::size_t, std::size_t>;  ///< The form of each primitive that changes.

  /// A mesh whose nodes choose differently is copied.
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

  JsonValue rewrite(const JsonValue& json, const MakeAttributes& make) {
    Primitive primitive(document_, json);
    Buffer<std::uint32_t> triangles = primitive.triangles();
    const std::vector<CornerAttribute> added = make(primitive, json, triangles);
    const Buffer<std::uint32_t> old = triangles;
    const std::vector<std::uint32_t> corners = splitVerticesByAttributes(added, triangles);
    std::vector<std::uint32_t> rows(corners.size());
    std::ranges::transform(corners, rows.begin(), [&](std::uint32_t corner) { return old[corner]; });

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
        attributes[entry.key()] = addRows(primitive.attribute(entry.key(), 1), rows, entry.value());
      });
    }
    for (std::size_t target = 0; target < member(json, "targets").size(); ++target) {
      for (const auto& entry : result["targets"][target].items()) {
        const AccessorData column = readFloatAccessor(document_, asSize(entry.value(), entry.key()), 1);
        if (column.size() < primitive.vertexCount()) throw ReadError{"a morph target has too few values"};
        entry.value() = addRows(column, rows, entry.value());
      }
    }
    return result;
  }

  JsonValue withoutOldIndices(JsonValue primitive) {
    primitive.erase("mode");
    if (!member(primitive, "extensions").is_object()) return primitive;
    primitive["extensions"].erase("KHR_draco_mesh_compression");
    if (primitive["extensions"].erase("CESIUM_primitive_outline") > 0)
      document_.warn("CESIUM_primitive_outline is left out, since the vertices change");
    if (primitive["extensions"].empty()) primitive.erase("extensions");
    return primitive;
  }

  std::size_t addRows(const AccessorData& column, const std::vector<std::uint32_t>& rows,
                      const JsonValue& accessor) {
    return glb_.addAttribute(column.gather(rows).values, column.components,
                             document_.item("accessors", asSize(accessor, "attributes")));
  }

  Document& document_;
  GlbBuilder& glb_;
  std::vector<std::pair<const JsonValue*, MakeAttributes>> rewrites_;
  std::map<std::size_t, Choice> choiceOfNode_;
};

/// The model's triangles for each instance, in the file's order. Those that the loader has shrunk to a point
/// no longer tell where they came from, and are left out.
std::vector<std::vector<std::uint32_t>> trianglesByInstance(const SourceGeometry& origins) {
  std::vector<std::vector<std::uint32_t>> all(origins.instances.size());
  for (std::size_t triangle = 0; 3 * triangle < origins.vertices.size(); ++triangle) {
    const std::uint32_t* vertices = &origins.vertices[3 * triangle];
    if (vertices[0] != vertices[1] || vertices[0] != vertices[2])
      all[origins.findInstance(triangle)].push_back(triangle);
  }
  return all;
}

/// For the corners of a primitive's `stored` triangles, with v counting from the top. The model may lack some
/// of those, and has the last two corners swapped under a mirroring node.
Buffer<glm::vec2> matchUvsToStoredCorners(const Buffer<std::uint32_t>& stored, const SourceGeometry& origins,
                                          const PrimitiveInstance& instance,
                                          std::span<const std::uint32_t> triangles, const NewUvs& uvs) {
  Buffer<glm::vec2> result(stored.size(), glm::vec2(0));
  for (std::size_t first = 0; first < stored.size() && !triangles.empty(); first += 3) {
    const std::size_t firstCorner = std::size_t{3} * triangles[0];
    for (const std::array<std::size_t, 3> order : {std::array{firstCorner, firstCorner + 1, firstCorner + 2},
                                                   {firstCorner, firstCorner + 2, firstCorner + 1}}) {
      const auto matches = [&](int i) {
        return instance.indexInPrimitive(origins.vertices[order[i]] - instance.firstVertex) ==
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

std::size_t countUvSets(const JsonValue& primitive) {
  std::size_t count = 0;
  for (std::size_t set = 0; set < kMaxUvSets; ++set) {
    if (member(primitive, "attributes").contains(fmt::format("TEXCOORD_{}", set))) count = set + 1;
  }
  return count;
}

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

/// If anything but the normal map of the primitive's own material is in its tangent frame, returns the UV set
/// from which a viewer would derive that frame. Anisotropy, a clear coat's normal map and the normal maps of
/// variants are.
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
  const SourceGeometry& origins = model.source;
  std::size_t set = 0;
  for (const PrimitiveInstance& instance : origins.instances)
    set = std::max(set, countUvSets(primitiveAt(document, {instance.mesh, instance.primitive})));
  if (set == kMaxUvSets) throw ReadError{fmt::format("it has {} UV sets already, which is the limit", set)};

  const auto triangles = trianglesByInstance(origins);
  PrimitiveRewriter rewriter(document, glb);
  std::map<std::size_t, std::size_t> rewriteOfPrimitive;
  for (std::size_t index = 0; index < triangles.size(); ++index) {
    const PrimitiveInstance& instance = origins.instances[index];
    const auto make = [&, index](Primitive& /*primitive*/, const JsonValue& json,
                                 const Buffer<std::uint32_t>& stored) {
      // Sets must be numbered without a gap, so a primitive that has fewer gets the new one several times.
      CornerAttribute added = {{},
                               toAccessorData(matchUvsToStoredCorners(
                                   stored, origins, origins.instances[index], triangles[index], uvs))};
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
    // A normal map can be baked in any tangent frame, so a primitive keeps one that something else depends
    // on.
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
