#include "helpers/assimp/collada/materials.h"

#include <charconv>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <optional>

namespace ssao::helper::collada {
namespace {

Element findParameter(Element effect, std::string_view sid) {
  return effect.find_node(
      [&](Element element) { return tagName(element) == "newparam" && attribute(element, "sid") == sid; });
}

/// Returns the numbers in a slot such as <diffuse>, or in the parameter that the slot refers to.
std::vector<double> readValues(Element effect, Element slot) {
  if (slot.child("param")) slot = findParameter(effect, attribute(slot.child("param"), "ref"));
  for (const char* kind : {"color", "float", "float3", "float4"}) {
    if (slot.child(kind)) return parseNumbers(slot.child_value(kind));
  }
  return {};
}

glm::dvec4 readColour(Element effect, Element slot, const glm::dvec4& fallback) {
  const std::vector<double> values = readValues(effect, slot);
  return values.size() < 3 ? fallback
                           : glm::dvec4(values[0], values[1], values[2], values.size() > 3 ? values[3] : 1);
}

Element findShader(Element effect) {
  const Element technique = effect.child("profile_COMMON").child("technique");
  for (const char* kind : {"phong", "blinn", "lambert", "constant"}) {
    if (technique.child(kind)) return technique.child(kind);
  }
  return {};
}

std::uint8_t parseWrapMode(std::string_view mode) {
  if (mode == "MIRROR") return 2;
  return mode == "CLAMP" || mode == "BORDER" ? 1 : 0;
}

std::string decodeHex(std::string_view text) {
  std::string bytes;
  forEachWord(text, [&](std::string_view word) {
    for (unsigned char byte = 0; word.size() >= 2; word.remove_prefix(2)) {
      std::from_chars(word.data(), word.data() + 2, byte, 16);
      bytes += static_cast<char>(byte);
    }
  });
  return bytes;
}

}  // namespace

MaterialTable::Entry MaterialTable::findOrAdd(Element material) {
  const auto [entry, isNew] = entries_.try_emplace(material);
  if (!isNew) return entry->second;
  const Element effect = document_.find("effect", attribute(material.child("instance_effect"), "url"));
  const Element shader = findShader(effect);
  // An unlit material stores its colour as emission, and some exporters put the texture in the ambient slot.
  const bool isUnlit = tagName(shader) == "constant";
  Element base = shader.child(isUnlit ? "emission" : "diffuse");
  if (!base) base = shader.child("ambient");

  protocol::Material result{material.attribute("name").as_string(material.attribute("id").value())};
  result.colour = readColour(effect, base, glm::dvec4(-1));
  result.colourMap = convertMap(effect, base);
  result.opacity = computeOpacity(effect, shader);
  result.opacityMap = convertMap(effect, shader.child("transparent"));
  // SketchUp's cut-out trees have no <transparent>, so the texture's alpha is ignored only if the file states
  // a plain transparency colour.
  result.ignoresAlpha = shader.child("transparent").child("color").empty() ? 0 : 1;
  // Any other kind of <bump> holds heights, which are not used.
  const Element bump = findDescendant(effect, "bump");
  if (attribute(bump, "bumptype") == "NORMALMAP") result.normalMap = convertMap(effect, bump);
  if (!isUnlit) {
    result.emissionMap = convertMap(effect, shader.child("emission"));
    result.emission =
        readColour(effect, shader.child("emission"), glm::dvec4(result.emissionMap.name.empty() ? 0 : 1));
    // The viewers that such files are made for multiply all light by the texture, including emitted light.
    if (result.emissionMap.name.empty() && result.emission != glm::vec3(0))
      result.emissionMap = result.colourMap;
  }
  scene_.materials.push_back(std::move(result));
  return entry->second = {static_cast<std::uint32_t>(scene_.materials.size() - 1),
                          attribute(base.child("texture"), "texcoord")};
}

/// Follows "Determining Transparency" in chapter 7 of the COLLADA 1.4.1 specification.
double MaterialTable::computeOpacity(Element effect, Element shader) const {
  const Element slot = shader.child("transparent");
  const std::vector<double> transparency = readValues(effect, shader.child("transparency"));
  const double factor = transparency.empty() ? 1 : transparency[0];
  const glm::dvec4 colour = readColour(effect, slot, glm::dvec4(1));
  const std::string_view mode = attribute(slot, "opaque");
  const double luminance = glm::dot(glm::dvec3(colour), glm::dvec3(0.212671, 0.715160, 0.072169));
  const double amount = factor * (mode.starts_with("RGB") ? luminance : colour.a);
  const bool isOldSketchUp = scene_.exporter.starts_with("Google SketchUp") && mode.empty();
  const double opacity = mode.ends_with("_ZERO") || isOldSketchUp ? 1 - amount : amount;
  // Exporters disagree on which end of the scale is clear. Nobody models an invisible surface, so 0 means
  // opaque.
  return opacity > 0 ? opacity : 1;
}

protocol::TextureRef MaterialTable::convertMap(Element effect, Element slot) {
  const Element texture = slot.child("texture");
  if (!texture) return {};
  // The texture should name a sampler, which names a surface, which names the image. Exporters may skip any
  // step.
  std::string_view name = attribute(texture, "texture");
  const Element sampler = findParameter(effect, name).child("sampler2D");
  if (sampler)
    name = sampler.child("instance_image").attribute("url").as_string(sampler.child_value("source"));
  if (const Element surface = findParameter(effect, name).child("surface"))
    name = surface.child_value("init_from");
  const Element image = document_.find("image", name);
  const Element source = image.child("init_from");

  protocol::TextureRef map{source.child("ref") ? source.child_value("ref") : source.child_value()};
  if (const Element embedded = image.child("data") ? image.child("data") : source.child("hex")) {
    map.name = name;
    map.image = scene_.images.size();
    scene_.images.push_back(decodeHex(embedded.child_value()));
  }
  map.wrap = {parseWrapMode(sampler.child_value("wrap_s")), parseWrapMode(sampler.child_value("wrap_t"))};
  // Maya and 3ds Max store the UV transform in these extra elements.
  const auto extra = [&](const char* kind, double fallback) {
    const std::vector<double> values = parseNumbers(findDescendant(texture, kind).child_value());
    return values.empty() ? fallback : values[0];
  };
  map.scale = {extra("repeatU", 1), extra("repeatV", 1)};
  map.offset = {extra("offsetU", 0), extra("offsetV", 0)};
  map.rotation = glm::radians(extra("rotateUV", 0));
  return map;
}

}  // namespace ssao::helper::collada
