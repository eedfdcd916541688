// Reads a STEP file into an OpenCASCADE document, and reports what could not be read.

#include <Interface_Check.hxx>
#include <Interface_CheckIterator.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_ExternRefs.hxx>
#include <Standard_Version.hxx>
#include <StepBasic_DocumentFile.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepShape_ConnectedFaceSet.hxx>
#include <StepShape_Face.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XCAFApp_Application.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <sstream>

#include "core/base/text.h"
#include "helpers/serve.h"
#include "helpers/step/step.h"

namespace ssao::helper {
namespace {

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

void checkIsCompleteStep(std::string_view text) {
  const std::size_t schema = text.find("FILE_SCHEMA");
  if (schema != std::string_view::npos && contains(text.substr(schema, 40), "'IFC"))
    throw InputError("it is an IFC building model; convert it to glTF, for example with IfcConvert");
  if (text.rfind("END-ISO-10303-21") == std::string_view::npos) throw InputError("the file is cut short");
}

/// Adds a warning if the file has AP242 tessellated shapes, and this version of OpenCASCADE cannot read them.
void warnOfTessellatedShapes([[maybe_unused]] std::string_view text,
                             [[maybe_unused]] protocol::Scene& scene) {
#if OCC_VERSION_HEX < 0x070700
  if (contains(text, "TESSELLATED_SOLID") || contains(text, "TESSELLATED_SHELL"))
    scene.warnings.emplace_back(
        "its tessellated shapes (AP242) are left out, since this build has OpenCASCADE " OCC_VERSION_STRING
        "; a build with version 7.7 or later reads them, or export it with exact geometry");
#endif
}

/// Copies each name that has no ASCII character into its entity's id. OpenCASCADE treats such a name as
/// blank, and uses the id in its place.
template <typename Entity>
void keepNonAsciiNames(const Interface_InterfaceModel& model) {
  for (int i = 1; i <= model.NbEntities(); ++i) {
    const auto entity = opencascade::handle<Entity>::DownCast(model.Value(i));
    if (!entity.IsNull() && !entity->Name().IsNull() && entity->Name()->UsefullLength() == 0 &&
        !trim(entity->Name()->ToCString()).empty())
      entity->SetId(entity->Name());
  }
}

/// Adds a warning for syntax errors, since the reader silently skips what it cannot parse.
void warnOfSyntax(const Interface_InterfaceModel& model, protocol::Scene& scene) {
  const Handle(Interface_Check)& check = model.GlobalCheck();
  if (check.IsNull() || check->NbFails() == 0) return;
  scene.warnings.push_back(std::string("it is damaged, so parts of it may be missing: ") + check->CFail(1));
}

/// Counts the faces that could not be converted to shapes, in the shells that the model uses.
std::size_t countLostFaces(const Interface_InterfaceModel& model,
                           const Handle(Transfer_TransientProcess) & process) {
  std::size_t total = 0;
  for (int i = 1; i <= model.NbEntities(); ++i) {
    const auto shell = Handle(StepShape_ConnectedFaceSet)::DownCast(model.Value(i));
    if (shell.IsNull() || shell->CfsFaces().IsNull()) continue;
    bool isUsed = !process->Find(shell).IsNull();
    std::size_t lost = 0;
    for (const Handle(StepShape_Face) & face : shell->CfsFaces()->Array1()) {
      isUsed = isUsed || (!face.IsNull() && !process->Find(face).IsNull());
      lost += face.IsNull() || TransferBRep::ShapeResult(process, face).IsNull() ? 1 : 0;
    }
    total += isUsed ? lost : 0;
  }
  return total;
}

std::map<int, std::string> findExternalFiles(const Handle(XSControl_WorkSession) & session,
                                             const TDocStd_Document& document) {
  std::map<int, std::string> files;
  const Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document.Main());
  STEPConstruct_ExternRefs references(session);
  references.LoadExternRefs();
  for (int i = 1; i <= references.NbExternRefs(); ++i) {
    const Handle(StepBasic_DocumentFile) file = references.DocFile(i);
    if (file.IsNull() || file->Id().IsNull() || references.ProdDef(i).IsNull()) continue;
    const TopoDS_Shape shape =
        TransferBRep::ShapeResult(session->TransferReader()->TransientProcess(), references.ProdDef(i));
    if (TDF_Label label; !shape.IsNull() && shapes->FindShape(shape, label))
      files[label.Tag()] = file->Id()->ToCString();
  }
  return files;
}

}  // namespace

StepDocument translateStep(const std::string& text, protocol::Scene& scene) {
  checkIsCompleteStep(text);
  static STEPCAFControl_Reader reader;
  reader.SetLayerMode(false);
  reader.SetPropsMode(false);
  reader.SetGDTMode(false);
  reader.SetMatMode(false);
  reader.SetViewMode(false);
  std::istringstream stream(text);
  if (reader.ChangeReader().ReadStream("model.step", stream) != IFSelect_RetDone)
    throw InputError("it is not valid STEP: its syntax is damaged");
  const Handle(XSControl_WorkSession) session = reader.Reader().WS();
  warnOfTessellatedShapes(text, scene);
  warnOfSyntax(*session->Model(), scene);
  keepNonAsciiNames<StepBasic_Product>(*session->Model());
  keepNonAsciiNames<StepRepr_NextAssemblyUsageOccurrence>(*session->Model());
  Handle(TDocStd_Document) document;
  XCAFApp_Application::GetApplication()->NewDocument("MDTV-XCAF", document);
  reader.Transfer(document);
  if (const std::size_t lost =
          countLostFaces(*session->Model(), session->TransferReader()->TransientProcess()))
    scene.warnings.push_back(formatCount(lost, "face") + " cannot be read, which leaves holes");
  return {document, findExternalFiles(session, *document)};
}

}  // namespace ssao::helper
