// Converts COLLADA materials and their textures.
#pragma once

#include "formats/exchange/protocol.h"
#include "helpers/assimp/collada/document.h"

namespace ssao::helper::collada {

/// Adds materials to a scene when they are first used, together with their embedded images.
class MaterialTable {
 public:
  struct Entry {
    std::uint32_t index = protocol::kNone;  ///< An index into the scene's materials.
    std::string_view uvSet;                 ///< The name by which the colour map refers to its UV set.
  };

  /// The scene's `exporter` must be set before the first material is added.
  MaterialTable(const Document& document, protocol::Scene& scene) : document_(document), scene_(scene) {}

  /// Returns the entry for a <material>, converting it on first use. A null element gives no material.
  Entry findOrAdd(Element material);

 private:
  protocol::TextureRef convertMap(Element effect, Element slot);
  [[nodiscard]] double computeOpacity(Element effect, Element shader) const;

  const Document& document_;
  protocol::Scene& scene_;
  std::map<Element, Entry> entries_ = {{Element(), Entry()}};
};

}  // namespace ssao::helper::collada
