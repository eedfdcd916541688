#include "formats/gltf/amend.h"

#include <fmt/format.h>

#include <set>

#include "base/encoding.h"
#include "formats/gltf/repack.h"
#include "formats/gltf/uv_sets.h"

namespace ssao::gltf {
namespace {

/// A mesh, and one of its primitives.
using Address = std::pair<std::size_t, std::size_t>;

const Value& primitiveAt(const Document& document, const Address& address) {
  return member(document.item("meshes", address.first), "primitives").at(address.second);
}

Value& primitiveAt(Glb& glb, const Address& address) {
  return glb.json["meshes"][address.first]["primitives"][address.second];
}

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

class MapAdder {
 public:
  MapAdder(Document& document, const BakedMaps& baked, Glb& glb)
      : document_(document), baked_(baked), glb_(glb) {}

  void run(const Model& model) {
    findUsers(model);
    std::set<std::size_t> oldTextures;
    const auto wishes = shareOutMaterials();
    for (const auto& [material, wish] : wishes) {
      Value& json = glb_.json["materials"][material];
      if (json.contains("occlusionTexture")) oldTextures.insert(sizeIn(json["occlusionTexture"], "index"));
      json.erase("occlusionTexture");
    }
    const std::vector<std::size_t> textures = addTextures(spareTextures(oldTextures));
    for (const auto& [material, wish] : wishes) {
      Value& json = glb_.json["materials"][material];
      Value& use = json["occlusionTexture"] = {{"index", textures[*wish.map]}};
      if (baked_.uvSet > 0) use["texCoord"] = baked_.uvSet;
      if (!wish.transform.is_null()) use["extensions"]["KHR_texture_transform"] = wish.transform;
      if (!extension(json, "KHR_materials_unlit").is_null()) {
        document_.warnings.push_back(fmt::format(
            "material '{}' is unlit, so viewers ignore its occlusion texture; --to vertices would show",
            excerpt(textIn(json, "name"))));
      }
    }
  }

 private:
  /// What a primitive needs of its material.
  struct Wish {  // NOLINT(bugprone-exception-escape): the destructor of a JSON value allocates.
    std::optional<std::size_t> map;
    Value transform;
    bool operator<(const Wish& other) const {
      return std::tie(map, transform) < std::tie(other.map, other.transform);
    }
  };

  void findUsers(const Model& model) {
    UvRanges ranges(document_);
    std::map<Address, std::optional<std::size_t>> maps;
    for (const Instance& instance : model.origins.instances)
      maps[{instance.mesh, instance.primitive}] = baked_.mapOfMaterial[instance.material];
    for (Address at; at.first < document_.count("meshes"); ++at.first) {
      for (at.second = 0; at.second < member(document_.item("meshes", at.first), "primitives").size();
           ++at.second) {
        Value& primitive = primitiveAt(glb_, at);
        Wish wish;
        if (maps[at] && member(primitive, "attributes").contains(fmt::format("TEXCOORD_{}", baked_.uvSet)))
          wish = {maps[at], ranges.transformOf(primitiveAt(document_, at), baked_.uvSet)};
        addUser(primitive, wish);
        if (extension(primitive, "KHR_materials_variants").is_null()) continue;
        for (Value& variant : primitive["extensions"]["KHR_materials_variants"]["mappings"])
          addUser(variant, wish);
      }
    }
  }

  void addUser(Value& user, const Wish& wish) {
    if (!user.contains("material")) {
      if (!wish.map) return;
      if (!defaultMaterial_) defaultMaterial_ = glb_.add("materials", Value::object());
      user["material"] = *defaultMaterial_;
    }
    if (sizeIn(user, "material") >= member(glb_.json, "materials").size()) return;
    users_[sizeIn(user, "material")][wish].push_back(&user["material"]);
  }

  /// A material whose users need different things is copied. Gives the materials that get a map.
  std::map<std::size_t, Wish> shareOutMaterials() {
    std::map<std::size_t, Wish> wishes;
    for (const auto& [original, groups] : users_) {
      for (auto group = groups.rbegin(); group != groups.rend(); ++group) {
        const std::size_t own =
            group == groups.rbegin() ? original : glb_.add("materials", glb_.json["materials"].at(original));
        for (Value* reference : group->second) *reference = own;
        if (group->first.map) wishes[own] = group->first;
      }
    }
    return wishes;
  }

  /// Those of the old occlusion textures that nothing else uses, and whose images nothing else uses.
  [[nodiscard]] std::vector<std::size_t> spareTextures(std::set<std::size_t> candidates) const {
    // A vendor's extension could name a texture in any way.
    for (const Value& name : member(glb_.json, "extensionsUsed")) {
      if (!name.dump().starts_with("\"KHR_") && !name.dump().starts_with("\"EXT_")) return {};
    }
    forEachTextureUse(member(glb_.json, "materials"),
                      [&](const Value& use) { candidates.erase(sizeIn(use, "index")); });
    std::map<Value, int> imageUsers;
    for (const Value& texture : member(glb_.json, "textures")) {
      for (const Value& image : imagesOf(texture)) ++imageUsers[image];
    }
    std::vector<std::size_t> spare;
    for (const std::size_t texture : candidates) {
      const std::vector<Value> images = imagesOf(document_.item("textures", texture));
      if (!images.empty() && imageUsers[images[0]] == 1) spare.push_back(texture);
    }
    return spare;
  }

  static std::vector<Value> imagesOf(const Value& texture) {
    std::vector<Value> images = {member(texture, "source")};
    for (const Value& other : member(texture, "extensions")) images.push_back(member(other, "source"));
    std::erase(images, Value());
    return images;
  }

  /// Gives the texture of each map. They take the place of spare ones, so a second bake leaves no dead image.
  std::vector<std::size_t> addTextures(std::vector<std::size_t> textures) {
    std::map<std::size_t, std::string_view> images;
    for (std::size_t map = 0; map < baked_.maps.size(); ++map) {
      if (map == textures.size())
        textures.push_back(glb_.add("textures", {{"source", glb_.add("images", {{"name", "occlusion"}})}}));
      Value& texture = glb_.json["textures"][textures[map]];
      const std::size_t image = asSize(imagesOf(texture)[0], "source");
      images[image] = baked_.maps[map].png;
      texture.erase("extensions");
      texture.update({{"source", image}, {"sampler", samplerFor(baked_.maps[map])}});
    }
    repack(document_, images, glb_);
    return textures;
  }

  std::size_t samplerFor(const BakedMap& map) {
    const Code wrap = map.repeats ? kRepeat : kClampToEdge;
    const Value sampler = {
        {"magFilter", kLinear}, {"minFilter", kTrilinear}, {"wrapS", wrap}, {"wrapT", wrap}};
    const Value& known = member(glb_.json, "samplers");
    const auto found = std::find(known.begin(), known.end(), sampler);
    return found != known.end() ? static_cast<std::size_t>(found - known.begin())
                                : glb_.add("samplers", sampler);
  }

  Document& document_;
  const BakedMaps& baked_;
  Glb& glb_;
  std::optional<std::size_t> defaultMaterial_;
  std::map<std::size_t, std::map<Wish, std::vector<Value*>>> users_;  ///< By material: the references to it.
};

}  // namespace

Amended amend(std::string_view bytes, const Reading& reading, const Amendment& amendment) {
  const auto& [model, baked, output] = amendment;
  Document document(bytes, reading);
  Glb glb;
  glb.json = document.json();
  try {
    if (const auto* maps = std::get_if<BakedMaps>(&baked)) {
      MapAdder(document, *maps, glb).run(model);
    } else {
      addVertices(document, model, std::get<BakedVertices>(baked), glb);
    }
    return {glb.finish(), document.warnings};
  } catch (const Value::exception& error) {
    // Reading the model did not look at every part.
    throw ReadError{"its glTF JSON is damaged: " + excerpt(error.what())};
  }
}

}  // namespace ssao::gltf
