#pragma once

#include <TDocStd_Document.hxx>
#include <map>
#include <string>

#include "formats/exchange/protocol.h"

namespace ssao::helper {

/// The assemblies, parts and colours of a STEP file, in millimetres.
struct StepDocument {
  Handle(TDocStd_Document) document;
  std::map<int, std::string>
      externalFiles;  ///< Of the parts that lie in other files, by the tags of their labels.
};

/// Adds warnings. Throws Refusal.
StepDocument translateStep(const std::string& text, handover::Scene& scene);

/// How far a mesh may lie from its surface.
struct ChordError {
  double value = 0;
  bool isPercent = false;  ///< Of the model's diagonal.
};

/// Adds the document's nodes, with their meshes and materials.
void tessellate(const StepDocument& step, ChordError error, handover::Scene& scene);

}  // namespace ssao::helper
