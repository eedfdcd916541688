// Converts FBX materials and their textures.
#pragma once

#include <map>

#include "formats/exchange/protocol.h"
#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

/// Adds materials to a scene when they are first used, together with their embedded images.
class MaterialTable {
 public:
  struct Entry {
    std::uint32_t index = protocol::kNone;  ///< An index into the scene's materials.
    std::string_view uvSet;                 ///< The name of the UV set that the colour map uses.
  };

  MaterialTable(const Document& document, protocol::Scene& scene);

  /// Returns the entry for a material, converting it on first use. `texture` is for version 6, in which a
  /// texture belongs to faces and not to a material. Either argument may be null.
  Entry findOrAdd(const Object* material, const Object* texture);

 private:
  protocol::Material convert(const Object& material);
  protocol::TextureRef convertMap(const Object* texture);

  protocol::Scene& scene_;
  bool isFromBlender_;
  std::map<std::string_view, const Record*> contents_;  ///< The embedded images, by file name.
  std::map<const Record*, std::uint32_t> images_;       ///< The index in the scene of each image in use.
  std::map<std::pair<const Object*, const Object*>, Entry> entries_;
};

}  // namespace ssao::helper::fbx
