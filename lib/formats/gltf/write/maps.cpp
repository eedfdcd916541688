#include "formats/gltf/write/maps.h"

#include <fmt/format.h>

#include "core/base/encoding.h"
#include "formats/gltf/uv_dequantiser.h"
#include "formats/gltf/write/animation_pointers.h"
#include "formats/gltf/write/repack.h"

namespace ssao::gltf {
namespace {

/// The name for the image of a MapRole, and the JSON pointer to its textureInfo within a material.
struct TextureSlot {
  const char* imageName;
  const char* pointer;
};
/// The slot of each MapRole, in the order of that enum.
constexpr std::array<TextureSlot, 5> kSlots = {{{"occlusion", "/occlusionTexture"},
                                                {"normal", "/normalTexture"},
                                                {"albedo", "/pbrMetallicRoughness/baseColorTexture"},
                                                {"finish", "/pbrMetallicRoughness/metallicRoughnessTexture"},
                                                {"emission", "/emissiveTexture"}}};

JsonValue::json_pointer textureSlotPointer(MapRole role, const JsonValue& material) {
  if (role == MapRole::Colour && !extension(material, "KHR_materials_pbrSpecularGlossiness").is_null())
    return JsonValue::json_pointer("/extensions/KHR_materials_pbrSpecularGlossiness/diffuseTexture");
  return JsonValue::json_pointer(kSlots.at(static_cast<std::size_t>(role)).pointer);
}

/// Resets the factors that would multiply a baked map to 1, since the map already holds the whole value.
void resetFactors(MapRole role, JsonValue& owner) {
  if (role == MapRole::Emission) owner["emissiveFactor"] = {1, 1, 1};
  for (const char* key : {"metallicFactor", "roughnessFactor"}) {
    if (role == MapRole::MetallicRoughness) owner.erase(key);
  }
  for (const char* key : {"baseColorFactor", "diffuseFactor"}) {
    if (role == MapRole::Colour && owner.contains(key)) owner[key] = {1, 1, 1, owner[key].at(3)};
  }
}

/// Implements addMaps(). A "user" of a material is a primitive, or one of a primitive's variant mappings.
class MapEmbedder {
 public:
  MapEmbedder(Document& document, const BakedMaps& baked, GlbBuilder& glb)
      : document_(document), baked_(baked), glb_(glb) {}

  void run(const Model& model) {
    findUsers(model);
    std::set<std::size_t> oldTextures;
    const auto needsByMaterial = assignMaterials();
    for (const auto& [material, needs] : needsByMaterial) {
      JsonValue& json = glb_.json["materials"][material];
      for (const MapRole role : baked_.roles) {
        const JsonValue::json_pointer slot = textureSlotPointer(role, json);
        if (needs.appliesTo(role)) noteReplaced(material, role, slot);
        if (!needs.appliesTo(role) || !json.contains(slot)) continue;
        oldTextures.insert(getSize(json[slot], "index"));
        json[slot.parent_pointer()].erase(slot.back());
      }
    }
    const std::vector<std::size_t> textures = addTextures(findReusableTextures(oldTextures));
    for (const auto& [material, needs] : needsByMaterial)
      useTextures(glb_.json["materials"][material], needs, textures);
    dropAnimationsTargeting(replaced_, document_, glb_);
  }

 private:
  /// What one user needs of its material. Users with different needs cannot share a material.
  struct MaterialNeeds {  // NOLINT(bugprone-exception-escape): the destructor of a JSON value allocates.
    std::optional<std::size_t> atlas;  ///< The atlas that the user was baked into, if any.
    JsonValue transform;          ///< The KHR_texture_transform that dequantises the user's UVs, or null.
    bool isOtherVariant = false;  ///< True for a variant that was not baked, which gets only occlusion.

    [[nodiscard]] bool appliesTo(MapRole role) const { return !isOtherVariant || role == MapRole::Occlusion; }
    bool operator<(const MaterialNeeds& other) const {
      return std::tie(atlas, transform, other.isOtherVariant) <
             std::tie(other.atlas, other.transform, isOtherVariant);
    }
  };

  [[nodiscard]] bool has(MapRole role) const { return std::ranges::count(baked_.roles, role) > 0; }

  /// Records the properties that a baked map replaces, so that their animations can be dropped: the old
  /// texture with its transform, and the colour factor that multiplied it.
  void noteReplaced(std::size_t material, MapRole role, const JsonValue::json_pointer& slot) {
    const std::string owner = fmt::format("/materials/{}", material);
    replaced_.push_back(owner + slot.to_string());
    for (const char* factor : {"/baseColorFactor", "/diffuseFactor"}) {
      if (role == MapRole::Colour) replaced_.push_back(owner + slot.parent_pointer().to_string() + factor);
    }
  }

  /// Points a material at the baked textures of its atlas.
  void useTextures(JsonValue& material, const MaterialNeeds& needs,
                   const std::vector<std::size_t>& textures) {
    for (std::size_t i = 0; i < baked_.roles.size(); ++i) {
      if (!needs.appliesTo(baked_.roles[i])) continue;
      const JsonValue::json_pointer slot = textureSlotPointer(baked_.roles[i], material);
      JsonValue& info = material[slot] = {{"index", textures[*needs.atlas * baked_.roles.size() + i]}};
      if (baked_.uvSet > 0) info["texCoord"] = baked_.uvSet;
      if (!needs.transform.is_null()) info["extensions"]["KHR_texture_transform"] = needs.transform;
      resetFactors(baked_.roles[i], material[slot.parent_pointer()]);
    }
    if (has(MapRole::Emission) && baked_.emissionStrength > 1) {
      glb_.useExtension("KHR_materials_emissive_strength");
      material["extensions"]["KHR_materials_emissive_strength"]["emissiveStrength"] = baked_.emissionStrength;
    }
    if (has(MapRole::Occlusion) && !extension(material, "KHR_materials_unlit").is_null()) {
      document_.warnings.push_back(fmt::format(
          "material '{}' is unlit, so viewers ignore its occlusion texture; use --to vertices instead",
          excerpt(getString(material, "name"))));
    }
  }

  /// Removes a primitive's vertex colours, for when the baked colour map already includes them.
  static void removeVertexColours(JsonValue& primitive) {
    primitive["attributes"].erase("COLOR_0");
    if (!extension(primitive, "KHR_draco_mesh_compression").is_null())
      primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"].erase("COLOR_0");
    for (std::size_t target = 0; target < member(primitive, "targets").size(); ++target) {
      if (primitive["targets"][target].size() > 1) primitive["targets"][target].erase("COLOR_0");
    }
  }

  /// Fills users_ with every reference to a material, grouped by what it needs.
  void findUsers(const Model& model) {
    UvDequantiser dequantiser(document_);
    std::map<PrimitiveAddress, std::optional<std::size_t>> maps;
    for (const PrimitiveInstance& instance : model.source.instances)
      maps[{instance.mesh, instance.primitive}] = baked_.atlasOfMaterial[instance.material];
    for (PrimitiveAddress at; at.first < document_.count("meshes"); ++at.first) {
      for (at.second = 0; at.second < member(document_.item("meshes", at.first), "primitives").size();
           ++at.second) {
        JsonValue& primitive = primitiveAt(glb_, at);
        MaterialNeeds needs;
        if (maps[at] && member(primitive, "attributes").contains(fmt::format("TEXCOORD_{}", baked_.uvSet)))
          needs = {maps[at], dequantiser.findTransform(primitiveAt(document_, at), baked_.uvSet)};
        addUser(primitive, needs);
        if (needs.atlas && has(MapRole::Colour) && !baked_.keepsVertexColours) removeVertexColours(primitive);
        if (extension(primitive, "KHR_materials_variants").is_null()) continue;
        for (JsonValue& variant : primitive["extensions"]["KHR_materials_variants"]["mappings"]) {
          needs.isOtherVariant = baked_.roles != std::vector{MapRole::Occlusion} &&
                                 member(variant, "material") != member(primitive, "material");
          addUser(variant, needs);
        }
      }
    }
  }

  void addUser(JsonValue& user, const MaterialNeeds& needs) {
    if (!user.contains("material")) {
      if (!needs.atlas) return;
      if (!defaultMaterial_) defaultMaterial_ = glb_.add("materials", JsonValue::object());
      user["material"] = *defaultMaterial_;
    }
    if (getSize(user, "material") >= member(glb_.json, "materials").size()) return;
    users_[getSize(user, "material")][needs].push_back(&user["material"]);
  }

  /// Duplicates each material whose users have different needs. Returns the materials that get baked maps.
  std::map<std::size_t, MaterialNeeds> assignMaterials() {
    std::map<std::size_t, MaterialNeeds> needsByMaterial;
    for (const auto& [original, groups] : users_) {
      for (auto group = groups.rbegin(); group != groups.rend(); ++group) {
        const std::size_t assigned =
            group == groups.rbegin() ? original : glb_.add("materials", glb_.json["materials"].at(original));
        if (assigned != original) copyAnimationsOfMaterial(original, assigned, glb_);
        for (JsonValue* reference : group->second) *reference = assigned;
        if (group->first.atlas) needsByMaterial[assigned] = group->first;
      }
    }
    return needsByMaterial;
  }

  /// Returns those of the replaced textures that can be overwritten, because nothing else uses them or their
  /// images.
  [[nodiscard]] std::vector<std::size_t> findReusableTextures(std::set<std::size_t> candidates) const {
    // A vendor extension could refer to a texture in a way that is unknown here, so none is safe to reuse.
    for (const JsonValue& name : member(glb_.json, "extensionsUsed")) {
      if (!name.dump().starts_with("\"KHR_") && !name.dump().starts_with("\"EXT_")) return {};
    }
    forEachTextureInfo(member(glb_.json, "materials"),
                       [&](const JsonValue& info) { candidates.erase(getSize(info, "index")); });
    std::map<JsonValue, int> imageUsers;
    for (const JsonValue& texture : member(glb_.json, "textures")) {
      for (const JsonValue& image : imageSources(texture)) ++imageUsers[image];
    }
    std::vector<std::size_t> reusable;
    for (const std::size_t texture : candidates) {
      const std::vector<JsonValue> images = imageSources(document_.item("textures", texture));
      if (!images.empty() && imageUsers[images[0]] == 1) reusable.push_back(texture);
    }
    return reusable;
  }

  static std::vector<JsonValue> imageSources(const JsonValue& texture) {
    std::vector<JsonValue> images = {member(texture, "source")};
    for (const JsonValue& other : member(texture, "extensions")) images.push_back(member(other, "source"));
    std::erase(images, JsonValue());
    return images;
  }

  /// Stores the baked maps, and returns the texture index of each. It overwrites the reusable `textures`
  /// first, so that baking a file a second time leaves no unused image in it.
  std::vector<std::size_t> addTextures(std::vector<std::size_t> textures) {
    std::map<std::size_t, std::string_view> images;
    for (std::size_t map = 0; map < baked_.maps.size(); ++map) {
      const char* name =
          kSlots.at(static_cast<std::size_t>(baked_.roles[map % baked_.roles.size()])).imageName;
      if (map == textures.size())
        textures.push_back(glb_.add("textures", {{"source", glb_.add("images", {{"name", name}})}}));
      JsonValue& texture = glb_.json["textures"][textures[map]];
      const std::size_t image = asSize(imageSources(texture)[0], "source");
      images[image] = baked_.maps[map].png;
      if (baked_.roles.size() > 1)
        glb_.json["images"][image]["name"] = name;  // A reused image may have had another role.
      texture.erase("extensions");
      texture.update({{"source", image}, {"sampler", samplerFor(baked_.maps[map])}});
    }
    repack(document_, images, glb_);
    return textures;
  }

  std::size_t samplerFor(const BakedMap& map) {
    const GlConstant wrap = map.isTiled ? kRepeat : kClampToEdge;
    const JsonValue sampler = {
        {"magFilter", kLinear}, {"minFilter", kTrilinear}, {"wrapS", wrap}, {"wrapT", wrap}};
    const JsonValue& known = member(glb_.json, "samplers");
    const auto found = std::find(known.begin(), known.end(), sampler);
    return found != known.end() ? static_cast<std::size_t>(found - known.begin())
                                : glb_.add("samplers", sampler);
  }

  Document& document_;
  const BakedMaps& baked_;
  GlbBuilder& glb_;
  std::optional<std::size_t> defaultMaterial_;
  std::vector<std::string> replaced_;  ///< JSON pointers to the properties that the maps replace.
  /// For each material, the JSON values that refer to it, grouped by their users' needs.
  std::map<std::size_t, std::map<MaterialNeeds, std::vector<JsonValue*>>> users_;
};

}  // namespace

void addMaps(Document& document, const Model& model, const BakedMaps& baked, GlbBuilder& glb) {
  MapEmbedder(document, baked, glb).run(model);
}

}  // namespace ssao::gltf
