// The two stages of the STEP helper: OpenCASCADE reads the file into a document, and then meshes its
// surfaces.
#pragma once

#include <TDocStd_Document.hxx>
#include <map>
#include <string>

#include "formats/exchange/protocol.h"

namespace ssao::helper {

/// The assemblies, parts and colours of a STEP file, in millimetres.
struct StepDocument {
  Handle(TDocStd_Document) document;
  /// The file name of each part that is stored in another file, keyed by the tag of the part's label.
  std::map<int, std::string> externalFiles;
};

/// Reads the text of a STEP file, and adds any warnings to `scene`. Throws InputError.
StepDocument translateStep(const std::string& text, protocol::Scene& scene);

/// The largest allowed distance between a mesh and the exact surface.
struct ChordError {
  double value = 0;
  bool isPercent = false;  ///< If set, `value` is a percentage of the diagonal, and not millimetres.
};

/// Meshes the document's parts, and adds its nodes, shapes and materials to `scene`.
void tessellate(const StepDocument& step, ChordError error, protocol::Scene& scene);

}  // namespace ssao::helper
