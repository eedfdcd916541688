// The list of a file's animation clips, which is known whether or not any of them is played.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <tuple>

namespace ssao {

struct ClipInfo {
  std::string name;
  double duration = 0;  ///< In seconds.

  auto fields() { return std::tie(name, duration); }
};

/// Returns the index of the clip that has `wanted` as its name, or else as its index. An empty string chooses
/// the first clip.
inline std::optional<std::size_t> findClip(std::span<const ClipInfo> clips, std::string_view wanted) {
  for (std::size_t i = 0; i < clips.size(); ++i) {
    if (wanted.empty() || clips[i].name == wanted) return i;
  }
  for (std::size_t i = 0; i < clips.size(); ++i) {
    if (std::to_string(i) == wanted) return i;
  }
  return std::nullopt;
}

}  // namespace ssao
