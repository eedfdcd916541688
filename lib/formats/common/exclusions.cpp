#include "formats/common/exclusions.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/platform/glob_match.h"

namespace ssao {

bool Exclusions::match(const std::string& name) {
  if (name.empty() || globs_.empty()) return false;
  const bool matches = std::any_of(globs_.begin(), globs_.end(), [&](const std::string& glob) {
    return glob == name || matchesUtf8Glob(glob, name);
  });
  haveMatched_ = haveMatched_ || matches;
  return matches;
}

void dropFaces(Polygons& polygons, const std::function<bool(std::size_t state)>& isDropped) {
  CornerIndices& corners = polygons.corners;
  const std::array lists = {&corners.position, &corners.texcoord, &corners.normal, &corners.colour};
  std::vector<FaceState> states;
  std::size_t keptFaces = 0;
  std::size_t keptCorners = 0;
  for (std::size_t state = 0, corner = 0; state < polygons.states.size(); ++state) {
    const bool isKept = !isDropped(state);
    if (isKept) states.emplace_back(polygons.states[state]).firstFace = keptFaces;
    for (std::size_t face = polygons.states[state].firstFace; face < polygons.endOfState(state); ++face) {
      const std::size_t size = polygons.faceSize(face);
      const std::size_t first = std::exchange(corner, corner + size);
      if (!isKept) continue;
      for (Buffer<std::uint32_t>* list : lists) {
        for (std::size_t i = 0; i < size && !list->empty(); ++i)
          (*list)[keptCorners + i] = (*list)[first + i];
      }
      if (!polygons.faceSizes.empty()) polygons.faceSizes[keptFaces] = static_cast<std::uint32_t>(size);
      ++keptFaces;
      keptCorners += size;
    }
  }
  for (Buffer<std::uint32_t>* list : lists) list->resize(std::min(list->size(), keptCorners));
  polygons.faceSizes.resize(std::min(polygons.faceSizes.size(), keptFaces));
  polygons.states = states.empty() ? std::vector{FaceState()} : std::move(states);
}

}  // namespace ssao
