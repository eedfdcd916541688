#include "formats/gltf/write/embed_bake.h"

#include "core/base/encoding.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/write/corner_attributes.h"
#include "formats/gltf/write/maps.h"
#include "formats/gltf/write/repack.h"

namespace ssao::gltf {
namespace {

/// Stores a primitive's vertex colours multiplied by `visibility`, and returns the new accessor.
std::size_t addColours(Document& document, const PrimitiveAddress& address, const BakedVertices& visibility,
                       GlbBuilder& glb) {
  const AccessorData old = Primitive(document, primitiveAt(document, address)).attribute("COLOR_0", 3);
  const std::size_t components = old.components == 4 ? 4 : 3;
  std::vector<float> colours(visibility.size() * components);
  for (std::size_t i = 0; i < colours.size(); ++i) {
    const std::size_t vertex = i / components;
    const std::size_t channel = i % components;
    const float stored = old.empty() ? 1 : old.values[vertex * old.components + channel];
    const float clamped = stored > 0 ? std::min(stored, 1.0F) : 0;
    colours[i] = clamped * (channel < 3 ? visibility[vertex].value() : 1);
  }
  return glb.addAttribute(colours, components);
}

/// Makes the accessor `colours` a primitive's COLOR_0.
void setColours(const PrimitiveAddress& address, std::size_t colours, GlbBuilder& glb) {
  JsonValue& primitive = primitiveAt(glb, address);
  primitive["attributes"]["COLOR_0"] = colours;
  const std::size_t count = getSize(glb.json["accessors"][colours], "count");
  if (extension(primitive, "KHR_draco_mesh_compression").is_null()) return;
  // The new colours are stored uncompressed beside the Draco data, in the order of its decoded vertices. The
  // other accessors must therefore declare the decoded vertex count.
  JsonValue& packed = primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"];
  packed.erase("COLOR_0");
  for (const auto& entry : packed.items()) {
    const JsonValue& accessor = member(primitive["attributes"], entry.key());
    if (!accessor.is_null()) glb.json["accessors"].at(asSize(accessor, "attributes"))["count"] = count;
  }
}

/// Multiplies baked visibility into the vertex colours, averaged over the instances of each primitive.
void addVertexOcclusion(Document& document, const Model& model, const BakedVertices& baked, GlbBuilder& glb) {
  repack(document, {}, glb);
  std::map<PrimitiveAddress, BakedVertices> primitives;
  // Primitives that each use a part of one shared vertex list also share one list of colours. The first such
  // primitive, the leader, collects the values for all of them.
  std::map<JsonValue, PrimitiveAddress> leaders;
  std::map<PrimitiveAddress, PrimitiveAddress> leaderOf;
  for (const PrimitiveInstance& instance : model.source.instances) {
    PrimitiveAddress address = {instance.mesh, instance.primitive};
    if (instance.vertexCount == 0) continue;
    if (!instance.usedVertices.empty()) {
      const JsonValue& json = primitiveAt(document, address);
      const JsonValue vertices =
          JsonValue::array({member(json, "attributes"), extension(json, "KHR_draco_mesh_compression")});
      const PrimitiveAddress leader = leaders.emplace(vertices, address).first->second;
      address = leaderOf.emplace(address, leader).first->second;
    }
    BakedVertices& means = primitives[address];
    means.resize(instance.primitiveVertexCount);
    for (std::size_t i = 0; i < instance.vertexCount; ++i)
      means[instance.indexInPrimitive(i)].add(baked[instance.firstVertex + i]);
  }
  for (const auto& [address, means] : primitives)
    setColours(address, addColours(document, address, means, glb), glb);
  for (const auto& [address, leader] : leaderOf) {
    if (address != leader)
      setColours(address, getSize(primitiveAt(glb, leader)["attributes"], "COLOR_0"), glb);
  }
}

}  // namespace

BakedFile embedBake(std::string_view bytes, const ReadContext& context, const BakeEmbedding& embedding) {
  const auto& [model, baked, output] = embedding;
  Document document(bytes, context);
  GlbBuilder glb;
  glb.json = document.json();
  try {
    std::size_t uvSet = 0;
    if (const auto* maps = std::get_if<BakedMaps>(&baked)) {
      addMaps(document, model, *maps, glb);
    } else if (const auto* uvs = std::get_if<NewUvs>(&baked)) {
      uvSet = addUvs(document, model, *uvs, glb);
    } else if (const auto* tangents = std::get_if<NewTangents>(&baked)) {
      addTangents(document, model, *tangents, glb);
    } else {
      addVertexOcclusion(document, model, std::get<BakedVertices>(baked), glb);
    }
    return {.bytes = glb.finish(), .warnings = document.warnings, .uvSet = uvSet};
  } catch (const JsonValue::exception& error) {
    // The writer touches parts of the JSON that loading the model did not check.
    throw ReadError{"its glTF JSON is damaged: " + excerpt(error.what())};
  }
}

}  // namespace ssao::gltf
