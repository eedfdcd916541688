// Implements --exclude: matches names against glob patterns, and removes the excluded faces.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "scene/model/polygons.h"

namespace ssao {

/// The glob patterns of --exclude, and a record of whether any of them has matched.
class Exclusions {
 public:
  /// Wraps the patterns, which must outlive this object.
  explicit Exclusions(std::span<const std::string> globs) : globs_(globs) {}

  [[nodiscard]] bool empty() const { return globs_.empty(); }

  /// Returns whether a pattern matches the whole of `name`, which is UTF-8. An empty name never matches.
  bool match(const std::string& name);

  /// Returns whether match() has ever returned true.
  [[nodiscard]] bool haveMatched() const { return haveMatched_; }

 private:
  std::span<const std::string> globs_;
  bool haveMatched_ = false;
};

/// Removes the faces of every FaceState for whose index `isDropped` returns true. The vertices are kept.
void dropFaces(Polygons& polygons, const std::function<bool(std::size_t state)>& isDropped);

}  // namespace ssao
