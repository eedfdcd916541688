// Rewrites the meshes and skins of a COLLADA file into a minimal file that Assimp reads correctly.
#pragma once

#include <functional>

#include "helpers/assimp/collada/document.h"
#include "helpers/assimp/collada/import.h"

namespace ssao::helper::collada {

struct Joint {
  std::string_view name;
  glm::dmat4 inverseBindMatrix;
};

/// Returns the joints of a <skin>. Each of Assimp's bones is named with an index into this list; an index
/// equal to its size stands for the bind shape.
std::vector<Joint> readJoints(const Document& document, Element skin);

/// The properties of a COLLADA primitive, such as a <polylist>, that do not pass through Assimp.
struct Primitive {
  std::string symbol;  ///< The name to which an instance binds a material.
  AttributeSelection attributes;
  bool hasFans = false;      ///< Whether each face is really a triangle fan.
  std::vector<bool> isHole;  ///< Marks the faces that are holes, for bridgeHoles(). Empty if there are none.
};

/// Builds the COLLADA text that is given to Assimp, with every primitive as a <polylist>.
class MeshWriter {
 public:
  /// Returns the UV set that an instance binds for a material symbol. An empty result selects the lowest set.
  using UvSetLookup = std::function<std::string_view(std::string_view symbol)>;

  explicit MeshWriter(const Document& document) : document_(document) {}

  /// Writes a geometry as the node named `number`. `skin` may be null. Returns its primitives, indexed by
  /// material slot. Throws InputError.
  std::vector<Primitive> add(Element geometry, Element skin, const UvSetLookup& uvSets, std::size_t number);

  /// Returns the complete COLLADA text.
  std::string finish() &&;

 private:
  struct Inputs;

  std::string addSource(Element source, std::string& out);
  Inputs addInputs(Element primitive, std::string_view uvSet, const std::string& vertices);
  void addSkin(Element skin, const std::string& geometry);

  const Document& document_;
  std::map<Element, std::string> sources_;  ///< The new id of each <source> that has been written.
  std::string geometries_;
  std::string controllers_;
  std::string nodes_;
  std::size_t slotCount_ = 0;
};

}  // namespace ssao::helper::collada
