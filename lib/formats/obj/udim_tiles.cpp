#include "formats/obj/udim_tiles.h"

#include <algorithm>
#include <map>

#include "scene/materials/udim.h"

namespace ssao {
namespace {

/// Returns the tile that contains the centre of a face's UVs. Its corners may lie exactly on a tile's border.
std::optional<int> tileOfFace(const Polygons& polygons, std::size_t firstCorner, std::size_t size) {
  glm::dvec2 sum(0);
  for (std::size_t corner = firstCorner; corner < firstCorner + size && !polygons.texcoords.empty();
       ++corner) {
    if (polygons.corners.texcoord[corner] != kNoIndex)
      sum += polygons.texcoords[polygons.corners.texcoord[corner]];
  }
  return findUdimTile(sum / static_cast<double>(size));
}

Material copyForTile(Material material, std::uint32_t original, int tile) {
  material.udimParent = original;
  for (TextureMap* map : material.editableMaps()) {
    if (!hasUdimToken(map->name)) continue;
    map->name = expandUdimTokens(map->name, tile);
    map->scale = {1, 1};
    map->offset = -udimTileOrigin(tile);
    map->wrap.fill(Wrap::Clamp);
  }
  return material;
}

}  // namespace

bool usesUdimTiles(const Material& material) {
  const auto maps = material.maps();
  return std::any_of(maps.begin(), maps.end(), [](const TextureMap* map) { return hasUdimToken(map->name); });
}

void splitMaterialsByUdimTile(Asset& contents) {
  std::vector<Material>& materials = contents.materials;
  if (std::none_of(materials.begin(), materials.end(), usesUdimTiles)) return;
  Polygons& polygons = contents.polygons;
  std::map<std::pair<std::uint32_t, int>, std::uint32_t> copies;
  const auto copyOf = [&](std::uint32_t original, int tile) {
    const auto [entry, isNew] = copies.try_emplace({original, tile}, materials.size());
    if (isNew) materials.push_back(copyForTile(materials[original], original, tile));
    return entry->second;
  };
  std::vector<FaceState> states;
  for (std::size_t index = 0, corner = 0; index < polygons.states.size(); ++index) {
    const FaceState& given = polygons.states[index];
    const bool isTiled = usesUdimTiles(materials[given.material]);
    for (std::size_t face = given.firstFace; face < polygons.endOfState(index);
         corner += polygons.faceSize(face++)) {
      const auto tile = isTiled ? tileOfFace(polygons, corner, polygons.faceSize(face)) : std::nullopt;
      const std::uint32_t material = tile ? copyOf(given.material, *tile) : given.material;
      if (face == given.firstFace || material != states.back().material)
        states.push_back(
            {.firstFace = face, .material = material, .smoothing = given.smoothing, .object = given.object});
    }
  }
  if (!states.empty()) polygons.states = std::move(states);
}

}  // namespace ssao
