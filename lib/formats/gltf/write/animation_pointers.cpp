#include "formats/gltf/write/animation_pointers.h"

#include <fmt/format.h>

#include "core/base/encoding.h"

namespace ssao::gltf {
namespace {

constexpr const char* kPointerExtension = "KHR_animation_pointer";

/// Returns the JSON pointer that a channel targets, or "" for an ordinary channel that animates a node.
std::string animationPointer(const JsonValue& channel) {
  return getString(extension(member(channel, "target"), kPointerExtension), "pointer");
}

}  // namespace

void copyAnimationsOfMaterial(std::size_t original, std::size_t copy, GlbBuilder& glb) {
  if (!glb.json.contains("animations")) return;
  const std::string prefix = fmt::format("/materials/{}/", original);
  for (JsonValue& animation : glb.json["animations"]) {
    for (JsonValue channel : JsonValue(member(animation, "channels"))) {
      const std::string pointer = animationPointer(channel);
      if (!pointer.starts_with(prefix)) continue;
      channel["target"]["extensions"][kPointerExtension]["pointer"] =
          fmt::format("/materials/{}/{}", copy, pointer.substr(prefix.size()));
      animation["channels"].push_back(std::move(channel));
    }
  }
}

void dropAnimationsTargeting(const std::vector<std::string>& pointers, Document& document, GlbBuilder& glb) {
  if (!member(glb.json, "animations").is_array()) return;
  const auto isDropped = [&](const JsonValue& channel) {
    const std::string target = animationPointer(channel);
    if (target.empty() || std::ranges::none_of(pointers, [&](const std::string& one) {
          return target == one || target.starts_with(one + "/");
        }))
      return false;
    document.warn(fmt::format("the animation of {} is left out, since a baked map replaces that property",
                              printable(target)));
    return true;
  };
  auto& animations = glb.json["animations"].get_ref<JsonValue::array_t&>();
  std::size_t dropped = 0;
  for (JsonValue& animation : animations) {
    if (member(animation, "channels").is_array())
      dropped += std::erase_if(animation["channels"].get_ref<JsonValue::array_t&>(), isDropped);
  }
  if (dropped == 0) return;
  std::erase_if(animations, [](const JsonValue& animation) { return member(animation, "channels").empty(); });
  if (animations.empty()) glb.json.erase("animations");
  glb.undeclareIfUnused(kPointerExtension);
}

}  // namespace ssao::gltf
