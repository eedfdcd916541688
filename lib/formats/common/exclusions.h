#pragma once

#include <functional>
#include <span>
#include <string>

#include "scene/model/polygons.h"

namespace ssao {

/// The globs of --exclude.
class Exclusions {
 public:
  /// They must outlive it.
  explicit Exclusions(std::span<const std::string> globs) : globs_(globs) {}

  [[nodiscard]] bool empty() const { return globs_.empty(); }

  /// Whether one of them matches all of a name in UTF-8. Nothing matches an empty one.
  bool match(const std::string& name);

  [[nodiscard]] bool haveMatched() const { return haveMatched_; }

 private:
  std::span<const std::string> globs_;
  bool haveMatched_ = false;
};

/// Takes out the faces of some states, which `isDropped` knows by their index. The vertices stay.
void dropFaces(Polygons& polygons, const std::function<bool(std::size_t state)>& isDropped);

}  // namespace ssao
