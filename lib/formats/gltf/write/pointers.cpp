#include "formats/gltf/write/pointers.h"

#include <fmt/format.h>

#include "core/base/encoding.h"

namespace ssao::gltf {
namespace {

constexpr const char* kPointerExtension = "KHR_animation_pointer";

/// It is empty for a channel that moves a node in the usual way.
std::string pointerOf(const Value& channel) {
  return textIn(extension(member(channel, "target"), kPointerExtension), "pointer");
}

}  // namespace

void copyAnimationsOfMaterial(std::size_t original, std::size_t copy, Glb& glb) {
  if (!glb.json.contains("animations")) return;
  const std::string prefix = fmt::format("/materials/{}/", original);
  for (Value& animation : glb.json["animations"]) {
    for (Value channel : Value(member(animation, "channels"))) {
      const std::string pointer = pointerOf(channel);
      if (!pointer.starts_with(prefix)) continue;
      channel["target"]["extensions"][kPointerExtension]["pointer"] =
          fmt::format("/materials/{}/{}", copy, pointer.substr(prefix.size()));
      animation["channels"].push_back(std::move(channel));
    }
  }
}

void dropAnimationsOf(const std::vector<std::string>& pointers, Document& document, Glb& glb) {
  if (!member(glb.json, "animations").is_array()) return;
  const auto isDropped = [&](const Value& channel) {
    const std::string own = pointerOf(channel);
    if (own.empty() || std::ranges::none_of(pointers, [&](const std::string& one) {
          return own == one || own.starts_with(one + "/");
        }))
      return false;
    document.warn(
        fmt::format("the animation of {} is left out, since a baked map replaces that", printable(own)));
    return true;
  };
  auto& animations = glb.json["animations"].get_ref<Value::array_t&>();
  std::size_t dropped = 0;
  for (Value& animation : animations) {
    if (member(animation, "channels").is_array())
      dropped += std::erase_if(animation["channels"].get_ref<Value::array_t&>(), isDropped);
  }
  if (dropped == 0) return;
  std::erase_if(animations, [](const Value& animation) { return member(animation, "channels").empty(); });
  if (animations.empty()) glb.json.erase("animations");
  glb.forgetIfUnused(kPointerExtension);
}

}  // namespace ssao::gltf
