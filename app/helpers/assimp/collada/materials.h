#pragma once

#include "formats/exchange/protocol.h"
#include "helpers/assimp/collada/document.h"

namespace ssao::helper::collada {

/// Adds materials to a scene as they are used, with the images that the file holds for them.
class MaterialTable {
 public:
  struct Entry {
    std::uint32_t index = handover::kNone;
    std::string_view uvSet;  ///< What its colour map calls its texture coordinates.
  };

  /// The scene must have its exporter.
  MaterialTable(const Document& document, handover::Scene& scene) : document_(document), scene_(scene) {}

  Entry findOrAdd(Element material);

 private:
  handover::TextureRef convertMap(Element effect, Element slot);
  [[nodiscard]] double computeOpacity(Element effect, Element shader) const;

  const Document& document_;
  handover::Scene& scene_;
  std::map<Element, Entry> entries_ = {{Element(), Entry()}};
};

}  // namespace ssao::helper::collada
