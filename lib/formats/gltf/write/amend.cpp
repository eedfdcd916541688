#include "formats/gltf/write/amend.h"

#include "core/base/encoding.h"
#include "formats/gltf/primitive.h"
#include "formats/gltf/write/corners.h"
#include "formats/gltf/write/maps.h"
#include "formats/gltf/write/repack.h"

namespace ssao::gltf {
namespace {

/// Gives the accessor of a primitive's colours times its occlusion.
std::size_t addColours(Document& document, const Address& address, const BakedVertices& open, Glb& glb) {
  const Column old = Primitive(document, primitiveAt(document, address)).attribute("COLOR_0", 3);
  const std::size_t width = old.width == 4 ? 4 : 3;
  std::vector<float> colours(open.size() * width);
  for (std::size_t i = 0; i < colours.size(); ++i) {
    const float stored = old.empty() ? 1 : old.values[i / width * old.width + i % width];
    colours[i] = (stored > 0 ? std::min(stored, 1.0F) : 0) * (i % width < 3 ? open[i / width].value() : 1);
  }
  return glb.addAttribute(colours, width);
}

void setColours(const Address& address, std::size_t colours, Glb& glb) {
  Value& primitive = primitiveAt(glb, address);
  primitive["attributes"]["COLOR_0"] = colours;
  const std::size_t count = sizeIn(glb.json["accessors"][colours], "count");
  if (extension(primitive, "KHR_draco_mesh_compression").is_null()) return;
  // The new colours lie beside the compressed data, in the order and the number that it unpacks to.
  Value& packed = primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"];
  packed.erase("COLOR_0");
  for (const auto& entry : packed.items()) {
    const Value& accessor = member(primitive["attributes"], entry.key());
    if (!accessor.is_null()) glb.json["accessors"].at(asSize(accessor, "attributes"))["count"] = count;
  }
}

void addVertices(Document& document, const Model& model, const BakedVertices& baked, Glb& glb) {
  repack(document, {}, glb);
  std::map<Address, BakedVertices> primitives;
  // Primitives that each took a few of the vertices that they share go on sharing them, and so their colours.
  std::map<Value, Address> leaders;
  std::map<Address, Address> leaderOf;
  for (const Instance& instance : model.origins.instances) {
    Address address = {instance.mesh, instance.primitive};
    if (instance.vertexCount == 0) continue;
    if (!instance.taken.empty()) {
      const Value& json = primitiveAt(document, address);
      const Value vertices =
          Value::array({member(json, "attributes"), extension(json, "KHR_draco_mesh_compression")});
      address = leaderOf.emplace(address, leaders.emplace(vertices, address).first->second).first->second;
    }
    BakedVertices& means = primitives[address];
    means.resize(instance.storedCount);
    for (std::size_t i = 0; i < instance.vertexCount; ++i)
      means[instance.storedIndex(i)].add(baked[instance.firstVertex + i]);
  }
  for (const auto& [address, means] : primitives)
    setColours(address, addColours(document, address, means, glb), glb);
  for (const auto& [address, leader] : leaderOf) {
    if (address != leader)
      setColours(address, sizeIn(primitiveAt(glb, leader)["attributes"], "COLOR_0"), glb);
  }
}

}  // namespace

Amended amend(std::string_view bytes, const Reading& reading, const Amendment& amendment) {
  const auto& [model, baked, output] = amendment;
  Document document(bytes, reading);
  Glb glb;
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
      addVertices(document, model, std::get<BakedVertices>(baked), glb);
    }
    return {glb.finish(), document.warnings, uvSet};
  } catch (const Value::exception& error) {
    // Reading the model did not look at every part.
    throw ReadError{"its glTF JSON is damaged: " + excerpt(error.what())};
  }
}

}  // namespace ssao::gltf
