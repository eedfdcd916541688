#pragma once

#include <functional>

#include "helpers/assimp/collada/document.h"
#include "helpers/assimp/import.h"

namespace ssao::helper::collada {

struct Joint {
  std::string_view name;
  glm::dmat4 inverseBindMatrix;
};

/// The joints of a <skin>. A bone of Assimp's has its joint's index for a name, or else their count, which
/// stands for the bind shape.
std::vector<Joint> readJoints(const Document& document, Element skin);

/// What is known of a list of faces besides what Assimp reads.
struct Primitive {
  std::string symbol;  ///< That an instance binds a material to.
  AttributeSelection attributes;
  bool hasFans = false;
  std::vector<bool> isHole;  ///< For each face: whether it is a hole in the last that is none. Or empty.
};

/// Writes meshes and skins in the one form that Assimp reads right.
class MeshWriter {
 public:
  /// Gives the set of texture coordinates that an instance binds for a symbol; empty for the lowest.
  using UvSetLookup = std::function<std::string_view(std::string_view symbol)>;

  explicit MeshWriter(const Document& document) : document_(document) {}

  /// It becomes the node of that number. `skin` may be null. Gives the primitives by their slots. Throws
  /// Refusal.
  std::vector<Primitive> add(Element geometry, Element skin, const UvSetLookup& uvSets, std::size_t number);

  std::string finish() &&;

 private:
  struct Inputs;

  std::string addSource(Element source, std::string& out);
  Inputs addInputs(Element primitive, std::string_view uvSet, const std::string& vertices);
  void addSkin(Element skin, const std::string& geometry);

  const Document& document_;
  std::map<Element, std::string> sources_;  ///< Their new ids.
  std::string geometries_;
  std::string controllers_;
  std::string nodes_;
  std::size_t slotCount_ = 0;
};

}  // namespace ssao::helper::collada
