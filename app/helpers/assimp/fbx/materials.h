#pragma once

#include <map>

#include "formats/exchange/protocol.h"
#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

/// Adds materials to a scene as they are used, with the images that the file holds for them.
class MaterialTable {
 public:
  struct Entry {
    std::uint32_t index = handover::kNone;
    std::string_view uvSet;  ///< That its colour map names.
  };

  MaterialTable(const Document& document, handover::Scene& scene);

  /// Either may be null. In version 6 a texture belongs to faces, and not to a material.
  Entry findOrAdd(const Object* material, const Object* texture);

 private:
  handover::Material convert(const Object& material);
  handover::TextureRef convertMap(const Object* texture);

  handover::Scene& scene_;
  bool isFromBlender_;
  std::map<std::string_view, const Record*> contents_;  ///< By the names of their files.
  std::map<const Record*, std::uint32_t> images_;
  std::map<std::pair<const Object*, const Object*>, Entry> entries_;
};

}  // namespace ssao::helper::fbx
