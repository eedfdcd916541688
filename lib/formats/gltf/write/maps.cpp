#include "formats/gltf/write/maps.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "formats/gltf/uv_sets.h"
#include "formats/gltf/write/pointers.h"
#include "formats/gltf/write/repack.h"

namespace ssao::gltf {
namespace {

/// Where a material names the texture of each role, in the order of MapRole.
struct Slot {
  const char* imageName;
  const char* pointer;
};
constexpr std::array<Slot, 5> kSlots = {{{"occlusion", "/occlusionTexture"},
                                         {"normal", "/normalTexture"},
                                         {"albedo", "/pbrMetallicRoughness/baseColorTexture"},
                                         {"finish", "/pbrMetallicRoughness/metallicRoughnessTexture"},
                                         {"emission", "/emissiveTexture"}}};

Value::json_pointer slotOf(MapRole role, const Value& material) {
  if (role == MapRole::Colour && !extension(material, "KHR_materials_pbrSpecularGlossiness").is_null())
    return Value::json_pointer("/extensions/KHR_materials_pbrSpecularGlossiness/diffuseTexture");
  return Value::json_pointer(kSlots.at(static_cast<std::size_t>(role)).pointer);
}

/// A map holds all of its value, so the factors that would multiply it become 1.
void resetFactors(MapRole role, Value& owner) {
  if (role == MapRole::Emission) owner["emissiveFactor"] = {1, 1, 1};
  for (const char* key : {"metallicFactor", "roughnessFactor"}) {
    if (role == MapRole::Finish) owner.erase(key);
  }
  for (const char* key : {"baseColorFactor", "diffuseFactor"}) {
    if (role == MapRole::Colour && owner.contains(key)) owner[key] = {1, 1, 1, owner[key].at(3)};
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
      for (const MapRole role : baked_.roles) {
        const Value::json_pointer slot = slotOf(role, json);
        if (wish.takes(role)) noteReplaced(material, role, slot);
        if (!wish.takes(role) || !json.contains(slot)) continue;
        oldTextures.insert(sizeIn(json[slot], "index"));
        json[slot.parent_pointer()].erase(slot.back());
      }
    }
    const std::vector<std::size_t> textures = addTextures(spareTextures(oldTextures));
    for (const auto& [material, wish] : wishes) useTextures(glb_.json["materials"][material], wish, textures);
    dropAnimationsOf(replaced_, document_, glb_);
  }

 private:
  /// What a primitive needs of its material.
  struct Wish {  // NOLINT(bugprone-exception-escape): the destructor of a JSON value allocates.
    std::optional<std::size_t> map;
    Value transform;
    bool isOtherVariant = false;  ///< What was baked of the look is not its own.

    [[nodiscard]] bool takes(MapRole role) const { return !isOtherVariant || role == MapRole::Occlusion; }
    bool operator<(const Wish& other) const {
      return std::tie(map, transform, other.isOtherVariant) <
             std::tie(other.map, other.transform, isOtherVariant);
    }
  };

  [[nodiscard]] bool has(MapRole role) const { return std::ranges::count(baked_.roles, role) > 0; }

  /// A map takes the place of the old texture with its transform, and of the colour that multiplied it.
  void noteReplaced(std::size_t material, MapRole role, const Value::json_pointer& slot) {
    const std::string owner = fmt::format("/materials/{}", material);
    replaced_.push_back(owner + slot.to_string());
    for (const char* factor : {"/baseColorFactor", "/diffuseFactor"}) {
      if (role == MapRole::Colour) replaced_.push_back(owner + slot.parent_pointer().to_string() + factor);
    }
  }

  void useTextures(Value& material, const Wish& wish, const std::vector<std::size_t>& textures) {
    for (std::size_t i = 0; i < baked_.roles.size(); ++i) {
      if (!wish.takes(baked_.roles[i])) continue;
      const Value::json_pointer slot = slotOf(baked_.roles[i], material);
      Value& use = material[slot] = {{"index", textures[*wish.map * baked_.roles.size() + i]}};
      if (baked_.uvSet > 0) use["texCoord"] = baked_.uvSet;
      if (!wish.transform.is_null()) use["extensions"]["KHR_texture_transform"] = wish.transform;
      resetFactors(baked_.roles[i], material[slot.parent_pointer()]);
    }
    if (has(MapRole::Emission) && baked_.emissionStrength > 1) {
      glb_.useExtension("KHR_materials_emissive_strength");
      material["extensions"]["KHR_materials_emissive_strength"]["emissiveStrength"] = baked_.emissionStrength;
    }
    if (has(MapRole::Occlusion) && !extension(material, "KHR_materials_unlit").is_null()) {
      document_.warnings.push_back(fmt::format(
          "material '{}' is unlit, so viewers ignore its occlusion texture; --to vertices would show",
          excerpt(textIn(material, "name"))));
    }
  }

  /// The map has them in it.
  static void removeVertexColours(Value& primitive) {
    primitive["attributes"].erase("COLOR_0");
    if (!extension(primitive, "KHR_draco_mesh_compression").is_null())
      primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"].erase("COLOR_0");
    for (std::size_t target = 0; target < member(primitive, "targets").size(); ++target) {
      if (primitive["targets"][target].size() > 1) primitive["targets"][target].erase("COLOR_0");
    }
  }

  void findUsers(const Model& model) {
    UvRanges ranges(document_);
    std::map<Address, std::optional<std::size_t>> maps;
    for (const Instance& instance : model.origins.instances)
      maps[{instance.mesh, instance.primitive}] = baked_.atlasOfMaterial[instance.material];
    for (Address at; at.first < document_.count("meshes"); ++at.first) {
      for (at.second = 0; at.second < member(document_.item("meshes", at.first), "primitives").size();
           ++at.second) {
        Value& primitive = primitiveAt(glb_, at);
        Wish wish;
        if (maps[at] && member(primitive, "attributes").contains(fmt::format("TEXCOORD_{}", baked_.uvSet)))
          wish = {maps[at], ranges.transformOf(primitiveAt(document_, at), baked_.uvSet)};
        addUser(primitive, wish);
        if (wish.map && has(MapRole::Colour) && !baked_.keepsVertexColours) removeVertexColours(primitive);
        if (extension(primitive, "KHR_materials_variants").is_null()) continue;
        for (Value& variant : primitive["extensions"]["KHR_materials_variants"]["mappings"]) {
          wish.isOtherVariant = baked_.roles != std::vector{MapRole::Occlusion} &&
                                member(variant, "material") != member(primitive, "material");
          addUser(variant, wish);
        }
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
        if (own != original) copyAnimationsOfMaterial(original, own, glb_);
        for (Value* reference : group->second) *reference = own;
        if (group->first.map) wishes[own] = group->first;
      }
    }
    return wishes;
  }

  /// Those of the old textures that nothing else uses, and whose images nothing else uses.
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
      const char* name =
          kSlots.at(static_cast<std::size_t>(baked_.roles[map % baked_.roles.size()])).imageName;
      if (map == textures.size())
        textures.push_back(glb_.add("textures", {{"source", glb_.add("images", {{"name", name}})}}));
      Value& texture = glb_.json["textures"][textures[map]];
      const std::size_t image = asSize(imagesOf(texture)[0], "source");
      images[image] = baked_.maps[map].png;
      if (baked_.roles.size() > 1)
        glb_.json["images"][image]["name"] = name;  // It may have had another role.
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
  std::vector<std::string> replaced_;                                 ///< JSON pointers.
  std::map<std::size_t, std::map<Wish, std::vector<Value*>>> users_;  ///< By material: the references to it.
};

}  // namespace

void addMaps(Document& document, const Model& model, const BakedMaps& baked, Glb& glb) {
  MapAdder(document, baked, glb).run(model);
}

}  // namespace ssao::gltf
